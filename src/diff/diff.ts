import { check, stoppingErrors } from '../checks/check.js';
import { predownload, type Program } from '../interpreter/predownload.js';
import type { Settings, Timing } from '../interpreter/settings.js';
import { InputError } from '../scan/diagnostic.js';
import type { Scan } from '../scan/model.js';
import { Comparison } from './compare.js';
import { effectsOf, type ScanEffect } from './effects.js';
import { DifferenceLog } from './log.js';
import { resolveTolerances, type Difference, type DifferenceTally, type DiffTolerances } from './model.js';

export interface DiffOptions extends Settings {
  /** The timing of one scan, over `timing`. */
  timingA?: Timing;
  timingB?: Timing;
  tolerances?: Partial<DiffTolerances>;
}

/** What `diff --json` prints. */
export interface DiffReport {
  same: boolean;
  /** The timing that each scan was played with. */
  timings: { a: Timing; b: Timing };
  tolerances: DiffTolerances;
  /** The earliest difference. */
  first?: Difference;
  /** One for each kind, in the order in which they first come. */
  differences: DifferenceTally[];
  effects: ScanEffect[];
  /** The farthest that the middle of a readout lies from its partner's, in cycles/m. */
  largestKShiftPerM: number;
}

/** `timing` applies to a scan if that scan can have it. */
function settingsOf(scan: Scan, own: Timing | undefined, { timing, ...rest }: DiffOptions): Settings {
  const fits = timing === 'ideal' || (!scan.asWritten && timing !== 'pge2');
  const usual = scan.pge2 ? 'pge2' : scan.asWritten ? 'ideal' : 'guide';
  return { ...rest, timing: own ?? (fits && timing ? timing : usual) };
}

/** Compares what two scans play: pulses, gradients, readouts and their times, whatever files and rows they come in. */
export function diff(a: Scan, b: Scan, options: DiffOptions = {}): DiffReport {
  const settings = [settingsOf(a, options.timingA, options), settingsOf(b, options.timingB, options)];
  const programs: [Program, Program] = [predownload(a, settings[0]), predownload(b, settings[1])];
  const [timingA, timingB] = programs.map((program) => program.settings.timing);
  const tolerances = resolveTolerances(
    options.tolerances ?? {},
    (timingA === 'pge2') !== (timingB === 'pge2'),
  );
  const reports = [a, b].map((scan, i) => check(scan, settings[i]));
  const unplayable = reports.flatMap((report) => stoppingErrors(report, true));
  if (unplayable.length > 0) throw new InputError(unplayable);

  const log = new DifferenceLog([a, b]);
  const comparison = new Comparison(programs, tolerances, log);
  comparison.run();
  const differences = log.tallies();
  return {
    same: differences.length === 0,
    timings: { a: timingA, b: timingB },
    tolerances,
    first: differences.at(0)?.first,
    differences,
    effects: effectsOf(reports[0], reports[1]),
    largestKShiftPerM: 1000 * comparison.kShift,
  };
}
