import { describe, expect, test } from 'vitest';
import { check, COLUMN, play, simulate, spinsFrom, type Scan, type Settings } from '../../src/index.js';
import { toVersion2b } from '../../src/pulseq/v2b/convert.js';
import { writeAdcSamples } from '../../src/scan/formats/adc-samples.js';
import { decodeScan } from '../../src/scan/decode.js';
import { encodeScan } from '../../src/scan/encode.js';
import { relativeError } from '../support/signal.js';
import { expectedSignal, signalOf } from './oracle.js';
import { durationOf, lineOfBlock, range, sequenceOf, trap, turn, type BlockSpec } from './seq-writer.js';
import * as examples from './sequences.js';

const { gre, hard } = examples;
const converted = (blocks: BlockSpec[], settings: Settings = {}) => toVersion2b(sequenceOf(blocks), settings);
const column = ({ loop }: Scan, offset: number) =>
  range(loop.rows).map((i) => loop.values[i * loop.columns + offset]);
const shapeOf = ({ modules }: Scan) => modules.map(({ file, mod }) => `${file} ${mod.waveforms.length}`);

/** When each ADC event's first sample plays, by the interpreter's events. */
function readoutTimesUs(scan: Scan, settings: Settings = {}) {
  const starts = [...play(scan, settings)]
    .filter(({ type }) => type === 'gradient')
    .map(({ timeUs }) => timeUs);
  return scan.adcEvents!.map(({ row, firstSampleUs }) => starts[row - 1] + firstSampleUs);
}
const steps = (values: number[]) => values.slice(1).map((value, i) => value - values[i]);

/** The rules about the hardware judge the design, and not its conversion. */
const faultsOf = (scan: Scan, settings: Settings = {}) =>
  check(decodeScan(encodeScan(scan)), settings).diagnostics.filter(
    ({ severity, rule }) =>
      severity !== 'note' && !/^(pns|sar|slew-limit|gradient-limit|b1-limit|echo-spacing)$/.test(rule),
  );

describe('where the delays leave room', () => {
  test.each(
    Object.entries({
      'gradient echo': gre(700, 610),
      'EPI with ramp sampling': examples.rampedEpi(),
      'spin echo': examples.spinEcho(800),
      'multi-slice spin echo whose pulses must share a module': examples.spinEcho(0, [-1, 1]),
      'spirals as shapes': examples.spiral(false),
      'spirals with rotations': examples.spiral(true),
      'three echoes in one row': examples.multiEcho(700),
      'three echoes in three rows': examples.multiEcho(2500),
      'room that is split over two delays': [
        hard(30),
        { duration: 300 },
        { gx: trap(-20, 50, 100) },
        { duration: 300 },
        { gx: trap(40, 50, 640), adc: { samples: 16, dwell: 40, delay: 50 } },
        { duration: 900 },
      ],
      'a weak readout gradient': [
        hard(30),
        { duration: 600 },
        { gx: { amplitude: 39_050, rise: 400, flat: 6400 }, adc: { samples: 64, dwell: 100, delay: 400 } },
      ],
    }),
  )('%s is valid, keeps its times and gives the signal as written', async (_, blocks) => {
    const { scan, changes } = converted(blocks);
    expect(changes).toEqual([]);
    expect(faultsOf(scan)).toEqual([]);
    expect(relativeError(await signalOf(scan), expectedSignal(blocks))).toBeLessThan(0.01);
  });

  test.each<Settings>([
    {},
    { timing: 'toolbox' },
    { timing: 'interpreter' },
    { cvs: { start_core: 301, timessi: 130 } },
    { timing: 'interpreter', cvs: { timessi: 131 } },
  ])('a TR off the raster never drifts under %o', (settings) => {
    const { scan, changes } = converted(gre(700, 720, 200), settings);
    const times = readoutTimesUs(decodeAgain(scan), { timing: settings.timing });
    times.forEach((us, i) => expect(Math.abs(us - times[0] - i * 4670)).toBeLessThanOrEqual(4));
    expect(changes).toEqual([]);
  });

  test('the scan lasts as long as the sequence, even one that starts with a delay', () => {
    for (const blocks of [gre(700, 610), [{ duration: 50_000 }, ...gre(700, 610)]]) {
      expect(check(converted(blocks).scan).durationUs).toBe(
        blocks.reduce((us, block) => us + durationOf(block), 0),
      );
    }
  });
});

/** As it is read from its folder, so that the CVs come from timing.txt. */
const decodeAgain = (scan: Scan): Scan => ({ ...decodeScan(encodeScan(scan)), adcEvents: scan.adcEvents });

describe('where they leave none', () => {
  test('TE grows by what is reported, and the TR delay makes up for it', async () => {
    const { scan, changes } = converted(gre(0, 3000));
    expect(changes.map(({ what, block, writtenUs }) => [what, block, writtenUs])).toEqual(
      range(4).map((i) => ['TE', 4 + 6 * i, 1420]),
    );
    for (const us of steps(readoutTimesUs(scan))) expect(Math.abs(us - 6250)).toBeLessThanOrEqual(2);
    // A spin's phase tells the echo time that was played.
    const [re, im] = (await signalOf(scan, [{ dfHz: 100 }])).slice(16, 18);
    const [re0, im0] = (await signalOf(scan, [{ dfHz: 0 }])).slice(16, 18);
    const playedUs = Math.atan2(re * im0 - im * re0, re * re0 + im * im0) / (2e-6 * Math.PI * 100) - 20;
    expect(Math.abs(playedUs - changes[0].playedUs)).toBeLessThan(10);
    expect(scan.diagnostics).toMatchObject([
      { rule: 'seq-timing', severity: 'warning', count: 4, line: lineOfBlock(4) },
      { rule: 'seq-timing', message: expect.stringContaining('moved by +496 µs'), line: lineOfBlock(2) },
    ]);
    expect(check(scan).diagnostics.map(({ rule }) => rule)).toContain('seq-timing');
  });

  test('TR grows by what is reported', () => {
    const { scan, changes } = converted(gre(700, 0));
    expect(changes.map(({ what, writtenUs }) => [what, writtenUs])).toEqual(range(3).map(() => ['TR', 3950]));
    expect(steps(readoutTimesUs(scan))).toEqual(
      changes.map(({ playedUs }) => expect.closeTo(playedUs, -0.7)),
    );
  });

  test('MPRAGE keeps its inversion time and its outer TR', () => {
    const { scan, changes } = converted(examples.mprage());
    expect(changes.filter(({ what }) => what === 'spacing')).toEqual([]);
    const firsts = readoutTimesUs(scan).filter((_, i) => i % 4 === 0);
    for (const us of steps(firsts)) expect(Math.abs(us - 313_730)).toBeLessThanOrEqual(2);
    expect(faultsOf(scan)).toEqual([]);
  });

  test('fat saturation gets a module of its own, and only its distance from the excitation changes', () => {
    const { scan, changes } = converted(examples.fatSaturated());
    expect(changes.map(({ what }) => what)).toEqual(['spacing', 'spacing', 'spacing']);
    expect(column(scan, COLUMN.frequency).slice(0, 2)).toEqual([-441, 0]);
  });

  test('UTE reports its longer TE, and plays all spokes from one waveform', () => {
    const { scan, changes } = converted(examples.ute());
    expect(new Set(changes.map(({ what }) => what))).toEqual(new Set(['TE']));
    expect(shapeOf(scan)).toEqual(['tipdown.mod 1', 'readout.mod 1']);
  });
});

describe('modules', () => {
  test.each([true, false])(
    'spiral interleaves are one waveform and a rotation (extension: %s)',
    (byExtension) => {
      const { scan } = converted(examples.spiral(byExtension));
      expect(shapeOf(scan)).toEqual(['tipdown.mod 1', 'readout.mod 1']);
      expect(column(scan, COLUMN.rotation)[3] / 32766).toBeCloseTo(2.39996 / Math.PI, 3);
    },
  );

  test('blades of a phase-encoded readout are one waveform', async () => {
    const blocks = range(3).flatMap((blade) =>
      gre(700, 610).map((block) => ({ ...block, ext: [turn(0.4 + blade)] })),
    );
    const { scan } = converted(blocks);
    expect(shapeOf(scan)).toEqual(['tipdown.mod 1', 'readout.mod 1']);
    expect(relativeError(await signalOf(scan), expectedSignal(blocks))).toBeLessThan(0.01);
  });

  test('fifty lengths fit twenty modules, without a change of timing', async () => {
    const blocks = range(50).flatMap((i) => [
      hard(10, { duration: 100 + 20 * i }),
      { duration: 1500 },
      { gz: trap(50, 100, 20 * i), duration: 2600 },
      { adc: { samples: 4 + i, dwell: 10 }, duration: 1500 },
    ]);
    const { scan, changes } = converted(blocks);
    expect(scan.modules).toHaveLength(20);
    expect([changes, faultsOf(scan)]).toEqual([[], []]);
    expect(relativeError(await signalOf(scan), expectedSignal(blocks))).toBeLessThan(0.01);
  });

  test('a long run of pulses is cut to fit', () => {
    const { scan } = converted(range(400).map(() => hard(1)));
    expect(Math.max(...scan.modules.map(({ mod }) => mod.samples))).toBeLessThanOrEqual(32_767);
    expect(faultsOf(scan)).toEqual([]);
  });

  test('the required names exist without a pulse or a readout', () => {
    expect(faultsOf(converted([{ gx: trap(50, 100, 100) }]).scan)).toEqual([]);
  });

  test("full scale is the scanner's, and plays the same", async () => {
    const [blocks, settings] = [examples.multiEcho(700), { scanner: 'mr750w' } as const];
    const { scan } = converted(blocks, settings);
    expect(scan.modules.map(({ mod }) => mod.gMaxGaussPerCm)).toEqual([3.3, 3.3]);
    expect(faultsOf(scan, settings)).toEqual([]);
    expect(relativeError(await signalOf(scan, undefined, settings), expectedSignal(blocks))).toBeLessThan(
      0.01,
    );
  });
});

describe('is refused, with the blocks and the reason,', () => {
  const train = range(210).map(() => ({ gx: trap(9, 50, 540), adc: { samples: 54, dwell: 10, delay: 50 } }));
  test.each<[string, BlockSpec[], Settings, RegExp]>([
    ['gradients that never rest', examples.balanced(), {}, /blocks 1 to 22: the gradients stay on/],
    ['a long train', [hard(90), ...train], {}, /blocks 2 to 211: the readout train is too long/],
    ['a long gradient', [{ gx: trap(9, 50, 140_000) }], {}, /block 1: the waveforms run on too long/],
    ['a weak scanner', gre(700, 610), { scanner: 'hdx-whole' }, /blocks 1 to 2, .*43\.3 mT\/m/],
    ['only delays', [{ duration: 10 }], {}, /block 1: .*only delays/],
    ['an hour of waiting', [hard(9), { duration: 3600e6 }], {}, /block 1: .*32 bits/],
  ])('%s', (_, blocks, settings, reason) => {
    expect(() => converted(blocks, settings)).toThrow(reason);
    expect(() => converted(blocks, settings)).toThrow('--timing ideal');
  });
});

test('what version 2b cannot do is said', () => {
  const blocks = [
    { ...hard(9), ext: [['TRIGGERS', '2 1 0 10']] },
    { adc: { samples: 9, dwell: 10, delay: 600, freq: 50 } },
  ] satisfies BlockSpec[];
  expect(converted(blocks).scan.diagnostics).toMatchObject([
    { rule: 'seq-trigger', line: lineOfBlock(1) },
    { rule: 'seq-receiver', line: lineOfBlock(2) },
  ]);
});

test("the sample map leads from a saved scan's frames to the file's own samples", async () => {
  const blocks = examples
    .rampedEpi()
    .map((block, i) => (block.adc ? { ...block, adc: { ...block.adc, phase: i, freq: 700 } } : block));
  const { scan } = converted(blocks);
  const { version, layouts, events } = JSON.parse(writeAdcSamples(scan));
  const saved = decodeScan(encodeScan(scan));
  const spin = { xMm: 4, yMm: 30, zMm: 0, dfHz: 10, pd: 1, t1Ms: 900, t2Ms: 80 };
  const { data } = await simulate(saved, { phantom: spinsFrom([spin]), threads: 1 });
  const got = (events as number[][]).flatMap(([, , , , layout, phaseRad]) => {
    const { samples, first, step, frequencyHz } = layouts[layout];
    return range(samples).flatMap((j) => {
      const [at, share] = [Math.floor(first + j * step), (first + j * step) % 1];
      const [re, im] = [0, 1].map(
        (part) => (1 - share) * data[2 * at + part] + share * data[2 * at + 2 + part],
      );
      const rad = 2 * Math.PI * frequencyHz * (j + 0.5) * step * 4e-6 - phaseRad;
      return [re * Math.cos(rad) - im * Math.sin(rad), re * Math.sin(rad) + im * Math.cos(rad)];
    });
  });
  expect([version, events[0].slice(0, 4)]).toEqual([1, [2, 1, 0, 1]]);
  expect(relativeError(got, expectedSignal(blocks, [spin]))).toBeLessThan(0.005);
});
