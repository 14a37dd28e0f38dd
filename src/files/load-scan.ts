import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Settings } from '../interpreter/settings.js';
import { readScan, USUAL, type ScanSource } from '../scan/decode.js';
import { inputError } from '../scan/diagnostic.js';
import { isEntryName } from '../scan/formats/entry.js';
import type { Scan } from '../scan/model.js';
import { nearMatch } from '../scan/names.js';
import { quote } from '../scan/text.js';
import { missingPath, openFile, openInside, reading } from './read.js';

const ARCHIVE = /\.(tgz|tar|gz)$/i;
const SEQ = /\.seq$/i;
const KINDS = 'a folder, a .tgz or .tar, an entry file or a .seq file';

function folderSource(folder: string): ScanSource {
  return {
    names: reading(folder, () => readdirSync(folder).sort()),
    open: (name) => openInside(folder, name),
  };
}

function loadFolder(folder: string): Scan {
  const source = folderSource(folder);
  const { names } = source;
  const isScan =
    names.some(isEntryName) ||
    [USUAL.modules, USUAL.loop].some((name) => names.includes(name) || nearMatch(name, names));
  if (isScan) return readScan(source);
  const inner = names.find(
    (name) => ARCHIVE.test(name) || SEQ.test(name) || existsSync(join(folder, name, USUAL.modules)),
  );
  throw inputError(
    'file-missing',
    `the folder holds no scan: ${USUAL.modules} and ${USUAL.loop} are missing`,
    {
      file: join(folder, USUAL.modules),
      remedy: inner ? `did you mean ${quote(join(folder, inner))}?` : `give ${KINDS}`,
    },
  );
}

/** Whether the first bytes are those of a gzip or tar file. */
const looksPacked = (head: Uint8Array): boolean =>
  (head[0] === 0x1f && head[1] === 0x8b) || String.fromCharCode(...head.subarray(257, 262)) === 'ustar';

/**
 * Reads a scan from a folder, a .tgz or .tar, an entry file or a Pulseq .seq file.
 * `settings` matter only for a .seq file, which is converted for them.
 */
export async function loadScan(path: string, settings: Settings = {}): Promise<Scan> {
  if (reading(path, () => statSync(path, { throwIfNoEntry: false }))?.isDirectory()) return loadFolder(path);
  const file = openFile(path);
  if (!file) throw missingPath(path);
  if (SEQ.test(path)) return (await import('./load-seq.js')).loadSeq(path, settings);
  if (isEntryName(basename(path))) return readScan(folderSource(dirname(path)), basename(path));
  const [head = new Uint8Array()] = file.chunks();
  if (ARCHIVE.test(path) || looksPacked(head)) {
    return readScan(await (await import('./archive.js')).openArchive(path, file));
  }
  const partOfScan = /\.(mod|txt)$/i.test(path);
  throw inputError(
    'file-syntax',
    partOfScan ? 'this is not a whole scan' : 'this is no kind of scan that can be read',
    {
      file: path,
      remedy: partOfScan
        ? `give its folder, ${quote(dirname(path))}`
        : `give ${KINDS}${/\.zip$/i.test(path) ? '; unzip this one first' : ''}`,
    },
  );
}
