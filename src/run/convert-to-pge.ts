import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { check, type CheckReport } from '../checks/check.js';
import { saveFile } from '../files/atomic.js';
import { loadSequence } from '../files/load-seq.js';
import { openInside, reading } from '../files/read.js';
import type { Settings } from '../interpreter/settings.js';
import { inputError, InputError } from '../scan/diagnostic.js';
import { PGE_NAME, writePgeEntry } from '../scan/formats/pge-entry.js';

export interface PgeConversion {
  /** The .pge file, and its entry file. */
  files: string[];
  report: CheckReport;
}

/** The first entry file that is free or already holds these bytes, so that none for another scan is lost. */
function entryNameFor(folder: string, bytes: Uint8Array): string {
  const present = existsSync(folder) ? reading(folder, () => readdirSync(folder)) : [];
  for (let n = 1; ; n++) {
    const name = `pge${n}.entry`;
    const file = present.includes(name) ? openInside(folder, name) : undefined;
    if (!file || (file.size === bytes.length && file.bytes().every((byte, i) => byte === bytes[i])))
      return name;
  }
}

/** The name goes into a line of the entry file. */
const plainName = (name: string): string => name.replace(/[^\w.+-]/g, '_');

function destinationOf(path: string, out: string): { folder: string; name: string } {
  if (!PGE_NAME.test(out))
    return {
      folder: out,
      name: plainName(`${basename(path).replace(/(\.(seq|tar|tgz|gz|zip))+$/i, '')}.pge`),
    };
  const name = basename(out);
  if (name === plainName(name)) return { folder: dirname(out), name };
  throw inputError('setting', 'an entry file names the .pge file in letters, digits and . _ + - alone', {
    file: out,
    remedy: `call it ${plainName(name)}`,
  });
}

/**
 * Checks a .seq file for pge2 and, if it has no error, writes its .pge file with an entry file beside it.
 * `out` is a name that ends in .pge, or a folder.
 */
export async function convertToPge(path: string, out: string, given: Settings = {}): Promise<PgeConversion> {
  const settings: Settings = { ...given, timing: 'pge2' };
  const { folder, name } = destinationOf(path, out);
  const { compilePge } = await import('../files/load-pge2.js');
  const { scan, bytes } = compilePge(await loadSequence(path, settings), settings);
  const report = check(scan, settings);
  if (!report.ok) throw new InputError(report.diagnostics);
  const entry = writePgeEntry(name);
  const files = [name, entryNameFor(folder, entry)].map((file) => join(folder, file));
  await saveFile(files[0], bytes());
  await saveFile(files[1], entry);
  return { files, report };
}
