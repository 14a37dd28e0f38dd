import fc from 'fast-check';
import { expect, test } from 'vitest';
import { play, type Scan } from '../../src/index.js';
import { asWritten } from '../../src/pulseq/ideal/as-written.js';
import { toVersion2b } from '../../src/pulseq/v2b/convert.js';
import { inc, lineOfBlock, range, sequenceOf, set } from './seq-writer.js';
import { mprage, multiEcho } from './sequences.js';

type Labels = [string, string][];
const slotsOf = (scan: Scan) =>
  [...play(scan)].flatMap((e) => (e.type === 'loaddab' ? [[e.slice, e.echo, e.view]] : []));
const labelled = (readouts: Labels[]) =>
  asWritten(sequenceOf(readouts.map((ext) => ({ adc: { samples: 2, dwell: 20 }, ext }))), false);

test('without labels, the views count the readouts, and run on into the next slice', () => {
  const slots = slotsOf(labelled(range(32_768).map(() => [])));
  expect([slots[0], slots[32_765], slots[32_766]]).toEqual([
    [1, 0, 1],
    [1, 0, 32_766],
    [2, 0, 1],
  ]);
});

test('SLC, ECO and LIN give slice, echo and view, and a block sets before it increments', () => {
  const scan = labelled([
    [set('LIN', 5)],
    [inc('LIN', 2), set('LIN', 1)],
    [inc('SLC'), set('ECO', 2)],
    [inc('SLC')],
  ]);
  expect(slotsOf(scan)).toEqual([
    [1, 0, 6],
    [1, 0, 4],
    [2, 2, 4],
    [3, 2, 4],
  ]);
  expect(scan.loop).toMatchObject({ maxSlice: 4, maxEcho: 2, maxView: 6 });
});

test('repetitions take later slices, and navigators the last', () => {
  const volume = (rep: number): Labels[] => [
    [set('REP', rep), set('NAV', 1), set('SLC', 0), set('LIN', 0)],
    [set('NAV', 0)],
    [inc('SLC')],
  ];
  expect(slotsOf(labelled([0, 1].flatMap(volume)))).toEqual([
    [5, 0, 1],
    [1, 0, 1],
    [2, 0, 1],
    [5, 0, 2],
    [3, 0, 1],
    [4, 0, 1],
  ]);
});

test('the same labels twice overwrite nothing, and are noted', () => {
  const scan = labelled([[set('LIN', 3)], []]);
  expect(slotsOf(scan)).toEqual([
    [1, 0, 4],
    [2, 0, 4],
  ]);
  expect(scan.diagnostics).toMatchObject([{ rule: 'seq-labels', line: lineOfBlock(2) }]);
});

test('labels that no Pfile holds are not followed, and that is noted', () => {
  const scan = labelled([[set('SLC', 1e9)], [set('SLC', 0)]]);
  expect(slotsOf(scan)).toEqual([
    [1, 0, 1],
    [1, 0, 2],
  ]);
  expect(scan.diagnostics?.[0].message).toMatch(/counted in the order played/);
});

test('a converted scan follows partitions and echoes', () => {
  const slots = (blocks: ReturnType<typeof mprage>) => slotsOf(toVersion2b(sequenceOf(blocks), {}).scan);
  expect(slots(mprage())).toEqual(range(3).flatMap((line) => range(4).map((par) => [par + 1, 0, line + 1])));
  expect(slots(multiEcho(2500))).toEqual(
    range(2).flatMap((line) => range(3).map((echo) => [1, echo, line + 1])),
  );
});

test('whatever the labels, each readout has a slot of its own within the header', () => {
  const name = fc.constantFrom('SLC', 'PAR', 'ECO', 'LIN', 'REP', 'AVG', 'SEG', 'NAV');
  const label = fc
    .tuple(fc.constantFrom(set, inc), name, fc.integer({ min: -2, max: 18 }))
    .map(([f, n, v]) => f(n, v));
  const holds = fc.property(
    fc.array(fc.array(label, { maxLength: 2 }), { minLength: 1, maxLength: 12 }),
    (readouts) => {
      const scan = labelled(readouts);
      const { maxSlice, maxEcho, maxView } = scan.loop;
      const inside = slotsOf(scan).filter(
        ([s, e, v]) => s >= 1 && s <= maxSlice && e >= 0 && e <= maxEcho && v >= 1 && v <= maxView,
      );
      expect(new Set(inside.map(String)).size).toBe(readouts.length);
      expect([maxSlice % 2, maxEcho < 16]).toEqual([0, true]);
    },
  );
  fc.assert(holds, { seed: 3, numRuns: 200 });
});
