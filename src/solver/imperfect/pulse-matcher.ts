// Tails and motion make every pulse a little different, and integrating a pulse is costly. One that differs from an
// earlier pulse by less than a set phase, anywhere in the object, is played as that one.
import { remembered } from '../../math/memo.js';
import { GOLDEN } from '../../math/scalars.js';
import { AXES } from '../../math/vector.js';
import { FAMILY_RAD, KNOTS, LEAST_TILT_RAD, REMEMBERED_PULSES } from '../thresholds.js';

/** As shares of a pulse's length, rising from 0 to 1. */
export const KNOT_SHARES = Float64Array.from({ length: KNOTS + 1 }, (_, i) =>
  i === KNOTS ? 1 : (i * GOLDEN) % 1,
).sort();
export const LAST_KNOT = KNOTS;
export const MIDDLE_KNOT = KNOT_SHARES.findIndex((share) => share >= 0.5);

/** Each term's moment at the knots. */
type Moments = Float64Array[];

const apartAt = (a: Float64Array, b: Float64Array, knot: number): number =>
  Math.abs(a[knot] - a[MIDDLE_KNOT] - b[knot] + b[MIDDLE_KNOT]);

/**
 * Gives what `make` gave for an earlier pulse of the same kind, if its field is near enough, and otherwise calls it.
 * `reach` is the most that each term is worth in the object.
 */
export function pulseMatcher<Value>(
  reach: number[],
  toleranceRad: number,
): (kind: string, moments: Moments, make: () => Value) => Value {
  const kinds = new Map<string, { moments: Moments; value: Value }[]>();
  const isNear = (a: Moments, b: Moments): boolean => {
    for (let knot = KNOTS; knot >= 0; knot--) {
      let turns = 0;
      for (let m = 0; m < reach.length; m++) turns += reach[m] * apartAt(a[m], b[m], knot);
      if (2 * Math.PI * turns > toleranceRad) return false;
    }
    return true;
  };
  return (kind, moments, make) => {
    const earlier = remembered(kinds, kind, () => []);
    const found = earlier.find((pulse) => isNear(pulse.moments, moments));
    if (found) return found.value;
    if (earlier.length === REMEMBERED_PULSES) earlier.shift();
    const value = make();
    earlier.push({ moments, value });
    return value;
  };
}

/** Names the family of a pulse. Planning sees one pulse of each. */
export function familyNamer(reach: number[]): (kind: string, moments: Moments) => string {
  const match = pulseMatcher<string>(reach, FAMILY_RAD);
  const firsts = new Map<string, Moments>();
  const counts = new Map<string, number>();
  return (kind, moments) => {
    const first = remembered(firsts, kind, () => moments);
    const tilts = AXES.map((axis) => {
      const apart = Math.max(...KNOT_SHARES.map((_, knot) => apartAt(moments[axis], first[axis], knot)));
      return Math.ceil(Math.log10(Math.max((2 * Math.PI * reach[axis] * apart) / LEAST_TILT_RAD, 1)));
    });
    const tilted = `${kind} ${tilts.join()}`;
    return match(tilted, moments, () => {
      counts.set(tilted, (counts.get(tilted) ?? 0) + 1);
      return `${tilted} ${counts.get(tilted)}`;
    });
  };
}
