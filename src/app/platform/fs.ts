// As much of node:fs as the command uses, on the engine's disk. That has no symbolic links and no permissions.
import { basename, dirname, resolve } from 'node:path';
import { Readable } from 'node:stream';
import { entries, makeFolders, pathsWithin, systemError, WrittenFile, type DiskFile } from './disk.js';

export const constants = { F_OK: 0, W_OK: 2, R_OK: 4 };

function entryAt(path: string): DiskFile | 'folder' {
  const entry = entries.get(resolve(path));
  if (!entry) throw systemError('ENOENT', path);
  return entry;
}

function fileAt(path: string): DiskFile {
  const entry = entryAt(path);
  if (entry === 'folder') throw systemError('EISDIR', path);
  return entry;
}

function place(path: string, entry: DiskFile | 'folder'): void {
  if (entryAt(dirname(resolve(path))) !== 'folder') throw systemError('ENOTDIR', path);
  entries.set(resolve(path), entry);
}

export const existsSync = (path: string): boolean => entries.has(resolve(path));
export const accessSync = (path: string): void => void entryAt(path);

export function realpathSync(path: string): string {
  entryAt(path);
  return resolve(path);
}

export function statSync(path: string, { throwIfNoEntry = true } = {}): object | undefined {
  if (!throwIfNoEntry && !existsSync(path)) return undefined;
  const entry = entryAt(path);
  return {
    dev: 0,
    ino: resolve(path),
    size: entry === 'folder' ? 0 : entry.size,
    isFile: () => entry !== 'folder',
    isDirectory: () => entry === 'folder',
    isSymbolicLink: () => false,
  };
}

export const lstatSync = statSync;

/** No size, as on some network disks: the engine has a limit of its own. */
export const statfsSync = (): object => ({ blocks: 0, bfree: 0, bsize: 0 });

export function readdirSync(path: string): string[] {
  if (entryAt(path) !== 'folder') throw systemError('ENOTDIR', path);
  const folder = resolve(path);
  return pathsWithin(folder)
    .filter((inner) => dirname(inner) === folder)
    .map((inner) => basename(inner))
    .sort();
}

export function mkdirSync(path: string, { recursive = false } = {}): void {
  if (recursive) return makeFolders(resolve(path));
  if (existsSync(path)) throw systemError('EEXIST', path);
  place(path, 'folder');
}

export function rmSync(path: string, { force = false } = {}): void {
  if (!force) entryAt(path);
  for (const inner of pathsWithin(resolve(path))) entries.delete(inner);
}

export const unlinkSync = (path: string): void => rmSync(path);

export function rmdirSync(path: string): void {
  if (readdirSync(path).length > 0) throw systemError('ENOTEMPTY', path);
  rmSync(path);
}

export const linkSync = (from: string, to: string): void => place(to, fileAt(from));

export function renameSync(from: string, to: string): void {
  const source = realpathSync(from);
  for (const inner of pathsWithin(source)) place(resolve(to) + inner.slice(source.length), entryAt(inner));
  rmSync(source);
}

const descriptors = new Map<number, { file: DiskFile; position: number }>();
let lastDescriptor = 2;

export function openSync(path: string, flags = 'r'): number {
  if (flags.includes('x') && existsSync(path)) throw systemError('EEXIST', path);
  if (flags.startsWith('w')) {
    if (existsSync(path)) fileAt(path);
    place(path, new WrittenFile());
  }
  descriptors.set(++lastDescriptor, { file: fileAt(path), position: 0 });
  return lastDescriptor;
}

export const closeSync = (descriptor: number): void => void descriptors.delete(descriptor);

function writable(descriptor: number): WrittenFile {
  const { file } = descriptors.get(descriptor)!;
  if (file instanceof WrittenFile) return file;
  throw systemError('EROFS', String(descriptor));
}

/** Only to a greater size. */
export const ftruncateSync = (descriptor: number, size: number): void => writable(descriptor).extendTo(size);

type Transfer = (
  descriptor: number,
  view: ArrayBufferView,
  offset?: number,
  length?: number,
  position?: number | null,
) => number;

export const readSync: Transfer = (
  descriptor,
  view,
  offset = 0,
  length = view.byteLength - offset,
  position,
) => {
  const open = descriptors.get(descriptor)!;
  const at = position ?? open.position;
  const count = Math.max(Math.min(length, open.file.size - at), 0);
  open.file.read(new Uint8Array(view.buffer, view.byteOffset + offset, count), at);
  if (typeof position !== 'number') open.position += count;
  return count;
};

export const writeSync: Transfer = (
  descriptor,
  view,
  offset = 0,
  length = view.byteLength - offset,
  position,
) => {
  const open = descriptors.get(descriptor)!;
  const bytes = new Uint8Array(view.buffer, view.byteOffset + offset, length);
  writable(descriptor).write(bytes, position ?? open.position);
  if (typeof position !== 'number') open.position += length;
  return length;
};

export function readFileSync(path: string, encoding?: 'utf8'): Buffer | string {
  const file = fileAt(path);
  const bytes = Buffer.alloc(file.size);
  file.read(bytes, 0);
  return encoding ? new TextDecoder().decode(bytes) : bytes;
}

export function writeFileSync(path: string, contents: ArrayBufferView | string): void {
  const descriptor = openSync(path, 'w');
  writeSync(descriptor, typeof contents === 'string' ? new TextEncoder().encode(contents) : contents);
  closeSync(descriptor);
}

const STREAM_BYTES = 1 << 16;

export function createReadStream(path: string): Readable {
  function* chunks(): Generator<Buffer> {
    const file = fileAt(path);
    for (let at = 0; at < file.size; at += STREAM_BYTES) {
      const chunk = Buffer.alloc(Math.min(STREAM_BYTES, file.size - at));
      file.read(chunk, at);
      yield chunk;
    }
  }
  return Readable.from(chunks(), { objectMode: false });
}
