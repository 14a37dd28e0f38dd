import { diff, type DiffOptions, type DiffReport } from '../diff/diff.js';
import { loadPlace } from '../files/load-scan.js';
import { firstWithTrid, loadSequence, scanOfSequence } from '../files/load-seq.js';
import { locateScan, SEQ_NAME } from '../files/locate-scan.js';
import { resolveSettings, type Timing } from '../interpreter/settings.js';
import type { Scan } from '../scan/model.js';

async function loadAsMeant(path: string, own: Timing | undefined, options: DiffOptions): Promise<Scan> {
  // Triggers wait in every scan, as they do in TOPPE's.
  const settings = { ...options, timing: own, heartRateBpm: resolveSettings(options).heartRateBpm };
  const place = await locateScan(path);
  if (own || 'source' in place || !SEQ_NAME.test(place.name)) return loadPlace(place, settings);
  const sequence = await loadSequence(place.name, settings, place.file);
  const forPge2 = options.timing === 'pge2' || (options.timing !== 'ideal' && firstWithTrid(sequence));
  return scanOfSequence(sequence, { ...settings, timing: forPge2 ? 'pge2' : 'ideal' });
}

/** `diff` of two paths. A .seq file plays as written or, if it sets TRID labels, as pge2 plays it. */
export async function diffFiles(a: string, b: string, options: DiffOptions = {}): Promise<DiffReport> {
  return diff(
    await loadAsMeant(a, options.timingA, options),
    await loadAsMeant(b, options.timingB, options),
    options,
  );
}
