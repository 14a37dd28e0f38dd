// What a user is told of a Pulseq file, and is not told falsely.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { check, convert, loadScan, simulate, spinsFrom } from 'toppe-sim';
import { asWritten, IDEAL, saved } from '../encoding/support.js';
import { header, range, trap, writeSeq, type BlockSpec } from './seq-writer.js';
import { hard, REPHASE, slice } from './sequences.js';

const shape = (id: number, values: number[]) =>
  `shape_id ${id}\nnum_samples ${values.length}\n${values.join('\n')}\n`;

describe('an RF time shape', () => {
  /** The flip angle of samples of 250 Hz. */
  async function flipOf(timesUs: number[], blockUs = 500) {
    const shapes = [timesUs.map(() => 1), timesUs.map(() => 0), timesUs].map((values, i) =>
      shape(i + 1, values),
    );
    const text = `${header(4)}
[BLOCKS]\n1 ${blockUs / 10} 1 0 0 0 0 0\n2 10 0 0 0 0 1 0
[RF]\n1 250 1 2 3 100 0 0
[ADC]\n1 4 10000 20 0 0
[SHAPES]\n${shapes.join('\n')}`;
    const phantom = spinsFrom([{ t1Ms: 1e9, t2Ms: 1e9 }]);
    const { data } = await simulate(await asWritten(text), { ...IDEAL, phantom, threads: 1 });
    return (180 / Math.PI) * Math.asin(Math.hypot(data[0], data[1]));
  }

  test('that is evenly spaced holds each sample for its dwell', async () => {
    expect(await flipOf(range(8).map((i) => 20 + 40 * i))).toBeCloseTo(360 * 250 * 320e-6, 2);
  });

  test('does so from 0 too, if its block has room for the last', async () => {
    const timesUs = range(8).map((i) => 40 * i);
    expect(await flipOf(timesUs)).toBeCloseTo(360 * 250 * 320e-6, 2);
    expect(await flipOf(timesUs, 400)).toBeCloseTo(360 * 250 * 280e-6, 2);
  });

  test.each([[[0, 280]], [[0, 140, 280]], [[0, 40, 80, 120, 280]]])(
    'of %j lists corners',
    async (timesUs) => {
      expect(await flipOf(timesUs)).toBeCloseTo(360 * 250 * 280e-6, 2);
    },
  );
});

describe.each([[IDEAL], [{}]])('under %j', (settings) => {
  const checked = async (text: string) => check(await loadScan(saved(text), settings), settings);
  const fids = (sent: (i: number) => number, received: (i: number) => number) =>
    writeSeq(
      range(12).flatMap((i) => [
        slice(20, { freq: 6000, phase: sent(i) }),
        { gz: trap(REPHASE, 150, 270), duration: 1500 },
        { adc: { samples: 10, dwell: 20, phase: received(i) }, duration: 7010 },
      ]),
    );
  const mismatches = async (text: string) =>
    (await checked(text)).diagnostics.filter(({ rule }) => rule === 'phase-mismatch');
  const spoiled = (i: number) => (1.02 * i * (i + 1)) % (2 * Math.PI);

  test('an offset pulse in a TR off the 4 µs grid is no phase mismatch', async () => {
    expect(
      await mismatches(
        fids(
          () => 0,
          () => 0,
        ),
      ),
    ).toEqual([]);
    expect(await mismatches(fids(spoiled, spoiled))).toEqual([]);
  });

  test('a receiver that stands still is one, and its remedy speaks of blocks', async () => {
    const [{ remedy }] = await mismatches(fids(spoiled, () => 0));
    expect(remedy).toMatch(/^(?!.*column).*block's ADC event/);
  });

  test.each([3, 4])(
    'a shape of version 1.%i that starts one step from zero has the slew of its steps',
    async (minor) => {
      // 1.2 mT/m in each 10 µs.
      const values = [1, 2, 3, 4, 5, 4, 3, 2, 1].map((step) => step / 5);
      const stored = minor < 4 ? [0.2, 0.2, 3, -0.2, -0.2, 2] : values;
      const text = `${header(minor)}
[BLOCKS]\n1 ${minor < 4 ? 0 : 20} 0 1 0 0 0 0\n2 ${minor < 4 ? 1 : 10} 0 0 0 0 0 0
${minor < 4 ? '[DELAYS]\n1 100' : ''}
[GRADIENTS]\n1 255456 1${minor < 4 ? '' : ' 0'} 50
[SHAPES]\nshape_id 1\nnum_samples 9\n${stored.join('\n')}\n`;
      const { peakSlewTPerMPerS, diagnostics } = await checked(text);
      expect(diagnostics).toEqual([]);
      // The 4 µs grid adds up to 2 % to so short a lobe. Rising in half a step, it would have 240.
      expect(Math.abs(peakSlewTPerMPerS[0] / 120 - 1)).toBeLessThan(0.02);
    },
  );

  test('lobes 2 % under the slew limit, back to back and off the grid, draw no warning', async () => {
    const lobes = fc.array(
      fc.record({
        steps: fc.integer({ min: 2, max: 20 }),
        flat: fc.nat(5),
        delay: fc.nat(3),
        free: fc.boolean(),
      }),
      { minLength: 1, maxLength: 6 },
    );
    const perStep = 196 * 1e-5 * 42.576e6;
    const quiet = fc.asyncProperty(lobes, async (drawn) => {
      const blocks = drawn.map(({ steps, flat, delay, free }, i) => {
        const step = i % 2 ? -perStep : perStep;
        const rising = range(steps).map((j) => (j + 0.5) * step);
        const values = [...rising, ...range(flat).map(() => steps * step), ...rising.toReversed()];
        const shape = free ? { values } : { amplitude: steps * step, rise: 10 * steps, flat: 10 * flat };
        return { gx: { ...shape, delay: 10 * delay } };
      });
      const { diagnostics } = await checked(writeSeq(blocks));
      expect(diagnostics.filter(({ rule }) => rule !== 'pns')).toEqual([]);
    });
    await fc.assert(quiet, { seed: 13, numRuns: 20 });
  });
});

describe('seq-timing', () => {
  const conversionOf = (blocks: BlockSpec[]) => convert(saved(writeSeq(blocks)));

  test('measures TE to a partial echo, and not to the middle of its ADC', async () => {
    // The echo comes 200 µs into a plateau of 2,000.
    const { changes } = await conversionOf([
      hard(20),
      { gx: trap(-25, 100, 100) },
      { gx: { amplitude: 1e5, rise: 100, flat: 2000 }, adc: { samples: 100, dwell: 20, delay: 100 } },
    ]);
    expect(changes).toMatchObject([{ what: 'TE', writtenUs: expect.closeTo(180 + 300 + 100 + 200, -0.5) }]);
  });

  test('reports a gradient that moves although TE is kept', async () => {
    const { changes, movedGradients, scan } = await conversionOf([
      { ...hard(20), duration: 700 },
      { gx: trap(-25, 100, 100), duration: 600 },
      { gx: { amplitude: 1e5, rise: 100, flat: 2000 }, adc: { samples: 100, dwell: 20, delay: 100 } },
    ]);
    expect([changes, movedGradients]).toMatchObject([[], [{ block: 2 }]]);
    expect(scan.diagnostics).toMatchObject([
      { rule: 'seq-timing', message: expect.stringContaining('gradients are moved') },
    ]);
  });
});
