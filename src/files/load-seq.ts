// The Pulseq code is loaded only when a .seq file is, to keep the start-up short.

import { resolveSettings, type Settings } from '../interpreter/settings.js';
import type { Block, Sequence } from '../pulseq/sequence.js';
import type { Conversion } from '../pulseq/v2b/convert.js';
import type { SourceFile } from '../scan/decode.js';
import { inputError, InputError, type Diagnostic } from '../scan/diagnostic.js';
import { PGE_NAME } from '../scan/formats/pge-entry.js';
import { LIMITS } from '../scan/limits.js';
import type { Scan } from '../scan/model.js';
import { ARCHIVE, locateScan } from './locate-scan.js';
import { missingPath, openFile } from './read.js';
import { saveScan } from './save-scan.js';
import { unpackedBytes } from './unpack.js';

/** `file` stands for one that is not at `path` on the disk, but in an archive. */
export async function loadSequence(path: string, settings: Settings, file?: SourceFile): Promise<Sequence> {
  if (!file && ARCHIVE.test(path)) {
    const place = await locateScan(path);
    if ('file' in place) return loadSequence(place.name, settings, place.file);
    throw inputError('file-syntax', 'the archive holds no .seq file to convert', {
      file: path,
      remedy: 'give a Pulseq file; a TOPPE scan converts to one, with an --out that ends in .seq',
    });
  }
  if (PGE_NAME.test(path)) {
    throw inputError('file-syntax', 'this is a .pge file, which is converted for pge2 already', {
      file: path,
      remedy: 'give the .seq file that it was made from; check, run and the other commands take it as it is',
    });
  }
  const { fieldTesla } = resolveSettings(settings).scanner;
  const { readSeq } = await import('../pulseq/read/read-seq.js');
  file ??= openFile(path);
  if (!file) throw missingPath(path);
  return readSeq(await unpackedBytes(file, path, LIMITS.seqBytes), path, fieldTesla);
}

/** Converts a Pulseq file to a version 2b scan, for the scanner, timing profile and CVs in `settings`. */
export async function convert(path: string, settings: Settings = {}): Promise<Conversion> {
  if (settings.timing === 'ideal') {
    throw inputError('setting', 'no interpreter has ideal timing, so there is nothing to convert for', {
      remedy: 'choose guide, toolbox or interpreter; the other commands play a .seq file as written',
    });
  }
  if (settings.timing === 'pge2') {
    throw inputError('setting', 'convert makes scans for toppev2b', {
      remedy: 'choose guide, toolbox or interpreter; for pge2, call convertToPge',
    });
  }
  return forToppe(await loadSequence(path, settings), settings);
}

/** Writes a converted scan into a folder, with the file that says where its ADC samples lie. */
export async function saveConversion({ scan }: Conversion, folder: string): Promise<void> {
  await saveScan({ ...scan, stated: { ...scan.stated, adcEvents: scan.adcEvents } }, folder);
}

/** The first block that sets TRID. A file that has one was written for pge2. */
export const firstWithTrid = ({ blocks }: Sequence): Block | undefined =>
  blocks.find(({ extras }) => extras?.sets.some(({ label }) => label === 'TRID'));

function pge2Notes(sequence: Sequence): Diagnostic[] {
  const { file } = sequence;
  const labelled = firstWithTrid(sequence);
  if (!labelled) return [];
  const message =
    'the file sets TRID labels, which are for pge2, but it is converted for toppev2b; --timing pge2 plays it as pge2 does';
  return [{ rule: 'seq-trid', severity: 'note', message, file, line: labelled.line, count: 1 }];
}

async function forToppe(sequence: Sequence, settings: Settings): Promise<Conversion> {
  const { toVersion2b } = await import('../pulseq/v2b/convert.js');
  const notes = pge2Notes(sequence);
  try {
    return toVersion2b({ ...sequence, diagnostics: [...sequence.diagnostics, ...notes] }, settings);
  } catch (error) {
    throw error instanceof InputError ? new InputError([...error.diagnostics, ...notes]) : error;
  }
}

/** A Pulseq file as a scan: as written under `ideal` timing, and otherwise converted for pge2 or for toppev2b. */
export async function scanOfSequence(sequence: Sequence, settings: Settings): Promise<Scan> {
  if (settings.timing === 'pge2') return (await import('./load-pge2.js')).compilePge(sequence, settings).scan;
  if (settings.timing !== 'ideal') return (await forToppe(sequence, settings)).scan;
  const { asWritten } = await import('../pulseq/ideal/as-written.js');
  return asWritten(sequence, settings.heartRateBpm !== undefined);
}

export const loadSeq = async (path: string, settings: Settings, file?: SourceFile): Promise<Scan> =>
  scanOfSequence(await loadSequence(path, settings, file), settings);
