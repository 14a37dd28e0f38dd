// The steps of a scan as the fast solvers take them. timeline.ts makes them.
import { b1Gauss, playsModule, waveformOf, type ModuleShot } from '../interpreter/fields.js';
import type { Shot, Transmit } from '../interpreter/startseq.js';
import { remembered } from '../math/memo.js';
import { plus, type Vector3 } from '../math/vector.js';
import { TURNS_PER_GAUSS_SAMPLE } from '../physics/bloch.js';
import type { Gap } from '../physics/gap.js';
import { burstsOf, type SampleRange } from '../physics/pulses.js';
import { RASTER_US } from '../scan/constants.js';
import { RF_SAMPLE_BYTES } from './simd/layout.js';

export interface PulseStep {
  type: 'pulse';
  /** Since the end of the last pulse. */
  gap: Gap;
  /** Equal for pulses that differ only in their phase. Ids count up from 0. */
  id: number;
  /** Equal for pulses that differ only in their phase and amplitude. */
  family: string;
  amplitude: number;
  phaseRad: number;
  /** The weights of the gradients that are on. */
  weights: Vector3[];
  durationUs: number;
  /** The gradient's moment during the pulse. */
  k: Vector3;
  /** The pulse at phase 0, laid out as the kernels take it. */
  samples: () => Float32Array;
  /** For point spins in an imperfect field: the moments of its terms beyond kx, ky and kz. */
  terms?: {
    gap: Float64Array;
    /** For each sample, each term's step. */
    samples: () => Float64Array;
    /** What all spins turn by during the pulse. */
    turns: number;
  };
}

/** What all readouts of one waveform share, whatever their amplitudes and rotation. */
export interface ReadoutShape {
  /** Ids count up from 0. */
  id: number;
  samples: number;
  dwellUs: number;
  /** At sample j, k has moved on from the first sample by Σ weights[c] × curves[c][j]. */
  curves: Float64Array[];
}

export interface ReadoutStep {
  type: 'readout';
  /** From the end of the last pulse to the first sample. */
  gap: Gap;
  shape: ReadoutShape;
  weights: Vector3[];
  /** For point spins in an imperfect field. */
  terms?: {
    /** For each sample, the moment of every term since the last pulse. */
    moments: () => Float64Array;
    /** The first sample, on the scan's clock. */
    startUs: number;
  };
}

/** k at a sample, for a state that is at `start` at the first. */
export const kAt = ({ shape, weights }: ReadoutStep, sample: number, start: Vector3): Vector3 =>
  shape.curves.reduce((sum, curve, c) => plus(sum, weights[c], curve[sample]), start);

export type Step = PulseStep | ReadoutStep;

export interface TimelineOptions {
  withAdc?: boolean;
  /** Whether gaps carry the integrals that diffusion needs. */
  withDiffusion?: boolean;
}

export const RF_SAMPLE_FLOATS = RF_SAMPLE_BYTES / 4;

/** The residue of sin π would square to a denormal number, which is slow. */
const flushed = (value: number): number => (Math.abs(value) < 1e-15 ? 0 : value);

/** One pulse of a row. */
export interface RowBurst extends SampleRange {
  shot: ModuleShot;
  rf: Transmit;
  startUs: number;
  durationUs: number;
  /** Equal for pulses that differ only in their phase, amplitude and gradients. */
  kind: string;
}

/** Gives the pulses that a row transmits. */
export function burstFinder(): (shot: Shot) => RowBurst[] {
  const known = new Map<string, SampleRange[]>();
  return (shot) => {
    const { rf } = shot;
    if (!rf || rf.amplitude === 0 || !playsModule(shot)) return [];
    const waveform = `${shot.core.module} ${shot.waveform}`;
    const ranges = remembered(known, waveform, () => burstsOf(shot.core, waveformOf(shot)));
    return Array.from(ranges, ({ first, end }) => {
      const kind = `${waveform} ${first} ${rf.thetaAmplitude} ${rf.frequencyHz}`;
      return {
        shot,
        rf,
        first,
        end,
        startUs: first * RASTER_US,
        durationUs: (end - first) * RASTER_US,
        kind,
      };
    });
  };
}

/** A pulse at phase 0. `momentOf` gives the gradient's moment in each of its samples, from 0. */
export function pulseSamples(
  { shot, rf, first, end }: RowBurst,
  momentOf: (sample: number) => Vector3,
): Float32Array {
  const { re, im } = b1Gauss(shot, { ...rf, phaseRad: 0 });
  const count = end - first;
  const samples = new Float32Array(count * RF_SAMPLE_FLOATS);
  for (let i = 0; i < count; i++) {
    const inWindow = first + i - shot.core.windowFirst;
    samples.set(
      [re[inWindow] * TURNS_PER_GAUSS_SAMPLE, im[inWindow] * TURNS_PER_GAUSS_SAMPLE, ...momentOf(i)].map(
        flushed,
      ),
      i * RF_SAMPLE_FLOATS,
    );
  }
  return samples;
}
