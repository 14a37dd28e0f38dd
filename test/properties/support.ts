import fc from 'fast-check';
import { FULL_SCALE, play, TIMING_PROFILES } from 'toppe-sim';
import { arbitraryScan, rowsOf, withRows, type LoopRow } from 'toppe-sim/testing';

export const ALL_VERSIONS = [1, 2, 3, 4, 5, 6] as const;

export const anyScan = arbitraryScan({ versions: ALL_VERSIONS });
export const anyTiming = fc.constantFrom(...TIMING_PROFILES);

/** Seeded, so that a run repeats. TOPPE_SIM_PROPERTY_RUNS multiplies the cases, for a longer hunt. */
export const runs = (count: number) => ({
  seed: 20181121,
  numRuns: count * Number(process.env.TOPPE_SIM_PROPERTY_RUNS ?? 1),
});

export const changeRows = (scan, change: (row: LoopRow, index: number) => Partial<LoopRow>) =>
  withRows(
    scan,
    rowsOf(scan).map((row, index) => ({ ...row, ...change(row, index) })),
  );

export const eventsOf = (scan, settings, type: string) =>
  [...play(scan, settings)].filter((event) => event.type === type);

/** The sum of two of the loop's angles, brought back within ±π. */
export function addAngles(a: number, b: number) {
  const sum = a + b;
  return Math.abs(sum) > FULL_SCALE ? sum - Math.sign(sum) * 2 * FULL_SCALE : sum;
}

export const evenAngle = fc.integer({ min: -FULL_SCALE / 2, max: FULL_SCALE / 2 }).map((half) => 2 * half);
