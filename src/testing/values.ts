import fc from 'fast-check';
import { FULL_SCALE } from '../scan/constants.js';

/** Often `plain`, and it shrinks to that: a counterexample keeps only the values that matter. */
export function plainOr<T>(plain: T, other: fc.Arbitrary<T>): fc.Arbitrary<T> {
  return fc.oneof({ withCrossShrink: true }, fc.constant(plain), { arbitrary: other, weight: 2 });
}

/** An amplitude or a phase: even, and within full scale. */
export const evenValue = (): fc.Arbitrary<number> =>
  fc.integer({ min: -FULL_SCALE / 2, max: FULL_SCALE / 2 }).map((half) => 2 * half);

/** Whole µs, on the raster or off it. */
export const timeUs = (most: number): fc.Arbitrary<number> => plainOr(0, fc.nat(most));
