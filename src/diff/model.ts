import { inputError } from '../scan/diagnostic.js';

/** A difference up to these is none. */
export interface DiffTolerances {
  /** Of a time since the last RF pulse. Default: 0.5; or 3 if just one scan plays under pge2, whose gap is off the raster. */
  timeUs: number;
  /** Of any sample of a physical axis. Default: 0.01. */
  gradientMtPerM: number;
  /** Of the gradients' running area, within an RF pulse or a readout or between two, in cycles/m. Default: 0.05. */
  kPerM: number;
  /** Of a pulse's amplitude, and of its shape as a root mean square. Default: 0.2. */
  rfPercent: number;
  /** Of a pulse or the receiver, and of what a frequency offset adds to it. Default: 0.1. */
  phaseDeg: number;
}

export function resolveTolerances(given: Partial<DiffTolerances>, offRaster: boolean): DiffTolerances {
  const tolerances = {
    timeUs: offRaster ? 3 : 0.5,
    gradientMtPerM: 0.01,
    kPerM: 0.05,
    rfPercent: 0.2,
    phaseDeg: 0.1,
  };
  for (const [name, value] of Object.entries(given)) {
    if (value === undefined) continue;
    if (!Object.hasOwn(tolerances, name))
      throw inputError('setting', `there is no tolerance "${name}"`, {
        remedy: `use ${Object.keys(tolerances).join(', ')}`,
      });
    if (!(typeof value === 'number' && value >= 0))
      throw inputError('setting', `the tolerance ${name} is ${value}`, {
        remedy: 'give a number, 0 or more',
      });
    // Something must be left for the rounding of our own arithmetic.
    tolerances[name as keyof DiffTolerances] = Math.max(value, 1e-9);
  }
  return tolerances;
}

/** Each kind, with the unit of its size. */
export const DIFFERENCE_UNITS = {
  timing: 'µs',
  gradient: 'mT/m',
  'rf-amplitude': '%',
  'rf-shape': '%',
  'rf-phase': '°',
  'rf-frequency': 'Hz',
  'extra-pulse': '',
  'extra-readout': '',
  sampling: '',
  'receive-phase': '°',
  'receive-frequency': 'Hz',
  slot: '',
  trigger: '',
} as const;

export type DifferenceKind = keyof typeof DIFFERENCE_UNITS;

/** A row of one scan, from 1, and where its files have it. */
export interface RowPlace {
  row: number;
  /** Of a Pulseq or .pge file. */
  block?: number;
  file: string;
  line?: number;
}

export interface Difference {
  kind: DifferenceKind;
  a: RowPlace;
  b: RowPlace;
  message: string;
}

export interface DifferenceTally {
  kind: DifferenceKind;
  /** The rows that differ in this way. */
  count: number;
  /** The largest of them in `unit`, for the kinds that have a size. */
  largest?: number;
  unit?: string;
  first: Difference;
}

/** Takes a difference at a row of each scan. Only the first of a kind is put into words. */
export type NoteDifference = (kind: DifferenceKind, size: number, message: () => string) => void;
