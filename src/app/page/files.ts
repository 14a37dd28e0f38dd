// Files in, by a drop or a picker, and out.
import { el } from '../../report/page/dom.js';
import { formatCount, inputError } from '../../scan/diagnostic.js';
import { APP_LIMITS } from '../limits.js';
import type { FileSet } from '../messages.js';

function demandFew(count: number): void {
  if (count <= APP_LIMITS.files) return;
  throw inputError('too-large', `the page takes up to ${formatCount(APP_LIMITS.files)} files at a time`, {
    remedy: "give only the scan's own folder",
  });
}

async function collect(entry: FileSystemEntry, into: FileSet): Promise<void> {
  if (entry.isFile) {
    const file = await new Promise<File>((done, fail) => (entry as FileSystemFileEntry).file(done, fail));
    return demandFew(into.set(entry.fullPath.slice(1), file).size);
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((done, fail) => reader.readEntries(done, fail));
    if (batch.length === 0) return;
    for (const inner of batch) await collect(inner, into);
  }
}

/** Chromium's other way into a folder. From a file URL it refuses to list a dropped entry. */
interface FolderHandle {
  kind: 'directory';
  name: string;
  values(): AsyncIterable<FolderHandle | FileSystemFileHandle>;
}

async function collectHandle(folder: FolderHandle, path: string, into: FileSet): Promise<void> {
  for await (const inner of folder.values()) {
    if (inner.kind === 'directory') await collectHandle(inner, `${path}/${inner.name}`, into);
    else demandFew(into.set(`${path}/${inner.name}`, await inner.getFile()).size);
  }
}

type DroppedItem = DataTransferItem & { getAsFileSystemHandle?(): Promise<FolderHandle | null> };

async function collectItem(item: DroppedItem, into: FileSet): Promise<void> {
  // The item is gone once the event has passed, so it is read before any wait.
  const entry = item.webkitGetAsEntry();
  if (!entry?.isDirectory) {
    const file = item.getAsFile();
    return void (file && into.set(file.name, file));
  }
  const handle = location.protocol === 'file:' && (await item.getAsFileSystemHandle?.());
  return handle ? collectHandle(handle, handle.name, into) : collect(entry, into);
}

export async function droppedFiles({ items }: DataTransfer): Promise<FileSet> {
  const files: FileSet = new Map();
  await Promise.all([...items].map((item) => collectItem(item, files)));
  return files;
}

export async function pickedFiles(picked: File[]): Promise<FileSet> {
  demandFew(picked.length);
  return new Map(picked.map((file) => [file.webkitRelativePath || file.name, file]));
}

/** A hidden input, whose `click()` opens the system's picker. */
export function picker(attributes: Record<string, string>, take: (picked: File[]) => void): HTMLInputElement {
  const input = el('input', { type: 'file', hidden: '', ...attributes });
  input.addEventListener('change', (event) => {
    event.stopPropagation();
    const picked = [...input.files!];
    // So that the same file can be opened again, once it is mended.
    input.value = '';
    if (picked.length > 0) take(picked);
  });
  return input;
}

/** Files, with the one path that names them on a command line. */
export interface NamedFiles {
  path: string;
  files: FileSet;
}

export const topsOf = (files: FileSet): string[] => [
  ...new Set([...files.keys()].map((path) => path.split('/')[0])),
];

export const within = (folder: string, files: FileSet): FileSet =>
  new Map([...files].map(([path, blob]) => [`${folder}/${path}`, blob]));

/** One file or folder is the scan. Several are the contents of its folder. */
export function asScan(files: FileSet): NamedFiles {
  const tops = topsOf(files);
  if (tops.length === 0)
    throw inputError('file-missing', 'what was dropped holds no file', {
      remedy: "drop a scan's folder or file",
    });
  return tops.length === 1 ? { path: tops[0], files } : { path: 'scan', files: within('scan', files) };
}

/** Calls `take` with what is dropped anywhere on the page. */
export function acceptDrops(take: (transfer: DataTransfer) => void): void {
  const over = (event: DragEvent, dragging: boolean): boolean => {
    if (!event.dataTransfer?.types.includes('Files')) return false;
    event.preventDefault();
    document.body.classList.toggle('dragging', dragging);
    return true;
  };
  addEventListener('dragover', (event) => over(event, true));
  addEventListener('dragleave', (event) => over(event, event.relatedTarget !== null));
  addEventListener('drop', (event) => over(event, false) && take(event.dataTransfer!));
}

export function downloadLink(
  name: string,
  blob: Blob,
  until: AbortSignal | undefined,
  ...children: (Node | string)[]
): HTMLElement {
  const href = URL.createObjectURL(new Blob([blob], { type: 'application/octet-stream' }));
  until?.addEventListener('abort', () => URL.revokeObjectURL(href));
  return el('a', { href, download: name, title: name }, ...children);
}
