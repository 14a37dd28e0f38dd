import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { check, play, type Scan } from '../../src/index.js';
import { playsModule } from '../../src/interpreter/fields.js';
import { gradientsGaussPerCm } from '../../src/physics/gradients.js';
import { predownload } from '../../src/interpreter/predownload.js';
import { shots } from '../../src/interpreter/startseq.js';
import { asWritten } from '../../src/pulseq/ideal/as-written.js';
import { relativeError } from '../support/signal.js';
import { expectedSignal, signalOf, SPINS } from './oracle.js';
import { durationOf, lineOfBlock, range, sequenceOf, trap, type BlockSpec } from './seq-writer.js';
import * as examples from './sequences.js';

const { hard, slice } = examples;
const written = (blocks: BlockSpec[], waits = false) => asWritten(sequenceOf(blocks), waits);
const waveformCount = (scan: Scan) => scan.modules.reduce((sum, { mod }) => sum + mod.waveforms.length, 0);
const totalUs = (blocks: BlockSpec[]) => blocks.reduce((sum, block) => sum + durationOf(block), 0);

/** In cycles/m. */
function netMoment(scan: Scan) {
  const moment = [0, 0, 0];
  for (const shot of shots(predownload(scan))) {
    if (!playsModule(shot)) continue;
    gradientsGaussPerCm(shot).forEach(
      (g, axis) => (moment[axis] += g.reduce((a, b) => a + b) * 425_760 * 4e-6),
    );
  }
  return moment;
}

describe('closed forms', () => {
  test("a free decay has Pulseq's phases and frequencies, at the ADC's own times", async () => {
    const modulation = range(40).map((j) => 0.01 * j * j);
    const scan = written([
      { rf: { flipDeg: 30, duration: 8, delay: 101, phase: 0.7 }, duration: 130 },
      { adc: { samples: 40, dwell: 17.3, delay: 21, phase: 0.2, freq: 900, modulation } },
    ]);
    const expected = range(40).flatMap((j) => {
      const [sinceAdc, sincePulse] = [(j + 0.5) * 17.3e-6, (46 + (j + 0.5) * 17.3) * 1e-6];
      const phase =
        Math.PI / 2 - 0.7 + 0.2 + modulation[j] + 2 * Math.PI * (900 * sinceAdc - 150 * sincePulse);
      return [Math.cos(phase), Math.sin(phase)].map((part) => 0.5 * Math.exp(-sincePulse / 0.02) * part);
    });
    expect(relativeError(await signalOf(scan, [{ dfHz: 150, t2Ms: 20 }]), expected)).toBeLessThan(2e-4);
  });

  test('a Hahn echo refocuses to exp(−TE/T2), after 10,000 blocks that are off the raster', async () => {
    const wait = range(5000).map(() => ({ gx: trap(0.5, 10, 10) }));
    const scan = written([
      { rf: { flipDeg: 90, duration: 10 } },
      ...wait,
      { rf: { flipDeg: 180, duration: 10, phase: Math.PI / 2 } },
      ...wait,
      { adc: { samples: 1, dwell: 10 } },
    ]);
    const [re, im] = await signalOf(scan, [{ xMm: 40, dfHz: 200, t2Ms: 400 }]);
    expect(Math.hypot(re, im)).toBeCloseTo(Math.exp(-300.02 / 400), 3);
    expect(Math.atan2(im, re)).toBeCloseTo(Math.PI / 2, 2);
  });

  test('a far slice is where its frequency puts it, with its full flip angle', async () => {
    const scan = written([slice(30, { freq: 24_000 }), { adc: { samples: 1, dwell: 10 } }]);
    const sizeAt = async (zMm: number) => Math.hypot(...(await signalOf(scan, [{ zMm }])));
    expect(await sizeAt(30)).toBeCloseTo(0.5, 3);
    expect(await sizeAt(-30)).toBeLessThan(0.002);
  });

  test('a saturation pulse at −3.45 ppm takes the fat and leaves the water', async () => {
    const scan = written([
      { rf: { flipDeg: 90, duration: 16_000, sinc: true, freqPpm: -3.45 } },
      { adc: { samples: 1, dwell: 10 } },
    ]);
    const sizeAt = async (dfHz: number) => Math.hypot(...(await signalOf(scan, [{ dfHz }])));
    expect(await sizeAt(-3.45 * 3 * 42.576)).toBeCloseTo(1, 3);
    expect(await sizeAt(0)).toBeLessThan(0.01);
  });
});

describe('against a Bloch model that reads the blocks directly', () => {
  test.each(
    Object.entries({
      'gradient echo': examples.gre(10, 0),
      'EPI with ramp sampling and blips over the edges of blocks': examples.rampedEpi(),
      'multi-slice spin echo': examples.spinEcho(0, [-1, 1]),
      'balanced SSFP': examples.balanced(),
      'UTE with rotations': examples.ute(),
      'spirals as shapes': examples.spiral(false),
      'oversampled spirals with rotations': examples.spiral(true, true),
      'fat saturation': examples.fatSaturated(),
      MPRAGE: examples.mprage(),
      'a pulse and a readout in one block': [
        {
          rf: { flipDeg: 40, duration: 101 },
          gx: trap(90, 200, 500),
          adc: { samples: 50, dwell: 9, delay: 102 },
        },
      ],
      'ADC events that meet inside one sample': [
        hard(90),
        ...range(5).map((i) => ({ gx: trap(2, 20, 10), adc: { samples: 50, dwell: 1, phase: i } })),
      ],
    }),
  )('%s', async (_, blocks) => {
    const scan = written(blocks);
    expect(relativeError(await signalOf(scan), expectedSignal(blocks))).toBeLessThan(3e-3);
    const report = check(scan, { timing: 'ideal' });
    expect(report.ok).toBe(true);
    expect(report.durationUs - totalUs(blocks)).toBeOneOf([0, 2]);
  });

  test('any blocks at all', async () => {
    const tens = (least: number, most: number) => fc.integer({ min: least, max: most }).map((n) => 10 * n);
    const maybe = <T>(arbitrary: fc.Arbitrary<T>) => fc.option(arbitrary, { nil: undefined, freq: 2 });
    const gradient = maybe(
      fc.record({ amplitude: tens(-2e4, 2e4), rise: tens(4, 9), flat: tens(0, 9), delay: tens(0, 3) }),
    );
    const phase = fc.integer({ min: -3, max: 3 });
    const rf = fc.record({
      flipDeg: tens(1, 6),
      duration: tens(5, 20),
      delay: fc.nat(9),
      phase,
      freq: tens(-99, 99),
    });
    const adc = fc.record({
      samples: fc.integer({ min: 1, max: 30 }),
      dwell: fc.constantFrom(1, 2.5, 10),
      delay: fc.nat(9),
      phase,
    });
    const event = fc.oneof(fc.record({ rf }), fc.record({ adc }), fc.record({ duration: tens(0, 9) }));
    const block = fc
      .tuple(event, fc.record({ gx: gradient, gy: gradient, gz: gradient }))
      .map(([a, b]) => ({ ...a, ...b }));
    const near = SPINS.map((spin) => ({ ...spin, xMm: spin.xMm / 3, yMm: spin.yMm / 3 }));
    const holds = fc.asyncProperty(fc.array(block, { maxLength: 8 }), async (middle) => {
      const blocks = [hard(60), ...middle, { adc: { samples: 4, dwell: 5 } }];
      const [got, expected] = [await signalOf(written(blocks), near), expectedSignal(blocks, near)];
      expect(Math.max(...got.map((value, i) => Math.abs(value - expected[i])))).toBeLessThan(0.01);
    });
    await fc.assert(holds, { seed: 7, numRuns: 60 });
  });
});

describe('modules', () => {
  test('are as few for 64 lines as for 4', () => {
    expect(waveformCount(written(examples.gre(20, 30, 64)))).toBe(
      waveformCount(written(examples.gre(20, 30, 4))),
    );
  });

  test('are shared by rotated spirals, however they are stored', () => {
    for (const byExtension of [true, false]) {
      const readouts = written(examples.spiral(byExtension)).modules.filter(({ hasDaq }) => hasDaq);
      // One for each of the two ways in which a 10 µs raster meets ours.
      expect(readouts.flatMap(({ mod }) => mod.waveforms).length).toBeLessThanOrEqual(2);
    }
  });

  test('keep balanced gradients balanced', () => {
    const blocks = range(500).flatMap((i) => [
      { gx: trap(100 + i / 4, 130, 370), gy: trap(-77, 50, 200) },
      { gx: trap(-100 - i / 4, 200, 50), gy: trap(77, 170, 330) },
    ]);
    for (const moment of netMoment(written(blocks))) expect(Math.abs(moment)).toBeLessThan(0.1);
  });

  test('show no slew that the file does not have', () => {
    const { peakSlewTPerMPerS } = check(written([...examples.balanced(), ...examples.rampedEpi()]), {
      timing: 'ideal',
    });
    const steepest = [270e6 / 290 / 140, 133_333 / 30].map((hzPerMUs) => hzPerMUs / 42.576);
    steepest.forEach((slew, axis) => expect(peakSlewTPerMPerS[axis] / slew).toBeCloseTo(1, 2));
  });
});

describe('triggers', () => {
  const blocks = [
    { duration: 300_000 },
    { duration: 2000, ext: [['TRIGGERS', '2 1 0 2000']] },
    hard(90),
    { duration: 100, ext: [['TRIGGERS', '1 3 30 10']] },
  ] satisfies BlockSpec[];
  const timesOf = (scan: Scan, type: string) =>
    [...play(scan, { heartRateBpm: 120 })].filter((event) => event.type === type).map(({ timeUs }) => timeUs);

  test('come at once by default, with a note', () => {
    const scan = written(blocks);
    expect(timesOf(scan, 'rf')).toEqual([302_100]);
    expect(timesOf(scan, 'trigger-out')).toEqual([302_460]);
    expect(scan.diagnostics).toMatchObject([{ rule: 'seq-trigger', line: lineOfBlock(2) }]);
  });

  test('wait for a heartbeat where there is a heart rate', () => {
    expect(timesOf(written(blocks, true), 'rf')).toEqual([502_100]);
  });
});

test('a readout longer than a frame is whole in the raw data, with a warning', async () => {
  const scan = written([{ rf: { flipDeg: 90, duration: 20 } }, { adc: { samples: 100, dwell: 10_000 } }]);
  const signal = await signalOf(scan, [{ t2Ms: 1000 }]);
  expect(signal.at(-1)).toBeCloseTo(Math.exp(-0.995), 4);
  expect(scan.diagnostics).toMatchObject([{ rule: 'seq-frame', severity: 'warning' }]);
});

test('transmitting and receiving at once is refused', () => {
  const blocks = [{ duration: 10 }, { ...hard(10), adc: { samples: 10, dwell: 30 } }];
  expect(() => written(blocks)).toThrow(`test.seq:${lineOfBlock(2)}: error: block 2 transmits and receives`);
});

test('a block too long to sample is refused before it is', () => {
  expect(() => written([{ gx: trap(1, 10, 1e9) }])).toThrow(/more than 5,000,000 samples.*too-large/);
});
