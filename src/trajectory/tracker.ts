import type { Program } from '../interpreter/predownload.js';
import type { Shot } from '../interpreter/startseq.js';
import { remembered } from '../math/memo.js';
import { minus, type Vector3 } from '../math/vector.js';
import type { Pulse } from '../physics/flips.js';
import { Coherences, type Pathway, type PlayedPulse } from './coherences.js';
import { choosePathways, type PathwayOf } from './pathways.js';

/** The magnetisation that a row starts with and, if it acquires, reads. */
export interface Echo {
  /** At the row's start, in cycles/mm on the scan's own axes. `pathOf` and `windowTrajectory` go on from here. */
  startK: Vector3;
  /** See `Coherence`. */
  strayOrigin?: number[];
  /** The pulse that made it. Echo times count from its `timeUs`. */
  excitation: PlayedPulse;
  /** `shifted` is PRESTO's, and `reversed` the second echo of DESS. A spin echo is `direct`. */
  pathway: Pathway;
  refocusings: number;
  /** What the pulses have given it, up to a constant. */
  phaseRad: number;
  /** How many rows of DAQ modules have played since the last pulse. */
  earlierReadouts: number;
  /** Where one window holds both echoes of DESS: the later one. */
  second?: Echo;
}

export interface TrackedRow {
  pulses: readonly PlayedPulse[];
  /** Absent until the pulses that it takes have been played. */
  echo?: Echo;
}

const surveys = new WeakMap<Program, PathwayOf>();

/**
 * Follows k through a scan, at a constant cost a row. Call the result with every row, in order.
 * It is the trajectory as designed: a gradient delay is an error that the scan does not know of, which played-k.ts follows.
 */
export const tracker = (
  program: Program,
  strayAt?: (pulse: Pulse) => number[],
): ((shot: Shot) => TrackedRow) => follow(program, true, strayAt);

/** Likewise, but quicker: only a row that transmits or receives gets its echo. */
export const eventTracker = (program: Program): ((shot: Shot) => TrackedRow) => follow(program, false);

function follow(
  program: Program,
  everyRow: boolean,
  strayAt?: (pulse: Pulse) => number[],
): (shot: Shot) => TrackedRow {
  const pathwayOf = remembered(surveys, program, choosePathways);
  const coherences = new Coherences(program, strayAt);
  const echoBy = (pathway: Pathway, second?: Echo): Echo | undefined => {
    const coherence = coherences.by(pathway);
    if (!coherence) return undefined;
    const { excitation, refocusings, phaseRad, origin, strayOrigin } = coherence;
    const startK = minus(coherences.moment, origin);
    return {
      startK,
      strayOrigin,
      excitation,
      pathway,
      refocusings,
      phaseRad,
      earlierReadouts: coherences.readoutsSincePulse,
      second,
    };
  };
  const echoOf = ({ core, daq }: Shot): Echo | undefined => {
    const pathway = core && daq ? pathwayOf(core.module, coherences.readoutsSincePulse) : 'direct';
    if (pathway !== 'direct and reversed') return echoBy(pathway);
    const second = echoBy('reversed');
    return second && echoBy('direct', second);
  };
  return (shot) => {
    const echo = everyRow || shot.rf || shot.daq ? echoOf(shot) : undefined;
    return { pulses: coherences.play(shot), echo };
  };
}
