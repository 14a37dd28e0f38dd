import { describe, expect, test } from 'vitest';
import { phantomFromArrays } from '../../src/index.js';
import { predownload } from '../../src/interpreter/predownload.js';
import { solve } from '../../src/solver/solve.js';
import { relativeError } from '../support/signal.js';
import { blob } from './blob.js';
import { filled, kick, lobe, magnitude, moduleOf, repeat, scanOf, sinc, solved } from './support.js';

const look = moduleOf({ daq: 4 });
const spoiler = moduleOf({ gx: lobe(1, 200) });
/** Eight voxels of 1 mm, and so a magnetisation of 8. They hold nothing finer, so a spoiler leaves nothing. */
const voxel = (tissue) =>
  phantomFromArrays({ size: [2, 2, 2], tissues: [{ density: filled(8, 1), ...tissue }] });

describe('closed forms', () => {
  test.each([
    [30, 600, 100],
    [60, 1500, 800],
    [8, 900, 50],
  ])('the unspoiled FID and echo steady states at %i°, T1 %i ms, T2 %i ms', async (flipDeg, t1Ms, t2Ms) => {
    const pulse = kick(flipDeg);
    const scan = scanOf(
      repeat(800, () => [
        { module: pulse },
        { module: look },
        { module: spoiler, textra: 9164 },
        { module: look },
      ]),
    );
    const { windows, report } = await solved(scan, voxel({ t1Ms, t2Ms }));
    const [e1, e2, cos] = [Math.exp(-10 / t1Ms), Math.exp(-10 / t2Ms), Math.cos((flipDeg * Math.PI) / 180)];
    const p = 1 - e1 * cos - e2 * e2 * (e1 - cos);
    const r = (1 - e2 * e2) / Math.sqrt(p * p - (e2 * (1 - e1) * (1 + cos)) ** 2);
    const tan = Math.tan((flipDeg * Math.PI) / 360);
    expect(magnitude(windows[1598]) / (8 * tan * (1 - (e1 - cos) * r))).toBeCloseTo(1, 2);
    expect(magnitude(windows[1599], 3) / (8 * tan * (1 - (1 - e1 * cos) * r))).toBeCloseTo(1, 2);
    expect(report).toMatchObject({ method: 'tissue', diagnostics: [] });
  });

  const DELTA_SAMPLES = 5000;
  const diffusing = moduleOf({ gy: filled(DELTA_SAMPLES, 5) });
  /** Stejskal and Tanner's b, in ms/µm², for lobes of 20 ms whose starts are `apartMs` apart. */
  const bValue = (amplitude: number, apartMs: number) =>
    (2 * Math.PI * 4257.6 * 5e-4 * amplitude * 0.02) ** 2 * (apartMs - 20 / 3);

  test.each([0.3, 0.8])('exp(−bD) in a spin echo, at a gradient of %f', async (gy) => {
    const scan = scanOf([
      { module: kick(90) },
      { module: diffusing, gy, textra: 9996 },
      { module: kick(180) },
      { module: diffusing, gy },
      { module: look },
    ]);
    const uniform = await solved(scan, voxel({ adcUm2PerMs: 1.1 }));
    expect(magnitude(uniform.windows[0]) / (8 * Math.exp(-1.1 * bValue(gy, 30)))).toBeCloseTo(1, 3);

    const adc = repeat(30, (i) => [0.1 * i]);
    const mapped = await solved(
      scan,
      phantomFromArrays({ size: [30, 1, 1], tissues: [{ density: filled(30, 1), adcUm2PerMs: adc }] }),
    );
    expect(
      magnitude(mapped.windows[0]) / adc.reduce((sum, d) => sum + Math.exp(-d * bValue(gy, 30)), 0),
    ).toBeCloseTo(1, 2);
  });

  test('exp(−bD) in a stimulated echo, which diffuses while it is stored along z', async () => {
    const pulse = kick(90);
    const scan = scanOf([
      { module: pulse },
      { module: diffusing, gy: 0.3 },
      { module: pulse },
      { module: spoiler, textra: 99_192 },
      { module: pulse },
      { module: diffusing, gy: 0.3 },
      { module: look },
    ]);
    const { windows } = await solved(scan, voxel({ adcUm2PerMs: 0.8 }));
    expect(magnitude(windows[0]) / (4 * Math.exp(-0.8 * bValue(0.3, 120)))).toBeCloseTo(1, 3);
  });

  test('exp(−bD) under gradients within the window', async () => {
    const bipolar = moduleOf({
      daq: 10_004,
      gy: [...filled(DELTA_SAMPLES, 5), ...filled(DELTA_SAMPLES, -5)],
    });
    const { windows } = await solved(
      scanOf([{ module: kick(90) }, { module: bipolar }]),
      voxel({ adcUm2PerMs: 1 }),
    );
    expect(magnitude(windows[0], 10_002) / (8 * Math.exp(-bValue(1, 20)))).toBeCloseTo(1, 2);
  });

  test.each([
    ['one value', [12, 12]],
    ['a map', [8, 30]],
  ])('T2′ as %s decays an FID, and refocuses in a spin echo', async (_, t2PrimeMs) => {
    const long = moduleOf({ daq: 5000 });
    const scan = scanOf([
      { module: kick(90) },
      { module: long },
      { module: kick(180), transmitPhase: 90, textra: 10_000 },
      { module: long },
    ]);
    const phantom = phantomFromArrays({
      size: [2, 1, 1],
      tissues: [{ density: [1, 1], t2Ms: 80, t2PrimeMs }],
    });
    const { windows } = await solved(scan, phantom);
    const expected = (ms: number, dephasedMs: number) =>
      Math.exp(-ms / 80) * t2PrimeMs.reduce((sum, t) => sum + Math.exp(-Math.abs(dephasedMs) / t), 0);
    const sizes = (window: Float32Array) => repeat(5000, (j) => [magnitude(window, j)]);
    expect(
      relativeError(
        sizes(windows[0]),
        repeat(5000, (j) => [expected(0.004 * (j + 1), 0.004 * (j + 1))]),
      ),
    ).toBeLessThan(3e-3);
    expect(
      relativeError(
        sizes(windows[1]),
        repeat(5000, (j) => [expected(30.008 + 0.004 * j, 0.004 * j - 10)]),
      ),
    ).toBeLessThan(3e-3);
  });

  test('a single plane thicker than the slice gives the slice its thickness', async () => {
    const pulse = moduleOf({ rho: sinc(5, 500, 8), gz: [...filled(500, 3), ...filled(250, -3)] });
    const plane = phantomFromArrays({ size: [1, 1, 1], voxelMm: [1, 1, 20], tissues: [{ density: [1] }] });
    const { windows } = await solved(scanOf([{ module: pulse }, { module: look }]), plane);
    const thicknessMm = 8 / 0.002 / (3 * 425.76);
    expect(magnitude(windows[0]) / (thicknessMm * Math.sin(Math.PI / 36))).toBeCloseTo(1, 1.5);
  });

  test('a single plane is a uniform slab, whose spectrum across it is a sinc', async () => {
    const plane = phantomFromArrays({ size: [1, 1, 1], voxelMm: [1, 1, 5], tissues: [{ density: [1] }] });
    const scan = scanOf([
      { module: kick(90) },
      { module: moduleOf({ gz: lobe(0.3, 100) }) },
      { module: look },
    ]);
    expect(magnitude((await solved(scan, plane)).windows[0])).toBeCloseTo(5 / (1.5 * Math.PI), 2);
  });

  test('T2′ spoils a long saturation as a Lorentzian line of spins does', async () => {
    const saturate = moduleOf({ rho: filled(2000, 90 / (2000 * 360 * 4257.6 * 4e-6)) });
    const scan = scanOf([{ module: saturate }, { module: spoiler }, { module: kick(90) }, { module: look }]);
    const { windows, report } = await solved(scan, voxel({ t2PrimeMs: 10 }));
    // Rabi's formula for Mz after 8 ms at 31.25 Hz, at the quantiles of a line of half width 1 / (2π T2′).
    const left = repeat(20_000, (i) => {
      const hz = Math.hypot(31.25, Math.tan(Math.PI * ((i + 0.5) / 20_000 - 0.5)) / (2 * Math.PI * 0.01));
      return [1 - 2 * ((31.25 / hz) * Math.sin(Math.PI * hz * 0.008)) ** 2];
    }).reduce((sum, mz) => sum + mz / 20_000, 0);
    expect(left).toBeGreaterThan(0.1);
    expect(Math.abs(magnitude(windows[0]) / (8 * left) - 1)).toBeLessThan(0.01);
    expect(report.diagnostics).toEqual([]);
  });

  test('receive maps weight each channel', async () => {
    const receive = [{ re: [1, 0], im: [0, 2] }, { re: 300 }];
    const { windows } = await solved(
      scanOf([{ module: kick(90) }, { module: look }]),
      phantomFromArrays({ size: [2, 1, 1], tissues: [{ density: [1, 3], receive }] }),
    );
    expect(
      relativeError(
        [0, 1, 8, 9].map((i) => windows[0][i]),
        [-6, 1, 0, 1200],
      ),
    ).toBeLessThan(1e-5);
    expect(windows[0][0]).toBeCloseTo(-6, 3);
  });
});

describe('a tissue run', () => {
  const pulse = moduleOf({ rho: sinc(30, 200, 4), gz: [...filled(200, 2), ...filled(100, -2)] });
  const readout = moduleOf({ daq: 100, gx: lobe(0.7, 100), gy: [...lobe(0.1, 20), ...lobe(-0.1, 20)] });
  const scan = (row = {}) =>
    scanOf(
      repeat(20, (i) => [
        { module: pulse, ...row },
        { module: readout, gy: Math.sin(i) },
      ]),
    );
  const [a, b] = [blob({ dfHz: (x) => 5 * x }).tissue(), blob({ t2Ms: 300 }).tissue()];
  const phantom = { ...a, tissues: [...a.tissues, ...b.tissues, ...b.tissues] };

  test('gives the same bytes and estimate on 1, 2 and 4 threads', async () => {
    const runs = await Promise.all(
      [1, 2, 4].map((threads) => solved(scan(), phantom, { threads, coils: 2 })),
    );
    expect(runs.map(({ report }) => report.threads)).toEqual([1, 2, 4]);
    for (const { all, report } of runs.slice(1)) {
      expect(Buffer.from(all.buffer).equals(Buffer.from(runs[0].all.buffer))).toBe(true);
      expect(report.estimatedError).toBe(runs[0].report.estimatedError);
    }
  });

  test.each([2, 7])('is the sum of its %i shards', async (count) => {
    const whole = (await solved(scan(), phantom)).all;
    const sum = new Float64Array(whole.length);
    for (let index = 0; index < count; index++) {
      const { all } = await solved(scan(), phantom, { shard: { index, count }, threads: 1 });
      expect(relativeError(all, whole)).toBeGreaterThan(0.1);
      all.forEach((value, i) => (sum[i] += value));
    }
    expect(relativeError(sum, whole)).toBeLessThan(1e-6);
  });

  test('answers an abort while it plans, before any window', async () => {
    const stop = new AbortController();
    setTimeout(() => stop.abort());
    const program = predownload(scan(), { timing: 'ideal' });
    const run = solve(program, phantom, { signal: stop.signal, threads: 1 }, () => expect.unreachable());
    await expect(run).rejects.toMatchObject({ name: 'AbortError' });
  });

  test('says when the slice misses the phantom', async () => {
    const { report } = await solved(scan({ frequency: 60_000 }), phantom);
    expect(report.diagnostics.map(({ rule }) => rule)).toEqual(['no-signal']);
  });

  test('refuses the reference solver', () =>
    expect(solved(scan(), phantom, { solver: 'reference' })).rejects.toThrow(/point spins/));
});
