import { join } from 'node:path';
import fc from 'fast-check';
import { openPfile, run, simulate } from 'toppe-sim';
import { arbitrarySpins, rowsOf } from 'toppe-sim/testing';
import { expect, it } from 'vitest';
import { scratch } from '../support/cli.js';
import { anyScan, changeRows, runs } from './support.js';

const GAIN = 1e6;
const out = join(scratch(), 'P00000.7');
const someSpins = arbitrarySpins({ maxSpins: 3 });

/** Every slot that an arbitrary scan can name. */
const SLOTS = [1, 2].flatMap((slice) =>
  [0, 1].flatMap((echo) => [1, 2, 3].map((view) => ({ slice, echo, view }))),
);
const keyOf = ({ slice, echo, view }) => `${slice},${echo},${view}`;

/** The Pfile's views that are not all zero, by slot, in time order. */
async function storedViews(scan, phantom) {
  await run(scan, { phantom, out, gain: GAIN, pointSize: 4, reverse: false });
  const pfile = await openPfile(out);
  const { slices, echoes, views } = pfile.header;
  const stored = new Map<string, number[]>();
  for (let slice = 0; slice < slices; slice++) {
    for (let echo = 0; echo < echoes; echo++) {
      for (let view = 0; view <= views; view++) {
        const samples = [...pfile.readView(0, slice, echo, view)];
        if (samples.some(Boolean)) stored.set(keyOf({ slice, echo, view }), samples);
      }
    }
  }
  await pfile.close();
  return stored;
}

it('acquisition off stores nothing', async () => {
  await fc.assert(
    fc.asyncProperty(anyScan, someSpins, async (scan, spins) => {
      const parked = changeRows(scan, ({ acquire }) => (acquire ? {} : { slice: 4 }));
      expect(await storedViews(parked, spins)).toEqual(await storedViews(scan, spins));
      expect(
        (
          await storedViews(
            changeRows(scan, () => ({ acquire: 0 })),
            spins,
          )
        ).size,
      ).toBe(0);
    }),
    runs(6),
  );
});

it('permuting the slots permutes the Pfile', async () => {
  const permutations = fc.shuffledSubarray(SLOTS, { minLength: SLOTS.length });
  await fc.assert(
    fc.asyncProperty(anyScan, someSpins, permutations, async (scan, spins, shuffled) => {
      const moved = new Map(SLOTS.map((slot, i) => [keyOf(slot), shuffled[i]]));
      const before = await storedViews(scan, spins);
      const after = await storedViews(
        changeRows(scan, (row) => moved.get(keyOf(row))),
        spins,
      );
      expect(after).toEqual(new Map([...before].map(([key, samples]) => [keyOf(moved.get(key)), samples])));
    }),
    runs(6),
  );
});

it('the last write wins, and from version 3 on a 2 adds to the slot', async () => {
  await fc.assert(
    fc.asyncProperty(anyScan, someSpins, async (given, phantom) => {
      // Two slots only, so that they are written again and again.
      const scan = changeRows(given, ({ view, acquire }) => ({
        slice: 1,
        echo: 0,
        view: 1 + (view % 2),
        acquire: acquire && 1 + ((view >> 1) % 2),
      }));
      const { data, samples } = await simulate(scan, { phantom });
      const expected = new Map<string, number[]>();
      const writes = rowsOf(scan).filter(({ acquire }) => acquire);
      writes.forEach((row, index) => {
        const earlier = row.acquire === 2 && scan.version >= 3 ? expected.get(keyOf(row)) : undefined;
        const frame = data.subarray(2 * samples * index, 2 * samples * (index + 1));
        expected.set(
          keyOf(row),
          Array.from(frame, (value, i) => GAIN * value + (earlier?.[i] ?? 0)),
        );
      });
      const stored = await storedViews(scan, phantom);
      for (const [key, values] of expected) {
        const errors = values.map((value, i) => Math.abs(value - (stored.get(key)?.[i] ?? 0)));
        expect(Math.max(...errors)).toBeLessThanOrEqual(writes.length);
      }
      expect([...stored.keys()].filter((key) => !expected.has(key))).toEqual([]);
    }),
    runs(15),
  );
});
