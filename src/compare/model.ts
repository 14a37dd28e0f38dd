import type { Diagnostic } from '../scan/diagnostic.js';

export interface ComparedFile {
  file: string;
  format: 'Pfile' | 'ISMRMRD' | '.npy' | '.mat';
  acquisitions: number;
  coils: number;
  samples: number;
}

export type DiscrepancyKind =
  | 'reversed'
  | 'views-flipped'
  | 'slices-flipped'
  | 'conjugated'
  | 'time-shift'
  | 'frequency-shift'
  | 'view-phases'
  | 'coils'
  | 'scale'
  | 'phase';

/** One way in which b differs from a. */
export interface Discrepancy {
  kind: DiscrepancyKind;
  message: string;
  /** For `reversed` and `views-flipped`, where they do not hold throughout. */
  slices?: number[];
  echoes?: number[];
  views?: number[];
}

/** What is left in one slice, echo or view. */
export interface Remainder {
  index: number;
  /** ‖b − a‖ over the larger of ‖b‖ and ‖a‖, both within it and after the fit. */
  residual: number;
  /** Its part of all the residual's energy. */
  share: number;
}

export interface RawComparison {
  a: ComparedFile;
  b: ComparedFile;
  /** How many acquisitions are compared, and how their counterparts were found. */
  pairs: number;
  pairedBy: 'slot' | 'order' | 'guessed order';
  /** False where the two are too unlike for any difference to be named. */
  related: boolean;
  differences: Discrepancy[];
  /** Other accounts that fit as well, in words, as with a symmetric object. */
  alternatives: string[];
  conjugated: boolean;
  /** How much later the signal comes in b. The time is absent where neither file gives a dwell time. */
  timeShiftSamples: number;
  timeShiftUs?: number;
  /** How much higher the spins' frequency is in b. */
  frequencyShiftCyclesPerSample: number;
  frequencyShiftHz?: number;
  /** b over a. Where coils are combined it is the ratio of their root mean squares, and has no phase. */
  scale: number;
  phaseDeg?: number;
  /** ‖b − a‖/‖a‖ before anything is undone, where the coil counts are equal. */
  residualAsGiven?: number;
  /** What is left once all the differences are undone, relative to the signal. */
  residual: number;
  bySlice: Remainder[];
  byEcho: Remainder[];
  byView: Remainder[];
  diagnostics: Diagnostic[];
}
