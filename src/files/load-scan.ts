import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Settings } from '../interpreter/settings.js';
import { readScan, USUAL, type ScanSource, type SourceFile } from '../scan/decode.js';
import { inputError } from '../scan/diagnostic.js';
import { isEntryName } from '../scan/formats/entry.js';
import { PGE_NAME, readPgeEntry } from '../scan/formats/pge-entry.js';
import { LIMITS } from '../scan/limits.js';
import type { Scan } from '../scan/model.js';
import { nearMatch } from '../scan/names.js';
import { quote } from '../scan/text.js';
import { isListed } from './folders.js';
import { missingPath, openFile, openInside, reading } from './read.js';
import { isGzip, isZip } from './unpack.js';

const ARCHIVE = /\.(tgz|tar|gz|zip)$/i;
const SEQ = /\.seq(\.gz)?$/i;
const KINDS = 'a folder, a .zip, .tgz or .tar, an entry file, a .seq or a .pge file';

function folderSource(folder: string): ScanSource {
  return {
    names: reading(folder, () => readdirSync(folder).sort()),
    open(name) {
      const file = openInside(folder, name);
      return file && reading(name, () => isListed(folder, name)) ? file : undefined;
    },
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

const holdsScan = (names: readonly string[]): boolean =>
  names.some(isEntryName) ||
  [USUAL.modules, USUAL.loop].some((name) => names.includes(name) || nearMatch(name, names));

function loadFolder(folder: string, settings: Settings): Promise<Scan> {
  const source = folderSource(folder);
  const { names } = source;
  if (holdsScan(names)) return loadFiles(source, settings);
  const inner = names.find(
    (name) => ARCHIVE.test(name) || isSingle(name) || existsSync(join(folder, name, USUAL.modules)),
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

/** A .seq or .pge file, whether on disk or in an archive. */
async function loadSingle(file: SourceFile, name: string, settings: Settings): Promise<Scan> {
  if (PGE_NAME.test(name)) return (await import('./load-pge2.js')).loadPge(file, name, settings);
  return (await import('./load-seq.js')).loadSeq(name, settings, file);
}

const isSingle = (name: string): boolean => SEQ.test(name) || PGE_NAME.test(name);

async function loadArchive(path: string, file: SourceFile, settings: Settings): Promise<Scan> {
  const source = await (await import('./archive.js')).openArchive(path, file);
  const singles = source.names.filter(isSingle);
  if (holdsScan(source.names) || singles.length === 0) return loadFiles(source, settings);
  if (singles.length === 1) return loadSingle(source.open(singles[0])!, singles[0], settings);
  throw inputError(
    'file-syntax',
    `the archive holds several scans: ${singles.slice(0, 5).map(quote).join(', ')}`,
    {
      file: path,
      remedy: 'unpack it, and give one',
    },
  );
}

/** Whether the first bytes are those of a gzip, zip or tar file. */
const looksPacked = (head: Uint8Array): boolean =>
  isGzip(head) || isZip(head) || String.fromCharCode(...head.subarray(257, 262)) === 'ustar';

/**
 * Reads a scan from a folder, a .zip, .tgz or .tar, an entry file, a Pulseq .seq file or a .pge file.
 * `settings` matter only for the last two: a .seq file is converted for them.
 */
export async function loadScan(path: string, settings: Settings = {}): Promise<Scan> {
  if (reading(path, () => statSync(path, { throwIfNoEntry: false }))?.isDirectory())
    return loadFolder(path, settings);
  const file = openFile(path);
  if (!file) throw missingPath(path);
  if (isSingle(path)) return loadSingle(file, path, settings);
  if (isEntryName(basename(path))) {
    const source = folderSource(dirname(path));
    // The disk may have found it under another letter case.
    const typed = basename(path);
    return loadFiles(source, settings, source.names.includes(typed) ? typed : nearMatch(typed, source.names));
  }
  const [head = new Uint8Array()] = file.chunks();
  if (ARCHIVE.test(path) || looksPacked(head)) return loadArchive(path, file, settings);
  const partOfScan = /\.(mod|txt)$/i.test(path);
  throw inputError(
    'file-syntax',
    partOfScan ? 'this is not a whole scan' : 'this is no kind of scan that can be read',
    {
      file: path,
      remedy: partOfScan ? `give its folder, ${quote(dirname(path))}` : `give ${KINDS}`,
    },
  );
}
