// Tails and motion make every pulse a little different, and integrating a pulse is costly. One that differs from an
// earlier pulse by less than a set phase, anywhere in the object, is played as that one.
import { remembered } from '../../math/memo.js';

/** Pulses are compared at this many times, unevenly spaced so that no oscillation hides between them. */
const KNOTS = 32;
const GOLDEN = (Math.sqrt(5) - 1) / 2;
/** A pulse is compared with the latest so many of its kind. */
const REMEMBERED = 512;

/** As shares of a pulse's length, rising from 0 to 1. */
export const KNOT_SHARES = Float64Array.from({ length: KNOTS + 1 }, (_, i) =>
  i === KNOTS ? 1 : (i * GOLDEN) % 1,
).sort();
export const LAST_KNOT = KNOTS;
export const MIDDLE_KNOT = KNOT_SHARES.findIndex((share) => share >= 0.5);

/** Each term's moment at the knots. */
type Moments = Float64Array[];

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
      for (let m = 0; m < reach.length; m++)
        turns += reach[m] * Math.abs(a[m][knot] - a[m][MIDDLE_KNOT] - b[m][knot] + b[m][MIDDLE_KNOT]);
      if (2 * Math.PI * turns > toleranceRad) return false;
    }
    return true;
  };
  return (kind, moments, make) => {
    const earlier = remembered(kinds, kind, () => []);
    const found = earlier.find((pulse) => isNear(pulse.moments, moments));
    if (found) return found.value;
    if (earlier.length === REMEMBERED) earlier.shift();
    const value = make();
    earlier.push({ moments, value });
    return value;
  };
}
