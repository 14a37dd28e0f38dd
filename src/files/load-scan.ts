import type { Settings } from '../interpreter/settings.js';
import { readScan, USUAL, type ScanSource } from '../scan/decode.js';
import { inputError } from '../scan/diagnostic.js';
import { isEntryName } from '../scan/formats/entry.js';
import { PGE_NAME, readPgeEntry } from '../scan/formats/pge-entry.js';
import { LIMITS } from '../scan/limits.js';
import type { Scan } from '../scan/model.js';
import { quote } from '../scan/text.js';
import { locateScan, type ScanPlace } from './locate-scan.js';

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

export async function loadPlace(place: ScanPlace, settings: Settings): Promise<Scan> {
  if ('source' in place) return loadFiles(place.source, settings, place.entryName);
  const { file, name } = place;
  if (PGE_NAME.test(name)) return (await import('./load-pge2.js')).loadPge(file, name, settings);
  return (await import('./load-seq.js')).loadSeq(name, settings, file);
}

/**
 * Reads a scan from a folder, a .zip, .tgz or .tar, an entry file, a Pulseq .seq file or a .pge file.
 * `settings` matter only for the last two: a .seq file is converted for them.
 */
export async function loadScan(path: string, settings: Settings = {}): Promise<Scan> {
  return loadPlace(await locateScan(path), settings);
}
