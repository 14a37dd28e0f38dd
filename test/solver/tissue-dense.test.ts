import { describe, expect, test } from 'vitest';
import { relativeError } from '../support/signal.js';
import { blob } from './blob.js';
import { withoutSafeguard } from './differential/trial.js';
import { CYCLES_PER_MM, filled, kick, lobe, moduleOf, repeat, scanOf, sinc, solved } from './support.js';

const spoiling = (i: number) => ({ transmitPhase: (58.5 * i * (i + 1)) % 360 });
/** Through the centre of k-space along x, with a phase encode on y that `gy` scales. */
const readout = moduleOf({
  daq: 160,
  gx: [...lobe(-0.1, 30), ...lobe(0.2, 100), ...lobe(-0.1, 30)],
  gy: [...lobe(0.1, 30), ...filled(100, 0), ...lobe(-0.1, 30)],
});
const spoiler = moduleOf({ gz: lobe(1, 150) });
const selective = (rho: number[], gz = 1, theta: number[] = []) =>
  moduleOf({ rho, theta, gz: [...filled(rho.length, gz), ...filled(rho.length / 2, -gz)] });
const spoiled = (pulses, shots = 16, row = {}) =>
  scanOf(
    repeat(shots, (i) => [
      ...[pulses].flat().map((module) => ({ module, ...spoiling(i), ...row })),
      { module: readout, gy: Math.sin(i) },
      { module: spoiler, textra: 4000 },
    ]),
  );

async function expectAgreement(
  scan,
  object,
  stepsMm: number[],
  { voxelMm = 2, turnDeg = 0, ...options } = {},
) {
  const tissue = await solved(scan, object.tissue(voxelMm, turnDeg), options);
  const error = relativeError(tissue.all, (await solved(scan, object.spins(stepsMm), options)).all);
  console.info(`error ${error.toExponential(1)}, estimated ${tissue.report.estimatedError.toExponential(1)}`);
  expect(error).toBeLessThan(0.01);
  expect(error).toBeLessThan(Math.max(2 * tissue.report.estimatedError, 1e-3));
  expect(tissue.report.diagnostics).toEqual([]);
}

const FINE_Z = [2.5, 2.5, 0.047];

describe('tissue agrees within 1 % with densely packed spins', () => {
  test('for a hard pulse', () =>
    expectAgreement(spoiled(moduleOf({ rho: filled(40, 0.2) })), blob({ dfHz: 300 }), FINE_Z));

  test('for a slice thinner than a voxel, off centre', () =>
    expectAgreement(
      spoiled(selective(sinc(50, 400, 4), 4), 10, { frequency: 2500 }),
      blob({}),
      [2.5, 2.5, 0.03],
    ));

  test('for a slab, on several coils', () =>
    expectAgreement(spoiled(selective(sinc(25, 200, 6), 0.6)), blob({}), FINE_Z, { coils: 5 }));

  test('for a slice that is oblique to the grid', () =>
    expectAgreement(spoiled(selective(sinc(40, 300, 4), 2), 10), blob({}), FINE_Z, { turnDeg: 30 }));

  test('for a multiband pulse', () => {
    const rho = sinc(60, 500, 4).map((value, i) => value * Math.cos(2 * Math.PI * 3000 * 4e-6 * (i - 249.5)));
    return expectAgreement(spoiled(selective(rho, 2), 10), blob({}), FINE_Z);
  });

  test('after a slice-selective adiabatic inversion', () => {
    const times = repeat(1500, (i) => [(10 * (i + 0.5)) / 1500 - 5]);
    const theta = times
      .map((t) => 5 * Math.log(1 / Math.cosh(t)))
      .map((phase) => Math.atan2(Math.sin(phase), Math.cos(phase)));
    const inversion = moduleOf({ rho: times.map((t) => 0.24 / Math.cosh(t)), theta, gz: filled(1500, 1) });
    const scan = scanOf([
      { module: inversion },
      { module: spoiler },
      { module: spoiler },
      { module: kick(30) },
      { module: readout },
    ]);
    return expectAgreement(scan, blob({ b1: (x) => 1 + x / 100 }), FINE_Z);
  });

  test('with an off-resonant pulse under a B1 map', () => {
    const fermi = moduleOf({
      rho: repeat(1000, (i) => [0.2 / (1 + Math.exp((Math.abs(i - 499.5) - 380) / 20))]),
    });
    const scan = scanOf(
      repeat(6, (i) => [
        { module: kick(30) },
        { module: fermi, frequency: i % 2 ? 4000 : -4000 },
        { module: readout, gy: 0 },
        { module: spoiler },
      ]),
    );
    return expectAgreement(scan, blob({ b1: (x, y) => 1 + x / 60 + y / 90 }), [2, 2, 0.11]);
  });

  test('for a slice-selective spin echo in one module', () => {
    const [excite, refocus] = [sinc(90, 500, 4), sinc(180, 1000, 4)];
    const crusher = lobe(1.2, 250);
    const pair = moduleOf({
      rho: [...excite, ...filled(500, 0), ...refocus],
      gz: [...filled(500, 1), ...filled(250, -1), ...crusher, ...filled(1000, 0.5), ...crusher],
    });
    return expectAgreement(spoiled(pair, 4), blob({ dfHz: 40 }), FINE_Z);
  });

  const spiralIn = (samples: number, reach: number, turns: number) => {
    const at = (i: number, phase: number) =>
      reach * (1 - i / samples) * Math.cos((2 * Math.PI * turns * i) / samples + phase);
    return [0, Math.PI / 2].map((phase) =>
      repeat(samples, (i) => [(at(i + 1, phase) - at(i, phase)) / CYCLES_PER_MM]),
    );
  };

  test('for a 2D-selective pulse', () => {
    const [gx, gy] = spiralIn(1200, 0.12, 6);
    const rho = gx.map((_, i) => 0.03 * Math.hypot(gx[i], gy[i]) * Math.exp(-3 * (1 - i / 1200) ** 2));
    return expectAgreement(
      spoiled(moduleOf({ rho, gx, gy }), 8),
      blob({ centreMm: [2, -1, 0] }),
      [1.2, 1.2, 0.11],
    );
  });

  test('for a 3D tailored pulse', () => {
    const [gx, gy] = spiralIn(600, 0.015, 3);
    const gz = repeat(600, (i) => [0.15 * Math.cos(i / 30)]);
    const pulse = moduleOf({
      rho: filled(600, 0.015),
      theta: repeat(600, (i) => [Math.sin(i / 70)]),
      gx,
      gy,
      gz,
    });
    return expectAgreement(spoiled(pulse, 8), blob({ sigmaMm: [5, 5, 5] }), [3, 3, 0.11]);
  });

  const b0 = { dfHz: (x, y, z) => 4 * x - 3 * y + 2 * z + 0.2 * x * y };

  test('under a B0 map', () =>
    expectAgreement(spoiled(selective(sinc(30, 300, 4), 1.5)), blob(b0), [2, 2, 0.047]));

  test('under a B0 map, over a long readout', () => {
    const zigzag = moduleOf({ daq: 4000, gx: repeat(20, (i) => lobe(i % 2 ? -0.15 : 0.15, 200)) });
    return expectAgreement(scanOf([{ module: kick(90) }, { module: zigzag }]), blob(b0), [1, 1, 1]);
  });

  test.each([0.0002, 0.0005, 0.002, 0.008])('in SSFP that is unbalanced by %f cycles/mm', (sizeOverFloor) => {
    const [pulse, rest] = [kick(40), moduleOf({ gx: lobe(sizeOverFloor, 30) })];
    const scan = scanOf(
      repeat(60, (i) => [
        { module: pulse, transmitPhase: 180 * (i % 2) },
        { module: readout, gy: Math.sin(i) },
        { module: rest, textra: 3000 },
      ]),
    );
    return expectAgreement(scan, blob({ t2Ms: 60, dfHz: 70, centreMm: [1, -5, 1] }), [0.5, 2.5, 2.5]);
  });

  test('under a B0 map, in balanced SSFP', () => {
    const pulse = kick(40);
    const scan = scanOf(
      repeat(60, (i) => [
        { module: pulse, transmitPhase: 180 * (i % 2) },
        { module: readout, gy: Math.sin(i), textra: 3000 },
      ]),
    );
    return expectAgreement(scan, blob({ t2Ms: 30, dfHz: (x) => 100 + 2 * x }), [0.5, 2.5, 2.5], {
      voxelMm: 1,
    });
  });

  test('under maps of T1, T2 and B1', () => {
    const maps = {
      t1Ms: (x) => 500 * Math.exp(x / 15),
      t2Ms: (_, y) => 25 * Math.exp(y / 10),
      b1: (_x, _y, z) => 1 + z / 40,
    };
    return expectAgreement(spoiled(kick(40)), blob(maps), FINE_Z);
  });

  test('with shifted echoes', () => {
    const [before, pulse] = [moduleOf({ gz: lobe(-1, 150) }), kick(25)];
    const scan = scanOf(
      repeat(10, (i) => [
        { module: pulse },
        { module: before },
        { module: readout, gy: Math.sin(i) },
        { module: spoiler },
        { module: spoiler },
      ]),
    );
    return expectAgreement(scan, blob({ dfHz: 30 }), FINE_Z);
  });

  test('with rotated readouts that are not rewound', () => {
    const [spoke, pulse] = [moduleOf({ daq: 100, gx: lobe(0.1, 100) }), kick(20)];
    const scan = scanOf(
      repeat(12, (i) => [
        { module: pulse, ...spoiling(i) },
        { module: spoke, rotation: (111.246 * i) % 180, textra: 5000 },
      ]),
    );
    return expectAgreement(scan, blob({}), [0.6, 0.6, 2.5]);
  });
});

test('spokes that are not quite rewound are right before any state is refined', async () => {
  const spoke = moduleOf({ daq: 32, gx: [...lobe(0.05, 16), ...lobe(-0.0498, 16)] });
  const pulse = kick(8);
  const scan = scanOf(
    repeat(250, (i) => [
      { module: pulse, ...spoiling(i) },
      { module: spoke, rotation: (111.246 * i) % 180 },
      { module: spoiler, textra: 3000 },
    ]),
  );
  const object = blob({ t1Ms: 3000, t2Ms: 500 });
  const truth = await solved(scan, object.spins([3, 3, 1 / 251.37]));
  const first = await withoutSafeguard('states', () => solved(scan, object.tissue()));
  expect(relativeError(first.all, truth.all)).toBeLessThan(3e-3);
});
