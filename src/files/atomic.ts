import { rename, rm, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { inputError } from '../scan/diagnostic.js';
import { makeFolder } from './folders.js';

const CAUSES: Record<string, [cause: string, remedy: string]> = {
  ENOSPC: ['the disk is full', 'free some space, or write elsewhere'],
  EDQUOT: ['the disk quota is used up', 'free some space, or write elsewhere'],
  EFBIG: ['the file is larger than the system allows', 'raise the limit, or write elsewhere'],
  EACCES: ['permission is denied', 'write elsewhere'],
  EPERM: ['permission is denied', 'write elsewhere'],
  EROFS: ['the disk is read-only', 'write elsewhere'],
  ENOENT: ['the drive or the folder is not there', 'give another path'],
  EISDIR: ['it is a folder', 'give a file name'],
  ENOTDIR: ['a part of the path is a file', 'give another path'],
  EEXIST: ['a part of the path is a file', 'give another path'],
};

/** A system error on writing `path`, put in the user's terms. Other errors pass through. */
export function writeFailure(error: unknown, path: string): unknown {
  const known = CAUSES[(error as NodeJS.ErrnoException | undefined)?.code ?? ''];
  return known
    ? inputError('file-write', `cannot write: ${known[0]}`, { file: path, remedy: known[1] })
    : error;
}

/** A hidden name beside `path`, so that a rename never crosses disks. */
export function temporaryBeside(path: string): string {
  return join(dirname(path), `.${basename(path).slice(0, 100)}.${crypto.randomUUID().slice(-12)}.tmp`);
}

/** A rename would replace a device or a pipe, such as /dev/null, rather than write to it. */
export async function refuseSpecialFile(path: string): Promise<void> {
  const existing = await stat(path).catch(() => undefined);
  if (!existing || existing.isFile()) return;
  const cause = existing.isDirectory() ? 'it is a folder' : 'it is no ordinary file';
  throw inputError('file-write', `cannot write: ${cause}`, { file: path, remedy: 'give a file name' });
}

/** Has `write` fill a temporary file and then renames it, so that `path` is never half-written. */
async function writeAtomically<T>(path: string, write: (temporary: string) => Promise<T>): Promise<T> {
  await refuseSpecialFile(path);
  const temporary = temporaryBeside(path);
  try {
    makeFolder(dirname(path));
    const result = await write(temporary);
    await rename(temporary, path);
    return result;
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => undefined);
    throw writeFailure(error, path);
  }
}

export function saveFile(path: string, contents: Uint8Array | string): Promise<void> {
  return writeAtomically(path, (temporary) => writeFile(temporary, contents));
}
