import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Settings } from '../interpreter/settings.js';
import { readScan, USUAL, type ScanSource } from '../scan/decode.js';
import { inputError } from '../scan/diagnostic.js';
import { isEntryName } from '../scan/formats/entry.js';
import { PGE_NAME, readPgeEntry } from '../scan/formats/pge-entry.js';
import { LIMITS } from '../scan/limits.js';
import type { Scan } from '../scan/model.js';
import { nearMatch } from '../scan/names.js';
import { quote } from '../scan/text.js';
import { missingPath, openFile, openInside, reading } from './read.js';

const ARCHIVE = /\.(tgz|tar|gz)$/i;
const SEQ = /\.seq$/i;
const KINDS = 'a folder, a .tgz or .tar, an entry file, a .seq or a .pge file';

function folderSource(folder: string): ScanSource {
  return {
    names: reading(folder, () => readdirSync(folder).sort()),
    open: (name) => openInside(folder, name),
  };
}

/** A scan for pge2, where the entry file is one of its own, and otherwise TOPPE's. */
async function loadFiles(source: ScanSource, settings: Settings, entryName?: string): Promise<Scan> {
  const holdsToppe = source.names.includes(USUAL.modules);
  const entries = (entryName ? [entryName] : holdsToppe ? [] : source.names.filter(isEntryName)).flatMap(
    (name) => {
      const file = source.open(name);
      return (file && file.size <= LIMITS.textBytes && readPgeEntry(file.bytes(), name)) || [];
    },
  );
  if (entries.length === 0) return readScan(source, entryName);
  if (entries.length > 1) {
    const names = entries.slice(0, 2).map(({ file }) => quote(file));
    throw inputError('file-syntax', `there are several entry files, such as ${names.join(' and ')}`, {
      remedy: 'give one of them',
    });
  }
  const [{ name, ...place }] = entries;
  const file = source.names.includes(name) ? source.open(name) : undefined;
  if (!file) {
    throw inputError('file-missing', `${quote(name)} is not beside this entry file`, {
      ...place,
      remedy: 'copy it there, or give the .pge file itself; the folder on the scanner is not looked in',
    });
  }
  return (await import('./load-pge2.js')).loadPge(file, name, settings);
}

function loadFolder(folder: string, settings: Settings): Promise<Scan> {
  const source = folderSource(folder);
  const { names } = source;
  const isScan =
    names.some(isEntryName) ||
    [USUAL.modules, USUAL.loop].some((name) => names.includes(name) || nearMatch(name, names));
  if (isScan) return loadFiles(source, settings);
  const inner = names.find(
    (name) =>
      ARCHIVE.test(name) ||
      SEQ.test(name) ||
      PGE_NAME.test(name) ||
      existsSync(join(folder, name, USUAL.modules)),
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
 * Reads a scan from a folder, a .tgz or .tar, an entry file, a Pulseq .seq file or a .pge file.
 * `settings` matter only for the last two: a .seq file is converted for them.
 */
export async function loadScan(path: string, settings: Settings = {}): Promise<Scan> {
  if (reading(path, () => statSync(path, { throwIfNoEntry: false }))?.isDirectory())
    return loadFolder(path, settings);
  const file = openFile(path);
  if (!file) throw missingPath(path);
  if (SEQ.test(path)) return (await import('./load-seq.js')).loadSeq(path, settings);
  if (PGE_NAME.test(path)) return (await import('./load-pge2.js')).loadPge(file, path, settings);
  if (isEntryName(basename(path))) return loadFiles(folderSource(dirname(path)), settings, basename(path));
  const [head = new Uint8Array()] = file.chunks();
  if (ARCHIVE.test(path) || looksPacked(head)) {
    return loadFiles(await (await import('./archive.js')).openArchive(path, file), settings);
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
