import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { run, simulate, spinsFrom, type AdcEvent } from '../../src/index.js';
import { readNpy, readPfile, rounded, spins, viewScan } from '../run/fixtures.js';
import { scratch } from '../support/cli.js';
import { angle, daqModule, fidScan, hardPulse, scanOf } from '../support/scans.js';
import { relativeError } from '../support/signal.js';

/** After a 90° pulse, its signal is i for ever. */
const still = spinsFrom([{ xMm: 0, yMm: 0, zMm: 0, t1Ms: Infinity, t2Ms: Infinity }]);
const turned = (samples: number, phaseRad: (j: number) => number) =>
  Array.from({ length: samples }, (_, j) => [-Math.sin(phaseRad(j)), Math.cos(phaseRad(j))]).flat();

describe('demodulation', () => {
  test.each([
    [2, 0],
    [6, 5000],
  ] as const)('version %i takes off the receive phase, and adds %i Hz', async (version, hz) => {
    const rows = [
      { module: 1 },
      { module: 2, acquire: 1, receivePhase: angle(Math.PI / 3), frequency: 5000 },
    ];
    const scan = scanOf([hardPulse(90), daqModule({ samples: 64 })], rows, { version });
    const { data } = await simulate(scan, { phantom: still });
    const expected = turned(64, (j) => -Math.PI / 3 + 2 * Math.PI * hz * (j + 0.5) * 4e-6);
    expect(relativeError(data, expected)).toBeLessThan(1e-5);
  });

  test("a Pulseq file's ADC events go to the raw signal and its frames to the Pfile, both zero-filled", async () => {
    const modulationRad = Float32Array.of(0, 0.5, -1);
    const adcEvents: AdcEvent[] = [
      { row: 2, samples: 3, firstSampleUs: 5, dwellUs: 10, phaseRad: 1, frequencyHz: 2000, modulationRad },
      { row: 2, samples: 5, firstSampleUs: 40, dwellUs: 3, phaseRad: 0, frequencyHz: 0 },
    ];
    const modules = [hardPulse(90), daqModule({ samples: 20 }), daqModule({ samples: 6, file: 'short.mod' })];
    const rows = [{ module: 1 }, { module: 2, acquire: 1 }, { module: 3, acquire: 1, view: 2 }];
    const scan = scanOf(modules, rows, { adcEvents, asWritten: true });
    const [out, raw] = ['P.7', 'raw.npy'].map((name) => join(scratch(), name));
    await run(scan, { phantom: still, out, raw, gain: 100, reverse: false });

    const { shape, data } = readNpy(raw);
    const first = turned(3, (j) => -1 - modulationRad[j] + 2 * Math.PI * 2000 * (j + 0.5) * 10e-6);
    expect(shape).toEqual([2, 1, 5]);
    expect(relativeError(data, [...first, 0, 0, 0, 0, ...turned(5, () => 0)])).toBeLessThan(1e-5);
    expect((await simulate(scan, { phantom: still })).data).toEqual(data);
    const short = turned(6, () => 0);
    expect(readPfile(out).view(0, 1, 0, 2)).toEqual([...rounded(short, 100), ...Array(28).fill(0)]);

    const noisy = async (withRaw: boolean) => {
      await run(scan, { phantom: still, out, raw: withRaw ? raw : undefined, noise: 0.1 });
      return readPfile(out).data;
    };
    expect(await noisy(true)).toEqual(await noisy(false));
  });
});

test('the .npy header is as NumPy specifies it', async () => {
  const raw = join(scratch(), 'raw.npy');
  await run(viewScan(3), { phantom: spins(2), coils: 2, out: false, raw });
  const { header, data } = readNpy(raw);
  expect(header.slice(0, 8)).toBe('\x93NUMPY\x01\x00');
  expect(header.slice(10)).toMatch(
    /^\{'descr': '<c8', 'fortran_order': False, 'shape': \(3, 2, 32\), \} *\n$/,
  );
  expect(header.length % 64).toBe(0);
  expect(data.length).toBe(2 * 3 * 2 * 32);
});

describe('noise', () => {
  const scan = fidScan({ views: 50, samples: 1000 });
  const noiseOf = async (options: { seed?: number; coils?: number }) => {
    const clean = await simulate(scan, { phantom: still, ...options });
    const noisy = await simulate(scan, { phantom: still, noise: 3, ...options });
    return noisy.data.map((value, i) => (value - clean.data[i]) / 3);
  };
  const mean = (values: Float32Array, f: (value: number, i: number) => number) =>
    values.reduce((sum, value, i) => sum + f(value, i), 0) / values.length;

  test('is Gaussian, with the given deviation in each part, and white', async () => {
    const noise = await noiseOf({ coils: 2 });
    // Each bound is about 4.5 standard errors.
    expect(Math.abs(mean(noise, (x) => x))).toBeLessThan(0.01);
    for (const part of [0, 1]) {
      const values = noise.filter((_, i) => i % 2 === part);
      expect(Math.abs(mean(values, (x) => x * x) - 1)).toBeLessThan(0.02);
    }
    expect(Math.abs(mean(noise, (x) => x ** 4) - 3)).toBeLessThan(0.1);
    // The other part, the next sample, the next coil and the next acquisition.
    for (const lag of [1, 2, 2000, 4000]) {
      expect(Math.abs(mean(noise, (x, i) => x * noise[(i + lag) % noise.length]))).toBeLessThan(0.01);
    }
  });

  test('repeats with its seed, and is new with another', async () => {
    const noise = await noiseOf({ seed: 7 });
    expect(relativeError(await noiseOf({ seed: 7 }), noise)).toBe(0);
    for (const seed of [8, 7 + 2 ** 32]) {
      const other = await noiseOf({ seed });
      expect(Math.abs(mean(noise, (x, i) => x * other[i]))).toBeLessThan(0.015);
    }
  });
});
