import fc from 'fast-check';
import { compare, describeComparison } from 'toppe-sim';
import { expect, it } from 'vitest';
import { fidScan } from '../support/scans.js';
import { withRows, rowsOf } from 'toppe-sim/testing';
import { kindsOf, npyOf, signal, times, turn, type Complex } from './support.js';

const [SLICES, ECHOES, VIEWS, SAMPLES] = [3, 2, 12, 32];
const slotOf = (i: number) => ({
  slice: Math.floor(i / VIEWS / ECHOES) + 1,
  echo: Math.floor(i / VIEWS) % ECHOES,
  view: (i % VIEWS) + 1,
});
const fid = fidScan({ views: SLICES * ECHOES * VIEWS, samples: SAMPLES });
const scan = withRows(
  fid,
  rowsOf(fid).map((row, i) => (i % 2 ? { ...row, ...slotOf(i >> 1) } : row)),
);

const plain = ({ slice, echo, view }, sample: number, coil = 0) =>
  signal(sample, view - 1, slice + 4 * echo, coil);
const fileOf = (valueAt: typeof plain, coils = 1) =>
  npyOf([SLICES * ECHOES * VIEWS, coils, SAMPLES], (i, coil, sample) => valueAt(slotOf(i), sample, coil));
const against = (valueAt: typeof plain, coils = 1, coilsOfA = coils) =>
  compare(fileOf(plain, coilsOfA), fileOf(valueAt, coils), { scan });

function noise(seed: number) {
  const uniform = () => (seed = (seed * 16807) % 2147483647) / 2147483647;
  return (sigma: number): Complex => turn(uniform(), sigma * Math.sqrt(-2 * Math.log(uniform())));
}
const plus = ([a, b]: Complex, [c, d]: Complex): Complex => [a + c, b + d];

it('finds nothing between equals', async () => {
  const found = await against(plain, 2);
  expect(found).toMatchObject({ differences: [], alternatives: [], residualAsGiven: 0, pairs: 72 });
  expect(found.residual).toBeLessThan(1e-12);
});

it('recovers any mix of flips, shifts and a scale, under noise', async () => {
  const shift = (least: number, most: number) =>
    fc.oneof(
      fc.constant(0),
      fc
        .tuple(fc.integer({ min: least, max: most }), fc.constantFrom(-0.01, 0.01))
        .map(([n, unit]) => n * unit),
    );
  const flags = {
    reversed: fc.boolean(),
    views: fc.boolean(),
    slices: fc.boolean(),
    conjugated: fc.boolean(),
  };
  const drawn = fc.record({
    ...flags,
    delay: shift(20, 600),
    cycles: shift(20, 1500),
    phase: shift(5, 45),
    coils: fc.integer({ min: 1, max: 2 }),
  });
  const property = fc.asyncProperty(
    drawn,
    async ({ reversed, views, slices, conjugated, delay, cycles, phase, coils }) => {
      const draw = noise(7);
      const found = await against(({ slice, echo, view }, stored, coil) => {
        const slot = {
          slice: slices ? SLICES + 1 - slice : slice,
          echo,
          view: views ? VIEWS + 1 - view : view,
        };
        const sample = reversed ? SAMPLES - 1 - stored : stored;
        const [re, im] = times(
          plain(slot, sample - delay, coil),
          turn(phase - (cycles * sample) / SAMPLES, 50),
        );
        return plus([re, conjugated ? -im : im], draw(0.5));
      }, coils);
      const expected = {
        reversed,
        'views-flipped': views,
        'slices-flipped': slices,
        conjugated,
        'time-shift': delay,
        'frequency-shift': cycles,
        scale: true,
      };
      expect(kindsOf(found).filter((kind) => kind !== 'phase')).toEqual(
        Object.keys(expected).filter((kind) => expected[kind]),
      );
      expect(Math.abs(found.timeShiftUs - 4 * delay)).toBeLessThan(0.1);
      expect(Math.abs(found.frequencyShiftHz * SAMPLES * 4e-6 - cycles)).toBeLessThan(0.01);
      expect(Math.abs(found.phaseDeg - 360 * phase)).toBeLessThan(2);
      expect(found.scale).toBeCloseTo(50, 0);
      expect(found.residual).toBeLessThan(0.04);
    },
  );
  await fc.assert(property, { seed: 3, numRuns: 10, endOnFailure: true });
});

it.each([
  [' in slice 3', ({ slice }) => slice === 3],
  [' in echo 1', ({ echo }) => echo === 1],
  [' in the even views', ({ view }) => view % 2 === 0],
  [' in view 4 of echo 0 of slice 2', ({ slice, echo, view }) => slice === 2 && echo === 0 && view === 4],
])('finds samples reversed%s', async (where, isReversed) => {
  const found = await against((slot, i) => plain(slot, isReversed(slot) ? SAMPLES - 1 - i : i));
  expect(found.differences).toMatchObject([
    { kind: 'reversed', message: expect.stringMatching(`time${where}$`) },
  ]);
  expect(found.residual).toBeLessThan(1e-6);
});

it.each([false, true])('looks only at the samples that it is given (reversed: %s)', async (isReversed) => {
  const b = fileOf((slot, i) => {
    const sample = isReversed ? SAMPLES - 1 - i : i;
    return sample < 4 || sample > 23 ? [9, 0] : times(plain(slot, sample), [2, 0]);
  });
  const found = await compare(fileOf(plain), b, { scan, samples: { first: 5, last: 24 } });
  expect(kindsOf(found)).toEqual(isReversed ? ['reversed', 'scale'] : ['scale']);
  expect(found.residual).toBeLessThan(1e-6);
  if (!isReversed) expect(found.residualAsGiven).toBeCloseTo(1, 5);
  expect((await compare(b, b, { samples: { first: 5, last: Infinity } })).a.samples).toBe(28);
  await expect(compare(b, b, { samples: { first: 5, last: 33 } })).rejects.toThrow('within 1:32');
});

it('finds one slice upside down', async () => {
  const found = await against((slot, i) =>
    plain({ ...slot, view: slot.slice === 1 ? VIEWS + 1 - slot.view : slot.view }, i),
  );
  expect(found.differences).toMatchObject([{ kind: 'views-flipped', slices: [1] }]);
});

it.each([
  ['sign alternates', ({ view }) => view / 2],
  ['grows by 36° a view', ({ view }) => view / 10],
  ['between slices or echoes', ({ echo }) => echo / 3],
  ['grows by 117° a view, as from RF spoiling', ({ view }) => (117 / 720) * view * (view + 1)],
  ['a phase of its own', ({ view }) => Math.sin(view ** 2)],
])('names the phases of views: %s', async (words, turnsOf) => {
  const found = await against((slot, i) => times(plain(slot, i), turn(turnsOf(slot))));
  expect(found.differences).toMatchObject([{ kind: 'view-phases', message: expect.stringContaining(words) }]);
  expect(found.residual).toBeLessThan(1e-6);
});

it('puts what is left in its slice, echo and view', async () => {
  const found = await against((slot, i) =>
    slot.slice === 2 && slot.echo === 1 && slot.view === 9 ? [0, 0] : plain(slot, i),
  );
  const worst = (all) => all.find(({ share }) => share > 0.95)?.index;
  expect([found.bySlice, found.byEcho, found.byView].map(worst)).toEqual([2, 1, 9]);
  expect(describeComparison(found).join('\n')).toMatch(/By view +9: \d+/);
});

it.each([
  [1, 6],
  [6, 1],
  [3, 3],
])('combines coils, from %i to %i', async (coilsOfA, coils) => {
  const found = await against(
    (slot, i, coil) => {
      const [re, im] = plain(slot, i, coil + 1);
      return [re, -im];
    },
    coils,
    coilsOfA,
  );
  expect(kindsOf(found)).toEqual(expect.arrayContaining(['conjugated', 'coils']));
  expect(found.residual).toBeLessThan(1e-4);
});

it('says where symmetry leaves the choice open, and where nothing fits', async () => {
  const even = npyOf([1, 1, 32], (_, __, i) => [Math.exp(-((i - 15.5) ** 2) / 20), 0]);
  expect(await compare(even, even)).toMatchObject({
    differences: [],
    alternatives: expect.arrayContaining(['the samples are conjugated']),
  });
  const draw = noise(1);
  expect(await against(() => draw(1))).toMatchObject({
    related: false,
    differences: [],
    diagnostics: [{ rule: 'compare-fit' }],
  });
});
