import { inputError } from '../scan/diagnostic.js';
import type { Scan } from '../scan/model.js';
import { loadPge2 } from './pge2/load.js';
import type { Program } from './program.js';
import { resolveSettings, type Settings } from './settings.js';
import { loadToppe } from './toppe/load.js';

export type { RawLayout } from './event-types.js';
export type { Program } from './program.js';

/** Loads a scan into the interpreter that it was made for. */
export function predownload(scan: Scan, given: Settings = {}): Program {
  const settings = resolveSettings(given);
  if (scan.pge2) return loadPge2(scan, scan.pge2, settings);
  if (settings.timing !== 'pge2') return loadToppe(scan, settings, settings.timing);
  throw inputError('setting', 'pge2 plays only a .seq file that was loaded for it, or a .pge file', {
    remedy:
      "for a TOPPE scan, choose another timing, or first convert it with --timing pge2 --out <file.seq>; in a program, give loadScan { timing: 'pge2' } too",
  });
}
