import type { Matrix3 } from '../math/vector.js';
import type { Diagnostic } from '../scan/diagnostic.js';
import type { Labels } from '../scan/model.js';
import { CONSTANT_DELAY, VARIABLE_DELAY, type Segment, type SegmentLibrary } from '../scan/pge2.js';

/** One playing of a segment. */
export interface Instance {
  /** From 1. */
  segment: number;
  /** The index of its first block. */
  first: number;
  /** Whether it waits for a heartbeat. */
  triggered: boolean;
  rotation?: Matrix3;
}

/** The offset of each value that a block may change from one instance to the next. Phases are in Pulseq's sense. */
export const DYNAMIC = {
  rfHz: 0,
  rfPhaseRad: 1,
  /** Of the pulse and of the receiver. */
  frequencyHz: 2,
  /** The first of x, y and z. */
  gradientHzPerM: 3,
  adcPhaseRad: 6,
  durationUs: 7,
} as const;
export const DYNAMICS = 8;

/** What a .seq file states and pge2 ignores. It changes no signal, but serves diagnostics, the summary and images. */
export interface SeqNotes {
  /** Each block's line. */
  lines: Uint32Array;
  /** By the index of an ADC block. */
  labels: Map<number, Labels>;
  /** By base block id: the pulse's centre and the initial of its use, which is `u` where blocks disagree. */
  pulses: ({ centreUs: number; use: string } | undefined)[];
  fovMm?: number[];
  fromToppe?: boolean;
}

/** A sequence as pge2 takes it: what its converter makes of a .seq file, and what a .pge file holds. */
export interface SegmentedSequence extends SegmentLibrary {
  file: string;
  instances: Instance[];
  /** Block after block; `DYNAMIC` names the offsets. */
  dynamics: Float64Array;
  notes?: SeqNotes;
  diagnostics: Diagnostic[];
}

/** The format counts base blocks, segments and a segment's blocks in 16 bits. */
export const MOST_IN_FORMAT = 32_767;

const JUDGED_BLOCKS = 40_000;

/** The blocks of the whole instances on which the scanner judges heating. */
export function judgedBlocksOf(instances: Instance[], blocks: number): number {
  return blocks <= JUDGED_BLOCKS ? blocks : instances.findLast(({ first }) => first <= JUDGED_BLOCKS)!.first;
}

/** Marks each pure delay whose length differs between two instances. */
export function markVariableDelays(segments: Segment[], instances: Instance[], dynamics: Float64Array): void {
  const templates = new Int32Array(segments.length).fill(-1);
  const lengthAt = (block: number): number => dynamics[block * DYNAMICS + DYNAMIC.durationUs];
  for (const { segment, first } of instances) {
    if (templates[segment - 1] < 0) templates[segment - 1] = first;
    const { baseIds } = segments[segment - 1];
    for (let i = 0; i < baseIds.length; i++) {
      if (baseIds[i] === CONSTANT_DELAY && lengthAt(first + i) !== lengthAt(templates[segment - 1] + i)) {
        baseIds[i] = VARIABLE_DELAY;
      }
    }
  }
}
