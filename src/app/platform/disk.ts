// The engine's disk: the user's files, read where they lie, and in memory what a job writes. memfs would do the same,
// but it holds every input in memory, and every hole of a Pfile.
import { dirname, resolve } from 'node:path';
import { inputError } from '../../scan/diagnostic.js';
import { APP_LIMITS, USE_COMMAND } from '../limits.js';
import type { FileSet } from '../messages.js';

declare const FileReaderSync: new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer };

export const systemError = (code: string, path: string): Error =>
  Object.assign(new Error(`${code}: ${path}`), { code });

export class GivenFile {
  constructor(
    readonly blob: Blob,
    private readonly name: string,
  ) {}

  get size(): number {
    return this.blob.size;
  }

  read(into: Uint8Array, position: number): void {
    const part = this.blob.slice(position, position + into.length);
    try {
      into.set(new Uint8Array(new FileReaderSync().readAsArrayBuffer(part)));
    } catch {
      throw inputError('file-missing', 'cannot read: the file has changed or moved since it was opened', {
        file: this.name,
        remedy: 'drop or open it again',
      });
    }
  }
}

const PAGE_BYTES = 1 << 16;
const HOLE = new Uint8Array(PAGE_BYTES);
let writtenBytes = 0;

export class WrittenFile {
  size = 0;
  private readonly pages: (Uint8Array<ArrayBuffer> | undefined)[] = [];

  get blob(): Blob {
    const pages = Array.from({ length: Math.ceil(this.size / PAGE_BYTES) }, (_, i) => this.pages[i] ?? HOLE);
    return new Blob(pages).slice(0, this.size);
  }

  read(into: Uint8Array, position: number): void {
    for (const [page, from, part] of pieces(into, position))
      part.set((this.pages[page] ?? HOLE).subarray(from, from + part.length));
  }

  write(bytes: Uint8Array, position: number): void {
    this.extendTo(position + bytes.length);
    for (const [page, from, part] of pieces(bytes, position))
      (this.pages[page] ??= new Uint8Array(PAGE_BYTES)).set(part, from);
  }

  extendTo(size: number): void {
    if (size <= this.size) return;
    writtenBytes += size - this.size;
    this.size = size;
    if (writtenBytes > APP_LIMITS.outputBytes)
      throw inputError('too-large', "the run's files are more than the page can hold", {
        remedy: USE_COMMAND,
      });
  }
}

/** Cuts `bytes`, which lie at `position` in a file, at the ends of its pages. */
function* pieces(bytes: Uint8Array, position: number): Generator<[page: number, from: number, Uint8Array]> {
  for (let done = 0; done < bytes.length;) {
    const from = (position + done) % PAGE_BYTES;
    const part = bytes.subarray(done, done + PAGE_BYTES - from);
    yield [Math.floor((position + done) / PAGE_BYTES), from, part];
    done += part.length;
  }
}

export type DiskFile = GivenFile | WrittenFile;

/** By absolute path. */
export const entries = new Map<string, DiskFile | 'folder'>([['/', 'folder']]);

export const pathsWithin = (folder: string): string[] =>
  [...entries.keys()].filter((path) => path === folder || path.startsWith(`${folder}/`));

export function makeFolders(path: string): void {
  const entry = entries.get(path);
  if (entry === 'folder') return;
  if (entry) throw systemError('EEXIST', path);
  makeFolders(dirname(path));
  entries.set(path, 'folder');
}

/** Makes `folder` hold these files and no others. */
export function mount(folder: string, files: FileSet): void {
  for (const path of pathsWithin(folder)) entries.delete(path);
  writtenBytes = 0;
  makeFolders(folder);
  for (const [name, blob] of files) {
    const path = resolve(folder, name);
    makeFolders(dirname(path));
    entries.set(path, new GivenFile(blob, name));
  }
}

export function writtenWithin(folder: string): FileSet {
  const files: FileSet = new Map();
  for (const path of pathsWithin(folder)) {
    const file = entries.get(path);
    if (file instanceof WrittenFile) files.set(path.slice(folder.length + 1), file.blob);
  }
  return files;
}
