import fc from 'fast-check';
import { expect, test } from 'vitest';
import { refine } from '../../../src/solver/tissue/accuracy/refine.js';
import { levelsOf } from '../../../src/solver/tissue/accuracy/resolution.js';
import { Sketch } from '../../../src/solver/tissue/accuracy/sketch.js';
import { uniform } from '../support.js';

const SOURCES = ['slice', 'maps', 'states', 'readout'];

/** A signal of 1, to which each source adds an error in a direction of its own. */
async function refined(
  errorAt,
  { finest = 30, workAt = () => 1e9, windows = 100, durationUs = 60e6, workShare = 1, tolerance = 0.01 } = {},
) {
  const errorsOf = (levels) => SOURCES.map((source) => errorAt(source, levels[source], levels));
  const solve = async (levels) => ({
    levels,
    signal: Float64Array.of(1, ...errorsOf(levels)),
    samples: 1,
    workNs: workAt(levels),
  });
  const fits = (levels) => SOURCES.every((source) => levels[source] <= finest);
  const found = await refine(
    { solve, fits, sources: SOURCES, tolerance, windows, durationUs, workShare },
    await solve(levelsOf(() => 0)),
  );
  return { ...found, truth: Math.hypot(...errorsOf(found.solution.levels)) };
}

test('errors that at least halve with each level end within the tolerance, and within the estimate', () => {
  const ladder = fc.tuple(
    fc.double({ min: -5, max: 0, noNaN: true }),
    fc.double({ min: 2, max: 8, noNaN: true }),
  );
  return fc.assert(
    fc.asyncProperty(fc.array(ladder, { minLength: 4, maxLength: 4 }), async (ladders) => {
      const { truth, error, cause } = await refined((source, level) => {
        const [exponent, rate] = ladders[SOURCES.indexOf(source)];
        return 10 ** exponent / rate ** level;
      });
      expect(cause).toBeUndefined();
      expect(error).toBeLessThanOrEqual(0.005);
      expect(truth).toBeLessThanOrEqual(1.001 * error);
    }),
    { seed: 11, numRuns: 200 },
  );
});

const only = (faulty: string, size: number) => (source: string, level: number) =>
  source === faulty ? size / 3 ** level : 0;

test('only the source that errs is refined', async () => {
  const { solution } = await refined(only('maps', 0.3));
  expect(solution.levels).toMatchObject({ maps: 5, slice: 1, states: 1, readout: 1 });
});

test.each([
  ['memory', { finest: 2 }],
  ['the work allowed', { workAt: (levels) => 1e9 * 10 ** levels.states }],
])('where %s runs out, it names the source and does not understate the error', async (_, limits) => {
  const { truth, error, cause } = await refined(only('states', 0.9), limits);
  expect(cause).toBe('states');
  expect(truth).toBeGreaterThan(0.01);
  expect(error).toBeGreaterThan(truth);
});

test('a short scan whose first solution is costly ends with a warning, where a long one goes on', async () => {
  const workAt = () => 20e9;
  expect((await refined(only('states', 0.9), { workAt, durationUs: 0.6e6 })).cause).toBe('states');
  expect((await refined(only('states', 0.9), { workAt, durationUs: 60e6 })).cause).toBeUndefined();
});

test('one of many solutions that are added up takes only its share of the work', async () => {
  const workAt = (levels) => 1e6 * 3 ** levels.states;
  expect((await refined(only('states', 0.9), { workAt })).cause).toBeUndefined();
  expect((await refined(only('states', 0.9), { workAt, workShare: 1e-3 })).cause).toBe('states');
});

test('a costly ladder skips its last trial, and still ends within the tolerance and the estimate', async () => {
  const played = [];
  const workAt = (levels) => (played.push(levels), 3e7 * 3 ** levels.states);
  const { truth, error, cause, solution } = await refined(only('states', 0.9), { workAt });
  expect(cause).toBeUndefined();
  expect(error).toBeLessThanOrEqual(0.01);
  expect(truth).toBeLessThan(error);
  expect(played.filter(({ states }) => states >= solution.levels.states)).toEqual([solution.levels]);
});

test('a source that only shows the error of another is not refined for ever', async () => {
  // Each grid through the slice drops other states, so the slice's change stays at their error.
  const errorAt = (source, level, { states }) =>
    source === 'slice' ? (0.02 * (-1) ** level) / 4 ** states : 0;
  const drop = (source, level, levels) =>
    errorAt(source, level, levels) + only('states', 0.02)(source, level);
  const { truth, cause, solution } = await refined(drop, { finest: 16 });
  expect(cause).toBeUndefined();
  expect(truth).toBeLessThan(0.005);
  expect(solution.levels.slice).toBeLessThan(8);
});

test('with few windows, two solutions that agree by chance are not believed', async () => {
  const errorAt = (source, level) => (source === 'slice' ? 0.05 / 10 ** Math.max(level - 1, 0) : 0);
  expect((await refined(errorAt, { windows: 2, workAt: () => 1e6 })).truth).toBeLessThan(0.01);
});

test('a sketch keeps the norm of a long signal', () => {
  const between = uniform(5);
  // Peaks at a fixed period, as the windows of a scan have them.
  const signal = new Float64Array(2 ** 21).map((_, i) => between(-1, 1) + (i % 512 === 0 ? 100 : 0));
  const sketch = new Sketch(signal.length);
  sketch.add(signal);
  const power = (values) => values.reduce((sum, value) => sum + value * value, 0);
  expect(sketch.values.length).toBeLessThan(signal.length / 4);
  expect(power(sketch.values) / power(signal)).toBeCloseTo(1, 1.5);
});
