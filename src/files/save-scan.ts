import { readdir, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { USUAL } from '../scan/decode.js';
import { inputError } from '../scan/diagnostic.js';
import { encodeScan } from '../scan/encode.js';
import { isEntryName } from '../scan/formats/entry.js';
import { startsWithWhiteSpace } from '../scan/formats/mod.js';
import type { Scan } from '../scan/model.js';
import { insideName } from '../scan/names.js';
import { quote } from '../scan/text.js';
import { temporaryBeside, writeFailure } from './atomic.js';
import { makeFolder } from './folders.js';

/** Whether the folder exists. Refuses one in which the scan would not play as itself. */
async function inspect(folder: string, scan: Scan, files: Map<string, Uint8Array>): Promise<boolean> {
  const present = await readdir(folder, { withFileTypes: true }).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ENOENT') throw error;
  });
  for (const entry of present ?? []) {
    const { name } = entry;
    const file = join(folder, name);
    if (files.has(name) && entry.isDirectory()) {
      throw inputError('file-write', 'cannot write: it is a folder', { file, remedy: 'write elsewhere' });
    }
    const takesEffect =
      name === USUAL.timing || (name === USUAL.cores && scan.version === 6) || isEntryName(name);
    if (takesEffect && !files.has(name)) {
      throw inputError('file-write', 'this file is no part of the new scan, and would change how it plays', {
        file,
        remedy: 'move it away, or write to another folder',
      });
    }
  }
  return present !== undefined;
}

/**
 * Writes a scan's files, and any `others` that belong with them, into a folder. Files of other names there are kept.
 * All are written in full before the first takes its name, so a failure leaves an earlier scan whole.
 */
export async function saveScan(
  scan: Scan,
  folder: string,
  others: ReadonlyMap<string, Uint8Array> = new Map(),
): Promise<void> {
  const files = encodeScan(scan);
  for (const [name, bytes] of others) {
    if (insideName(name) !== name || files.has(name)) {
      throw inputError('file-write', `cannot write ${quote(name)} beside the scan`, {
        remedy: 'give a plain name that the scan does not use',
      });
    }
    files.set(name, bytes);
  }
  const misread = scan.modules.find(({ mod }) => startsWithWhiteSpace(mod));
  if (misread) {
    throw inputError(
      'loader-misread',
      "cannot write a first rho sample that the scanner's loader takes for white space",
      {
        file: misread.file,
        remedy: 'start the RF waveform with a sample of 0',
      },
    );
  }
  let staging: string | undefined;
  try {
    const exists = await inspect(folder, scan, files);
    staging = temporaryBeside(exists ? join(folder, 'scan') : resolve(folder));
    for (const [name, bytes] of files) {
      makeFolder(dirname(join(staging, name)));
      await writeFile(join(staging, name), bytes);
    }
    if (!exists) return await rename(staging, resolve(folder));
    for (const name of files.keys()) makeFolder(dirname(join(folder, name)));
    for (const name of files.keys()) await rename(join(staging, name), join(folder, name));
  } catch (error) {
    throw writeFailure(error, folder);
  } finally {
    if (staging) await rm(staging, { recursive: true, force: true }).catch(() => undefined);
  }
}
