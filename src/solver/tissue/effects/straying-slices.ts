// Under tails and motion a slice's gradient neither keeps its direction from pulse to pulse, nor is quite straight within
// one. It is a slice all the same, and only the planes that it reaches need be played.
import { best, peakOf } from '../../../math/lists.js';
import { across, cross, dot, norm, plus, unit, ZERO, type Vector3 } from '../../../math/vector.js';
import { CORNER_PROFILES, MOST_STRAYING_TILT, SELECTIVE_TURNS, STRAYING_TURNS } from '../../thresholds.js';
import { profilesOf, type PhantomExtremes, type TipProfile } from '../plan/excited-range.js';
import { directionsOf, reachOf, type PulseSpread } from '../plan/pulse-spread.js';

/** The direction of a pulse that is nearly a slice's. `least` is the spread in k below which it is not selective. */
function directionOf(pulse: PulseSpread, least: number): Vector3 | undefined {
  const directions = directionsOf([pulse], (least * STRAYING_TURNS) / SELECTIVE_TURNS);
  return directions.length === 1 ? directions[0] : undefined;
}

const isNear = (direction: Vector3 | undefined, normal: Vector3): direction is Vector3 =>
  direction !== undefined && norm(cross(direction, normal)) <= MOST_STRAYING_TILT;

/**
 * The profiles of pulses that all select near `normal`. Each has the margin of its own tilt. A few are also taken
 * at the grid's corners, where a gradient that is not straight raises the most side lobes.
 */
export function* strayingProfiles(
  pulses: PulseSpread[],
  normal: Vector3,
  least: number,
  corners: Vector3[],
  extremes: PhantomExtremes,
): Generator<void, TipProfile[] | undefined> {
  const directions = pulses.map((pulse) => directionOf(pulse, least));
  if (!directions.every((direction) => isNear(direction, normal))) return undefined;
  const lines = corners.map((corner) => across(corner, normal));
  const throughMm = [...new Map(lines.map((line) => [line.join(), line])).values()];
  const few = pulses.filter((_, i) => i % Math.ceil(pulses.length / CORNER_PROFILES) === 0);
  const central = yield* profilesOf(pulses, normal, extremes);
  const outer = central && (yield* profilesOf(few, normal, { ...extremes, throughMm }));
  if (!central || !outer) return undefined;
  const marginOf = (direction: Vector3): number =>
    peakOf(lines.map((line) => dot(line, direction) / dot(normal, direction)));
  return [...central.map((profile, i) => ({ ...profile, marginMm: marginOf(directions[i]) })), ...outer];
}

/** The mean normal of the slices that lie near the one that is sharpest along `up`. */
export function meanNormal(pulses: PulseSpread[], up: Vector3, least: number): Vector3 | undefined {
  const slices = pulses.flatMap((pulse) => {
    const direction = directionOf(pulse, least);
    return direction ? [{ direction, reach: reachOf([pulse], ({ k }) => dot(k, up)) }] : [];
  });
  const sharpest = best(slices, ({ reach }) => reach)?.direction;
  if (!sharpest) return undefined;
  const near = slices.filter(({ direction }) => isNear(direction, sharpest));
  return unit(
    near.reduce((sum, { direction }) => plus(sum, direction, Math.sign(dot(direction, sharpest))), ZERO),
  );
}
