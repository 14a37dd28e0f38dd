import { Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import type { SourceFile } from '../scan/decode.js';
import { inputError } from '../scan/diagnostic.js';
import { LIMITS } from '../scan/limits.js';
import { concatBytes, tooLarge } from '../scan/text.js';

export const isGzip = (bytes: Uint8Array): boolean => bytes[0] === 0x1f && bytes[1] === 0x8b;
export const isZip = (bytes: Uint8Array): boolean =>
  String.fromCharCode(...bytes.subarray(0, 4)) === 'PK\x03\x04';

/** `limitBytes`, or less for a file too small to hold that much in earnest. */
export const mostUnpackedBytes = ({ size }: Pick<SourceFile, 'size'>, limitBytes: number): number =>
  Math.min(limitBytes, LIMITS.archiveFreeBytes + LIMITS.archiveRatio * size);

/** zlib reads a piece later, when the file has already put the next in its place. */
function* copies(file: SourceFile): Generator<Uint8Array> {
  for (const chunk of file.chunks()) yield Uint8Array.prototype.slice.call(chunk);
}

/** A file piece by piece, unpacked if it is gzipped. No more is unpacked than is taken, so the taker sets the limit. */
export async function* unpacked(file: SourceFile, name: string): AsyncGenerator<Uint8Array> {
  const [head = new Uint8Array()] = file.chunks();
  if (!isGzip(head)) return yield* file.chunks();
  const packed = Readable.from(copies(file), { objectMode: false });
  const stream = packed.pipe(createGunzip({ chunkSize: 1 << 20 }));
  packed.on('error', (error) => stream.destroy(error));
  try {
    yield* stream as AsyncIterable<Uint8Array>;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!code?.startsWith('Z_')) throw error;
    throw inputError('file-syntax', `the gzip data are damaged or cut short (${message})`, {
      file: name,
      remedy: 'copy or pack the file again',
    });
  } finally {
    packed.destroy();
  }
}

/** A whole file, unpacked if it is gzipped. */
export async function unpackedBytes(file: SourceFile, name: string, limitBytes: number): Promise<Uint8Array> {
  if (file.size > limitBytes) throw tooLarge(name, 'the file', limitBytes);
  const [head = new Uint8Array()] = file.chunks();
  if (!isGzip(head)) return file.bytes();
  const mostBytes = mostUnpackedBytes(file, limitBytes);
  const parts: Uint8Array[] = [];
  let length = 0;
  for await (const part of unpacked(file, name)) {
    if ((length += part.length) > mostBytes) throw tooLarge(name, 'the unpacked file', mostBytes);
    parts.push(part);
  }
  return concatBytes(parts);
}
