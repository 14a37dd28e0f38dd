import fc from 'fast-check';
import type { Spins } from '../phantom/model.js';
import { spinsFrom } from '../phantom/spins.js';
import { describeSpins, printedAs } from './describe.js';
import { plainOr } from './values.js';

export interface SpinConstraints {
  /** Default: 6. */
  maxSpins?: number;
  /** Default: true. Without it T1 and T2 are infinite. */
  relaxation?: boolean;
}

/** Point spins within ±100 mm and ±300 Hz, with T2 ≤ T1. They shrink to one unit spin at rest at the isocentre. */
export function arbitrarySpins({
  maxSpins = 6,
  relaxation = true,
}: SpinConstraints = {}): fc.Arbitrary<Spins> {
  const within = (most: number): fc.Arbitrary<number> => plainOr(0, fc.integer({ min: -most, max: most }));
  const nearOne = plainOr(
    1,
    fc.integer({ min: -9, max: 10 }).map((tenths) => (10 + tenths) / 10),
  );
  const timeMs = relaxation ? plainOr(Infinity, fc.integer({ min: 5, max: 2000 })) : fc.constant(Infinity);
  const spin = fc
    .record({
      xMm: within(100),
      yMm: within(100),
      zMm: within(100),
      pd: nearOne,
      t1Ms: timeMs,
      t2Ms: timeMs,
      dfHz: within(300),
      b1: nearOne,
    })
    .map((drawn) => ({ ...drawn, t2Ms: Math.min(drawn.t2Ms, drawn.t1Ms) }));
  // With a least length, fast-check would not shrink the last element away.
  return fc
    .array(spin, { maxLength: maxSpins, size: 'max' })
    .map((list) => printedAs(spinsFrom(list.length > 0 ? list : [{}]), describeSpins));
}
