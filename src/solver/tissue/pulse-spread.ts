// Where a pulse acts in k-space and in time. With the phase of its centre divided out, its effect varies only as fast as it is spread.
import { rangeOf } from '../../math/lists.js';
import { dot, minus, norm, plus, times, ZERO, type Vector3 } from '../../math/vector.js';
import { RASTER_US } from '../../scan/constants.js';
import { flipOf } from '../simd/quads.js';
import { RF_SAMPLE_FLOATS } from '../timeline.js';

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
  flipRad: number;
}

export function spreadOf(samples: Float32Array): PulseSpread {
  const points: PulseSpread['points'] = [];
  let [k, weighted, weightedUs, total] = [ZERO, ZERO, 0, 0];
  const count = samples.length / RF_SAMPLE_FLOATS;
  for (let i = 0; i < count; i++) {
    const at = i * RF_SAMPLE_FLOATS;
    const step: Vector3 = [samples[at + 2], samples[at + 3], samples[at + 4]];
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
  return {
    samples,
    before,
    after: { k: minus(k, before.k), us: count * RASTER_US - before.us },
    points: points.map((point) => ({
      k: minus(point.k, before.k),
      us: point.us - before.us,
      energy: point.energy / total,
    })),
    flipRad: flipOf(samples),
  };
}

/** A large flip angle is not linear in the RF, which widens the spread by up to this much at 180°. */
const WIDENING = 0.6;

const widened = ({ flipRad }: PulseSpread): number => 1 + WIDENING * Math.min(flipRad / Math.PI, 1);

/** The largest, over some pulses, of the energy-weighted p-norm of a coordinate. */
export function normOf(pulses: PulseSpread[], coordinate: (point: Shift) => number, p: number): number {
  const one = (pulse: PulseSpread): number =>
    widened(pulse) *
    pulse.points.reduce((sum, point) => sum + point.energy * coordinate(point) ** p, 0) ** (1 / p);
  return pulses.reduce((most, pulse) => Math.max(most, one(pulse)), 0);
}

/** How far a coordinate reaches in any of the pulses, but for the part `neglected` of a pulse's energy. */
export function reachOf(pulses: PulseSpread[], coordinate: (point: Shift) => number, neglected = 0): number {
  const one = (pulse: PulseSpread): number => {
    const distances = pulse.points.map((point) => Math.abs(coordinate(point)));
    if (neglected === 0) return widened(pulse) * rangeOf(distances)[1];
    const inward = [...distances.keys()].sort((a, b) => distances[b] - distances[a]);
    let beyond = 0;
    const outermost = inward.find((i) => (beyond += pulse.points[i].energy) > neglected);
    return outermost === undefined ? 0 : widened(pulse) * distances[outermost];
  };
  return pulses.reduce((most, pulse) => Math.max(most, one(pulse)), 0);
}

/** Orthonormal directions that hold all of the pulses' k-space, to within `leastCyclesPerMm`. */
export function directionsOf(pulses: PulseSpread[], leastCyclesPerMm: number): Vector3[] {
  const directions: Vector3[] = [];
  let rest = pulses.flatMap(({ points }) => points.map(({ k }) => k));
  while (directions.length < 3) {
    const longest = rest.reduce((best, k) => (dot(k, k) > dot(best, best) ? k : best), ZERO);
    if (norm(longest) <= leastCyclesPerMm) break;
    const direction = times(longest, 1 / norm(longest));
    directions.push(direction);
    rest = rest.map((k) => plus(k, direction, -dot(k, direction)));
  }
  return directions;
}
