// What kind of scan a path leads to, and where its files are.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { USUAL, type ScanSource, type SourceFile } from '../scan/decode.js';
import { inputError } from '../scan/diagnostic.js';
import { isEntryName } from '../scan/formats/entry.js';
import { PGE_NAME } from '../scan/formats/pge-entry.js';
import { nearMatch } from '../scan/names.js';
import { quote } from '../scan/text.js';
import { isListed } from './folders.js';
import { missingPath, openFile, openInside, reading } from './read.js';
import { isGzip, isZip } from './unpack.js';

/** One .seq or .pge file, or a scan of several files. Either may lie on the disk or in an archive. */
export type ScanPlace = { file: SourceFile; name: string } | { source: ScanSource; entryName?: string };

export const ARCHIVE = /\.(tgz|tar|gz|zip)$/i;
export const SEQ_NAME = /\.seq(\.gz)?$/i;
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

const holdsScan = (names: readonly string[]): boolean =>
  names.some(isEntryName) ||
  [USUAL.modules, USUAL.loop].some((name) => names.includes(name) || nearMatch(name, names));

function inFolder(folder: string): ScanPlace {
  const source = folderSource(folder);
  const { names } = source;
  if (holdsScan(names)) return { source };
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

const isSingle = (name: string): boolean => SEQ_NAME.test(name) || PGE_NAME.test(name);

async function inArchive(path: string, file: SourceFile): Promise<ScanPlace> {
  const source = await (await import('./archive.js')).openArchive(path, file);
  const singles = source.names.filter(isSingle);
  if (holdsScan(source.names) || singles.length === 0) return { source };
  if (singles.length === 1) return { file: source.open(singles[0])!, name: singles[0] };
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

export async function locateScan(path: string): Promise<ScanPlace> {
  if (reading(path, () => statSync(path, { throwIfNoEntry: false }))?.isDirectory()) return inFolder(path);
  const file = openFile(path);
  if (!file) throw missingPath(path);
  if (isSingle(path)) return { file, name: path };
  if (isEntryName(basename(path))) {
    const source = folderSource(dirname(path));
    // The disk may have found it under another letter case.
    const typed = basename(path);
    return { source, entryName: source.names.includes(typed) ? typed : nearMatch(typed, source.names) };
  }
  const [head = new Uint8Array()] = file.chunks();
  if (ARCHIVE.test(path) || looksPacked(head)) return inArchive(path, file);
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
