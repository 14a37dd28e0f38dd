// Where a pulse acts in k-space and in time. With the phase of its centre divided out, its effect varies only as fast as it is spread.
import { peakOf } from '../../../math/lists.js';
import { dot, minus, norm, plus, times, ZERO, type Vector3 } from '../../../math/vector.js';
import { RASTER_US } from '../../../scan/constants.js';
import { flipBoundOf } from '../../simd/lanes.js';
import { FLIP_WIDENING } from '../../thresholds.js';
import { RF_SAMPLE_FLOATS } from '../../steps.js';

/** A move of every transverse state: a moment in cycles/mm, and a time. */
export interface Shift {
  k: Vector3;
  us: number;
}

export interface PulseSpread {
  samples: Float32Array;
  /** From the start to the centre, and from there to the end. */
  before: Shift;
  after: Shift;
  /** Each sample that has RF, from the centre, with its share of the energy. */
  points: (Shift & { energy: number })[];
  flipBoundRad: number;
  /** The length of a hard pulse of the same area and energy. */
  effectiveUs: number;
}

const stepAt = (samples: Float32Array, at: number): Vector3 => [
  samples[at + 2],
  samples[at + 3],
  samples[at + 4],
];

export function momentOf(samples: Float32Array): Vector3 {
  let k = ZERO;
  for (let at = 0; at < samples.length; at += RF_SAMPLE_FLOATS) k = plus(k, stepAt(samples, at));
  return k;
}

export function spreadOf(samples: Float32Array): PulseSpread {
  const points: PulseSpread['points'] = [];
  let [k, weighted, weightedUs, total] = [ZERO, ZERO, 0, 0];
  const count = samples.length / RF_SAMPLE_FLOATS;
  for (let i = 0; i < count; i++) {
    const at = i * RF_SAMPLE_FLOATS;
    const step = stepAt(samples, at);
    const point = {
      k: plus(k, step, 0.5),
      us: (i + 0.5) * RASTER_US,
      energy: samples[at] ** 2 + samples[at + 1] ** 2,
    };
    k = plus(k, step);
    if (point.energy === 0) continue;
    points.push(point);
    weighted = plus(weighted, point.k, point.energy);
    weightedUs += point.us * point.energy;
    total += point.energy;
  }
  const before = { k: times(weighted, 1 / (total || 1)), us: weightedUs / (total || 1) };
  const flipBoundRad = flipBoundOf(samples);
  return {
    samples,
    before,
    after: { k: minus(k, before.k), us: count * RASTER_US - before.us },
    points: points.map((point) => ({
      k: minus(point.k, before.k),
      us: point.us - before.us,
      energy: point.energy / total,
    })),
    flipBoundRad,
    effectiveUs: (RASTER_US * (flipBoundRad / (2 * Math.PI)) ** 2) / (total || 1),
  };
}

const widened = ({ flipBoundRad }: PulseSpread): number =>
  1 + FLIP_WIDENING * Math.min(flipBoundRad / Math.PI, 1);

/** The largest, over some pulses, of the energy-weighted p-norm of a coordinate. */
export function spreadNormOf(pulses: PulseSpread[], coordinate: (point: Shift) => number, p: number): number {
  const one = (pulse: PulseSpread): number =>
    widened(pulse) *
    pulse.points.reduce((sum, point) => sum + point.energy * coordinate(point) ** p, 0) ** (1 / p);
  return pulses.reduce((most, pulse) => Math.max(most, one(pulse)), 0);
}

/** How far a coordinate reaches in any of the pulses. */
export function reachOf(pulses: PulseSpread[], coordinate: (point: Shift) => number): number {
  const one = (pulse: PulseSpread): number => widened(pulse) * peakOf(pulse.points.map(coordinate));
  return pulses.reduce((most, pulse) => Math.max(most, one(pulse)), 0);
}

/** Orthonormal directions that hold all of the pulses' k-space, to within `leastCyclesPerMm`. */
export function directionsOf(
  pulses: PulseSpread[],
  leastCyclesPerMm: number,
  project = (k: Vector3): Vector3 => k,
): Vector3[] {
  const directions: Vector3[] = [];
  let rest = pulses.flatMap(({ points }) => points.map(({ k }) => project(k)));
  while (directions.length < 3) {
    const longest = rest.reduce((best, k) => (dot(k, k) > dot(best, best) ? k : best), ZERO);
    if (norm(longest) <= leastCyclesPerMm) break;
    const direction = times(longest, 1 / norm(longest));
    directions.push(direction);
    rest = rest.map((k) => plus(k, direction, -dot(k, direction)));
  }
  return directions;
}
