import { perWaveform, playsModule, type ModuleShot } from '../interpreter/fields.js';
import { gradientMatrix } from '../physics/gradients.js';
import type { Program } from '../interpreter/predownload.js';
import { startseq, type Shot } from '../interpreter/startseq.js';
import { apply, minus, plus, times, ZERO, type Vector3 } from '../math/vector.js';
import { COLUMN } from '../scan/columns.js';
import { areaUpTo } from '../physics/moments.js';
import { compositeSlice } from './composite.js';
import { lengthOf } from './plateaus.js';
import type { PulseShape } from '../physics/pulses.js';
import { pulsesOf, MOST_EXCITATION_DEG, type Pulse } from '../physics/flips.js';

export type PulseRole = 'excitation' | 'refocusing' | 'inversion' | 'saturation' | 'off-resonant';

export interface PlayedPulse extends Pulse {
  role: PulseRole;
  row: number;
  /** Of its centre, on the spins' clock. */
  timeUs: number;
  /** The whole scan's gradient moment up to its k-space origin, in cycles/mm. */
  totalMoment: Vector3;
  /** Where it is followed: the moments that the scanner has played by then beyond the nominal ones. */
  totalStray?: number[];
}

/** Transverse magnetisation, followed from the pulse that made it. */
export interface Coherence {
  excitation: PlayedPulse;
  /** The whole scan's gradient moment at which its k is zero. */
  origin: Vector3;
  /** The same in terms of `totalStray`. */
  strayOrigin?: number[];
  /** What the pulses have given it, up to a constant. */
  phaseRad: number;
  /** How many pulses have refocused or recalled it. */
  refocusings: number;
}

/** The ways in which magnetisation reaches a readout, the usual one first. */
export const PATHWAYS = [
  'direct',
  'shifted',
  'reversed',
  'shifted-twice',
  'stimulated',
  'shifted-thrice',
] as const;
export type Pathway = (typeof PATHWAYS)[number];

const HISTORY = 4;
const LOOK_AHEAD_ROWS = 64;
const NO_PULSES: readonly PlayedPulse[] = [];

/** A Pulseq file's pulse may become several shapes, as it falls differently on the raster. */
const areAlike = (a: PulseShape, b: PulseShape): boolean =>
  a.gradient === b.gradient && Math.abs(lengthOf(a) - lengthOf(b)) <= 2;

const isOfKind = (a: Pulse, b: Pulse): boolean =>
  areAlike(a.shape, b.shape) && Math.abs(a.flipDeg - b.flipDeg) < 0.02 * a.flipDeg;

const isRepeat = (a: Pulse, b: Pulse): boolean => a.shape === b.shape || isOfKind(a, b);

const madeBy = (pulse: PlayedPulse): Coherence => ({
  excitation: pulse,
  origin: pulse.totalMoment,
  strayOrigin: pulse.totalStray,
  phaseRad: pulse.phaseRad,
  refocusings: 0,
});

const refocusedBy = (coherence: Coherence, pulse: PlayedPulse): Coherence => ({
  excitation: coherence.excitation,
  origin: minus(times(pulse.totalMoment, 2), coherence.origin),
  strayOrigin: coherence.strayOrigin?.map((value, m) => 2 * pulse.totalStray![m] - value),
  phaseRad: 2 * pulse.phaseRad - coherence.phaseRad + Math.PI,
  refocusings: coherence.refocusings + 1,
});

const stimulatedBy = (first: Coherence, store: Coherence, recall: Coherence, recalls = 1): Coherence => ({
  excitation: first.excitation,
  origin: plus(recall.origin, minus(store.origin, first.origin)),
  strayOrigin: recall.strayOrigin?.map((value, m) => value + store.strayOrigin![m] - first.strayOrigin![m]),
  phaseRad: recall.phaseRad + store.phaseRad - first.phaseRad,
  refocusings: recalls,
});

/** Follows the gradient moment and the last few excitations through a scan. Give it the rows in order. */
export class Coherences {
  /** The whole scan's gradient moment before the next row, in cycles/mm. */
  moment = ZERO;
  /** The rows that have acquired, or could have, since the last pulse that excited or refocused. */
  readoutsSincePulse = 0;
  /** The latest first. */
  private readonly history: Coherence[] = [];
  private refocuser?: PulseShape;
  /** How many of them no readout has followed. */
  private unread = 0;
  /** The two pulses that last stored magnetisation for a train of others to recall, as in turbo-STEAM and DREAM. */
  private stored?: [first: Coherence, store: Coherence];
  private recalls = 0;
  private readonly wholeAreaOf = perWaveform((waveform) => areaUpTo(waveform, Infinity));

  constructor(
    private readonly program: Program,
    private readonly strayAt?: (pulse: Pulse) => number[],
  ) {}

  /** Plays a row, and gives its pulses. */
  play(shot: Shot): readonly PlayedPulse[] {
    if (!playsModule(shot)) return NO_PULSES;
    const pulses = shot.rf && pulsesOf(shot, shot.rf);
    const played = pulses?.map((pulse, i) => this.playPulse(shot, pulse, pulses, i));
    if (shot.daq) {
      this.readoutsSincePulse++;
      this.unread = 0;
    }
    this.moment = plus(this.moment, apply(gradientMatrix(shot), this.wholeAreaOf(shot)));
    return played ?? NO_PULSES;
  }

  /** The magnetisation that has come by a pathway, if the pulses so far allow it. */
  by(pathway: Pathway): Coherence | undefined {
    const { history } = this;
    switch (pathway) {
      case 'direct':
        return history[0];
      case 'shifted':
        return history[1];
      case 'shifted-twice':
        return history[2];
      case 'shifted-thrice':
        return history[3];
      case 'reversed':
        return history[1] && refocusedBy(history[1], history[0].excitation);
      case 'stimulated':
        if (this.stored) return stimulatedBy(...this.stored, history[0], this.recalls);
        return history[2] && stimulatedBy(history[2], history[1], history[0]);
    }
  }

  private playPulse(shot: ModuleShot, pulse: Pulse, all: Pulse[], index: number): PlayedPulse {
    const { row } = shot;
    const { shape, centreUs, flipDeg, phaseRad, offResonant, moment } = pulse;
    const slice = pulse.slice ?? compositeSlice(shot, shot.rf!, shape);
    const role =
      this.statedRole(pulse) ??
      (offResonant
        ? 'off-resonant'
        : this.roleOf(pulse, all.find((p, i) => i > index && !p.offResonant) ?? this.pulseAfter(row)));
    const timeUs = shot.startUs + shot.core.gradientStartUs + centreUs;
    const totalMoment = plus(this.moment, moment);
    const played = {
      shape,
      centreUs,
      flipDeg,
      phaseRad,
      offResonant,
      moment,
      slice,
      role,
      row,
      timeUs,
      totalMoment,
      totalStray: this.strayAt?.(pulse),
    };
    if (role === 'refocusing') {
      this.history[0] = refocusedBy(this.history[0], played);
      this.refocuser = shape;
    } else if (role === 'excitation' || role === 'saturation') {
      this.noteStoring(pulse);
      if (this.history.unshift(madeBy(played)) > HISTORY) this.history.pop();
      this.refocuser = undefined;
    }
    if (role !== 'off-resonant') this.readoutsSincePulse = 0;
    return played;
  }

  /** Two unread pulses store magnetisation if one of another kind follows them. */
  private noteStoring(pulse: Pulse): void {
    const { history } = this;
    const unread = this.unread++;
    if (unread > 0 && !isOfKind(pulse, history[0].excitation))
      this.stored = unread > 1 ? [history[1], history[0]] : undefined;
    this.recalls = unread > 1 ? 1 : this.recalls + 1;
  }

  /** What the file says that a pulse is for. Of the preparations, only the flip angle tells one from another. */
  private statedRole({ shape: { use }, offResonant, flipDeg }: Pulse): PulseRole | undefined {
    if (!use || use === 'excitation' || (use === 'refocusing' && this.history.length > 0)) return use;
    if (offResonant) return 'off-resonant';
    if (use === 'inversion' || use === 'saturation') return use;
    return flipDeg > MOST_EXCITATION_DEG ? 'inversion' : 'saturation';
  }

  /** `next` is the pulse that follows with no readout between. */
  private roleOf(pulse: Pulse, next?: Pulse): PulseRole {
    const { shape, flipDeg } = pulse;
    const live = this.history[0]?.excitation;
    // A train keeps refocusing when its flip angle falls.
    if (this.refocuser && areAlike(shape, this.refocuser) && !isRepeat(pulse, live)) return 'refocusing';
    const nextExcites = next !== undefined && next.flipDeg <= MOST_EXCITATION_DEG && !isRepeat(pulse, next);
    if (flipDeg <= MOST_EXCITATION_DEG) return nextExcites ? 'saturation' : 'excitation';
    if (next && next.flipDeg <= MOST_EXCITATION_DEG) return 'inversion';
    const repeats = live && isRepeat(pulse, live) && flipDeg < 1.2 * live.flipDeg;
    return live && !repeats ? 'refocusing' : 'excitation';
  }

  private pulseAfter(row: number): Pulse | undefined {
    const { loop } = this.program.scan;
    for (let next = row + 1; next <= Math.min(row + LOOK_AHEAD_ROWS, loop.rows); next++) {
      const kind = this.program.cores[loop.values[(next - 1) * loop.columns + COLUMN.module] - 1]?.kind;
      if (kind === 'daq') break;
      if (kind !== 'rf') continue;
      const shot = startseq(this.program, next, 0);
      const pulse = playsModule(shot) && shot.rf && pulsesOf(shot, shot.rf).find((p) => !p.offResonant);
      if (pulse) return pulse;
    }
    return undefined;
  }
}
