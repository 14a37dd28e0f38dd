// A NIfTI file as a stream, so that no more is held than the volumes that are wanted.
import type { Pause } from '../../math/work.js';
import { concatBytes, formatCount } from '../../scan/text.js';
import { voxelCount } from '../grid.js';
import type { Values } from './func.js';
import { LONGEST_HEADER_BYTES, niftiError, readNiftiHeader, type NiftiHeader } from './header.js';

export interface MapFile {
  /** What to call it in messages. */
  path: string;
  /** Its bytes from the start, unpacked. A piece is valid until the next is taken. */
  chunks(): AsyncIterable<Uint8Array>;
}

/** Padding that is allowed after the last volume. */
const SLACK_BYTES = 65536;
const BATCH_BYTES = 1 << 20;

export async function readHeader({ path, chunks }: MapFile): Promise<NiftiHeader> {
  let head = new Uint8Array();
  for await (const chunk of chunks()) {
    head = concatBytes([head, chunk.subarray(0, LONGEST_HEADER_BYTES)]);
    if (head.length >= LONGEST_HEADER_BYTES) break;
  }
  return readNiftiHeader(head, path);
}

/** Takes a volume's bytes in pieces of any length, and puts its scaled values into maps. */
function decoder(header: NiftiHeader, { re, im }: Values): (bytes: Uint8Array) => void {
  const { type, littleEndian, slope, intercept } = header;
  const parts = im ? [re, im] : [re];
  const batch = new Uint8Array(Math.min(BATCH_BYTES, re.length * parts.length * type.bytes));
  let [filled, voxel] = [0, 0];

  function decodeBatch(): void {
    const count = filled / type.bytes;
    let stored: ArrayLike<number>;
    if (type.array && (littleEndian || type.bytes === 1)) stored = new type.array(batch.buffer, 0, count);
    else {
      const view = new DataView(batch.buffer);
      stored = new Float64Array(count).map((_, i) => type.read(view, i * type.bytes, littleEndian));
    }
    parts.forEach((map, part) => {
      for (let i = part, at = voxel; i < count; i += parts.length, at++) {
        map[at] = stored[i] * slope + intercept;
      }
    });
    voxel += count / parts.length;
    filled = 0;
  }
  return (bytes) => {
    for (let at = 0; at < bytes.length;) {
      const piece = bytes.subarray(at, at + batch.length - filled);
      batch.set(piece, filled);
      at += piece.length;
      filled += piece.length;
      if (filled === batch.length || voxel + filled / type.bytes / parts.length === re.length) decodeBatch();
    }
  };
}

/** Fills maps with volumes of the fourth dimension, in one pass. No more is unpacked than the header describes. */
export async function readVolumes(
  { path, chunks }: MapFile,
  header: NiftiHeader,
  wanted: ReadonlyMap<number, Values>,
  pause: Pause,
): Promise<void> {
  const { grid, type, dataOffset, fileBytes } = header;
  const volumeBytes = voxelCount(grid) * type.bytes * (type.isComplex ? 2 : 1);
  const volumes = Array.from(wanted, ([index, values]) => ({
    start: dataOffset + index * volumeBytes,
    decode: decoder(header, values),
  }));
  let position = 0;
  for await (const chunk of chunks()) {
    for (const { start, decode } of volumes) {
      decode(chunk.subarray(Math.max(start - position, 0), Math.max(start + volumeBytes - position, 0)));
    }
    position += chunk.length;
    if (position > fileBytes + SLACK_BYTES)
      throw niftiError(path, 'the file holds more than its header describes');
    await pause();
  }
  if (position < fileBytes) {
    const [has, needs] = [position, fileBytes].map(formatCount);
    throw niftiError(path, `the file is cut short: it has ${has} bytes, and its header describes ${needs}`);
  }
}
