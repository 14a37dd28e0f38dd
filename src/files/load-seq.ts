// The Pulseq code is loaded only when a .seq file is, to keep the start-up short.

import { resolveSettings, type Settings } from '../interpreter/settings.js';
import type { Sequence } from '../pulseq/sequence.js';
import type { Conversion } from '../pulseq/v2b/convert.js';
import { inputError } from '../scan/diagnostic.js';
import { LIMITS } from '../scan/limits.js';
import type { Scan } from '../scan/model.js';
import { readInput } from './read.js';
import { saveScan } from './save-scan.js';

async function loadSequence(path: string, settings: Settings): Promise<Sequence> {
  const { fieldTesla } = resolveSettings(settings).scanner;
  const { readSeq } = await import('../pulseq/read/read-seq.js');
  return readSeq(await readInput(path, LIMITS.seqBytes), path, fieldTesla);
}

/** Converts a Pulseq file to a version 2b scan, for the scanner, timing profile and CVs in `settings`. */
export async function convert(path: string, settings: Settings = {}): Promise<Conversion> {
  if (settings.timing === 'ideal') {
    throw inputError('setting', 'no interpreter has ideal timing, so there is nothing to convert for', {
      remedy: 'choose guide, toolbox or interpreter; the other commands play a .seq file as written',
    });
  }
  const { toVersion2b } = await import('../pulseq/v2b/convert.js');
  return toVersion2b(await loadSequence(path, settings), settings);
}

/** Writes a converted scan into a folder, with the file that says where its ADC samples lie. */
export async function saveConversion({ scan }: Conversion, folder: string): Promise<void> {
  await saveScan({ ...scan, stated: { ...scan.stated, adcEvents: scan.adcEvents } }, folder);
}

/** A Pulseq file as a scan: as written under `ideal` timing, and otherwise converted. */
export async function loadSeq(path: string, settings: Settings): Promise<Scan> {
  if (settings.timing !== 'ideal') return (await convert(path, settings)).scan;
  const { asWritten } = await import('../pulseq/ideal/as-written.js');
  return asWritten(await loadSequence(path, settings), settings.heartRateBpm !== undefined);
}
