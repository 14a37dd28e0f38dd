import { createReadStream } from 'node:fs';
import { posix } from 'node:path';
import { createGunzip } from 'node:zlib';
import { Parser, type ReadEntry } from 'tar';
import { USUAL, type ScanSource, type SourceFile } from '../scan/decode.js';
import { InputError, inputError } from '../scan/diagnostic.js';
import { isEntryName } from '../scan/formats/entry.js';
import { chunksOf } from '../scan/formats/loop-reader.js';
import { LIMITS } from '../scan/limits.js';
import { insideName } from '../scan/names.js';
import { concatBytes, formatCount, quote, tooLarge } from '../scan/text.js';
import { isGzip, isZip, mostUnpackedBytes } from './unpack.js';
import { zipEntries } from './zip.js';

/** A file's contents, or the member that a link points to: undefined where that lies outside the archive. */
type Member = { size: number; parts: () => Uint8Array[] } | { target: string | undefined };

const FILE_TYPES = ['File', 'OldFile', 'ContiguousFile'];
const MOST_LINKS = 8;
const REPACK = 'pack the scan again, or unpack it and give the folder';

/** What macOS adds to an archive. */
const isClutter = (name: string): boolean => /(^|\/)(\._|__MACOSX\/)/.test(name);

function linkTarget(linkpath: string, name: string, isHard = false): string | undefined {
  if (isHard || posix.isAbsolute(linkpath)) return insideName(linkpath);
  return insideName(posix.join(posix.dirname(name), linkpath));
}

const refusal = (path: string, rule: string, message: string): InputError =>
  inputError(rule, message, { file: path, remedy: REPACK });
const overLimit = (path: string, mostBytes: number): InputError =>
  tooLarge(path, 'the unpacked archive', mostBytes);

/** Gives each member's plain name in turn, or the reason to refuse the archive. */
function admission(
  path: string,
  mostBytes: number,
): (entry: { path: string; size: number }) => string | InputError {
  let entries = 0;
  let claimedBytes = 0;
  return (entry) => {
    if ((claimedBytes += entry.size) > mostBytes) return overLimit(path, mostBytes);
    if (++entries > LIMITS.archiveEntries) {
      return refusal(
        path,
        'too-large',
        `the archive has more than the limit of ${formatCount(LIMITS.archiveEntries)} members`,
      );
    }
    return (
      insideName(entry.path) ??
      refusal(path, 'file-syntax', `the member ${quote(entry.path)} leads outside the archive`)
    );
  };
}

function zipMembers(path: string, bytes: Uint8Array, mostBytes: number): Map<string, Member> {
  const members = new Map<string, Member>();
  const admit = admission(path, mostBytes);
  for (const entry of zipEntries(bytes, path)) {
    // Some services list the top folder as "/".
    if (/[\\/]$/.test(entry.path)) continue;
    const name = admit(entry);
    if (name instanceof InputError) throw name;
    if (isClutter(name)) continue;
    const target = (): string => new TextDecoder().decode(concatBytes(entry.parts()));
    members.set(name, entry.isLink ? { target: linkTarget(target(), name) } : entry);
  }
  return members;
}

async function tarMembers(path: string, gzipped: boolean, mostBytes: number): Promise<Map<string, Member>> {
  const members = new Map<string, Member>();
  const refuse = (rule: string, message: string): InputError => refusal(path, rule, message);
  const admit = admission(path, mostBytes);
  let failure: unknown;

  const onReadEntry = (entry: ReadEntry): void => {
    const name = admit(entry);
    if (name instanceof InputError) failure ??= name;
    else if (FILE_TYPES.includes(entry.type) && !isClutter(name)) {
      const parts: Uint8Array[] = [];
      members.set(name, { size: entry.size, parts: () => parts });
      entry.on('data', (part) => parts.push(part));
    } else if (entry.type === 'Link' || entry.type === 'SymbolicLink') {
      members.set(name, { target: linkTarget(entry.linkpath ?? '', name, entry.type === 'Link') });
    }
    entry.resume();
  };
  // Unpacking is done here and not by the parser, so that every byte is counted.
  const parser = new Parser({ strict: true, brotli: false, zstd: false, onReadEntry });
  parser.on('error', (error) => (failure ??= error));
  let ended = false;
  parser.on('eof', () => (ended = true));

  const file = createReadStream(path);
  const stream = gzipped ? file.pipe(createGunzip({ chunkSize: 1 << 16 })) : file;
  file.on('error', (error) => stream.destroy(error));
  try {
    let unpackedBytes = 0;
    for await (const chunk of stream as AsyncIterable<Buffer>) {
      if (unpackedBytes === 0 && isGzip(chunk))
        throw refuse('file-syntax', 'the archive is compressed twice');
      unpackedBytes += chunk.length;
      if (unpackedBytes > mostBytes) throw overLimit(path, mostBytes);
      // What follows the end mark is still unpacked, for gzip's checksum.
      if (!ended) parser.write(chunk);
      if (failure) throw failure;
    }
    parser.end();
    if (failure) throw failure;
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw refuse(
      'file-syntax',
      `the archive is truncated or damaged, or is no tar archive (${(error as Error).message})`,
    );
  } finally {
    file.destroy();
  }
  return members;
}

/** The folder of the archive that holds the scan, ending in `/` unless it is the top. */
function scanFolder(names: string[], path: string): string {
  const folderOf = (name: string): string => name.slice(0, name.lastIndexOf('/') + 1);
  const marks = names.filter((name) => {
    const base = posix.basename(name).toLowerCase();
    return base === USUAL.modules || base === USUAL.loop || isEntryName(base);
  });
  const depth = (folder: string): number => folder.split('/').length;
  const folders = [...new Set(marks.map(folderOf))].sort((a, b) => depth(a) - depth(b));
  const top = folders.filter((folder) => depth(folder) === depth(folders[0]));
  if (top.length < 2) return top[0] ?? '';
  throw inputError(
    'file-syntax',
    `the archive holds several scans: ${top.slice(0, 5).map(quote).join(', ')}`,
    {
      file: path,
      remedy: 'unpack it, and give the folder of one',
    },
  );
}

/** A .zip, .tar or .tgz archive, read in memory. */
export async function openArchive(path: string, file: SourceFile): Promise<ScanSource> {
  if (file.size > LIMITS.archiveBytes) throw tooLarge(path, 'the archive', LIMITS.archiveBytes);
  const [head = new Uint8Array()] = file.chunks();
  const mostBytes = mostUnpackedBytes(file, LIMITS.archiveBytes);
  const members =
    isZip(head) || (/\.zip$/i.test(path) && !isGzip(head))
      ? zipMembers(path, file.bytes(), mostBytes)
      : await tarMembers(path, isGzip(head), mostBytes);
  const all = [...members.keys()];
  const folder = scanFolder(all, path);
  return {
    names: all.filter((name) => name.startsWith(folder)).map((name) => name.slice(folder.length)),
    open(name) {
      let member = members.get(folder + name);
      for (let links = 0; member && 'target' in member; links++) {
        if (member.target === undefined || links === MOST_LINKS) {
          throw inputError('file-syntax', 'this is a link to no file in the archive', {
            file: name,
            remedy: 'pack the files themselves, with "tar czhf"',
          });
        }
        member = members.get(member.target) ?? { target: undefined };
      }
      if (!member) return undefined;
      const { size, parts } = member;
      return { size, bytes: () => concatBytes(parts()), chunks: () => rechunk(parts()) };
    },
  };
}

/** The first part may be a few bytes, too few to tell the encoding by, so it is joined to the second. */
function* rechunk(parts: Uint8Array[]): Generator<Uint8Array> {
  yield* chunksOf(concatBytes(parts.slice(0, 2)));
  for (const part of parts.slice(2)) yield* chunksOf(part);
}
