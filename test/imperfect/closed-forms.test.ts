import { describe, expect, test } from 'vitest';
import { GAMMA_HZ_PER_GAUSS, spinsFrom } from '../../src/index.js';
import { filterOf } from '../../src/physics/imperfections/response.js';
import { ringCoils } from '../../src/solver/coils.js';
import { filled, kick, moduleOf, scanOf, sinc, solved, uniform } from '../solver/support.js';
import { relativeError } from '../support/signal.js';
import { delayed, eddying, girfOf } from './support.js';

/** 2.5 G/cm is a whole number in the file. In Hz/mm, and in T/m. */
const G = 2.5;
const HZ_PER_MM = (GAMMA_HZ_PER_GAUSS * G) / 10;
const LOBE = 250;
const LOBE_S = LOBE * 4e-6;
const bipolar = [...filled(LOBE, G), ...filled(LOBE, -G)];
const listen = moduleOf({ daq: 4 });

/** The turns of a sample against the same of another window, within ±½. */
function turnsOf(window: Float32Array, against: Float32Array, sample = 0) {
  const angle = (of: Float32Array) => Math.atan2(of[2 * sample + 1], of[2 * sample]);
  const turns = (angle(against) - angle(window)) / (2 * Math.PI);
  return turns - Math.round(turns);
}

describe.each(['reference', 'fast'])('the %s solver', (solver) => {
  /** What gradients do to a spin's phase, as against a scan without them. */
  async function phaseFrom(gradients: object, spin: object, settings = {}, sample = 0, after = listen) {
    const module = moduleOf(gradients);
    const play = async (on: number) => {
      const rows = [{ module: kick(90) }, { module, gx: on, gy: on, gz: on }, { module: after }];
      return (await solved(scanOf(rows), spinsFrom([spin]), { solver, ...settings })).windows[0];
    };
    return turnsOf(await play(1), await play(0), sample);
  }

  test('a bipolar pair turns a moving spin by −γ·G·v·δ²', async () => {
    const expected = -HZ_PER_MM * 300 * LOBE_S ** 2;
    expect(expected).toBeLessThan(-0.3);
    expect(await phaseFrom({ gy: bipolar }, { yMm: 17, vyMmPerS: 300 })).toBeCloseTo(expected, 4);
    const motion = [0, 1].map((timeS) => ({ timeS, shiftMm: [0, 300 * timeS, 0], rotationDeg: [0, 0, 0] }));
    expect(await phaseFrom({ gy: bipolar }, { yMm: 17 }, { motion })).toBeCloseTo(expected, 4);
  });

  test('a bipolar lobe leaves the concomitant phase γ·Bc·2δ', async () => {
    const [x, y, z] = [0.05, -0.07, 0.09];
    const turns = (gx: number, gy: number, gz: number) =>
      ((GAMMA_HZ_PER_GAUSS * 1e4 * 2 * LOBE_S) / (2 * 3)) *
      ((gx * z - (gz * x) / 2) ** 2 + (gy * z - (gz * y) / 2) ** 2);
    const spin = { xMm: 1000 * x, yMm: 1000 * y, zMm: 1000 * z };
    const [g, on] = [G / 100, { concomitant: true }];
    expect(turns(g, 0, 0)).toBeGreaterThan(0.05);
    expect(await phaseFrom({ gx: bipolar }, spin, on)).toBeCloseTo(turns(g, 0, 0), 4);
    expect(await phaseFrom({ gx: bipolar, gy: bipolar, gz: bipolar }, spin, on)).toBeCloseTo(
      turns(g, g, g),
      4,
    );
    expect(await phaseFrom({ gz: bipolar }, spin, { ...on, rotationDeg: 'sagittal' })).toBeCloseTo(
      turns(g, 0, 0),
      4,
    );
  });

  test('the tail of an eddy current runs on into later rows, on another axis or in B0', async () => {
    // After a lobe of length δ, the area still owed at time t is −a·G·τ·(1 − e^(−δ/τ))·e^(−t/τ).
    const tauUs = 700;
    const owedS = (us: number) =>
      -tauUs * 1e-6 * -Math.expm1((-LOBE_S * 1e6) / tauUs) * Math.exp(-us / tauUs);
    for (const sample of [0, 150]) {
      const phase = (amplitude: number, to: string) =>
        phaseFrom(
          { gx: filled(LOBE, G) },
          { zMm: 40 },
          { gradientResponse: { x: { eddy: [{ amplitude, tauUs, to }] } } },
          sample,
          moduleOf({ daq: 200 }),
        );
      expect(await phase(0.01, 'z')).toBeCloseTo(0.01 * HZ_PER_MM * 40 * owedS(4 * sample + 2), 4);
      expect(await phase(20, 'b0')).toBeCloseTo(20 * 10 * G * owedS(4 * sample + 2), 4);
    }
  });

  const wave = Array.from({ length: 300 }, (_, i) => 2 * Math.sin((i * Math.PI) / 50) * Math.min(i / 20, 1));
  const scan = scanOf([
    { module: moduleOf({ rho: sinc(60, 200, 4), gz: [...filled(200, 0.5), ...filled(50, -1)] }) },
    { module: moduleOf({ gx: wave, gy: wave.map((g) => g / 2), daq: 300 }) },
  ]);
  const random = uniform(5);
  const spins = spinsFrom(
    Array.from({ length: 12 }, () => ({ xMm: random(-60, 60), yMm: random(-60, 60), zMm: random(-5, 5) })),
  );
  const signal = async (settings: object) => (await solved(scan, spins, { solver, ...settings })).all;

  test.each([[[4, 4, 4]], [[2.5, -7.3, 11]]])(
    'a GIRF that is a pure delay equals the gradient delay %j',
    async (gradientDelayUs) => {
      const [x, y, z] = gradientDelayUs.map((us) => ({ girf: girfOf(delayed(us)) }));
      const late = await signal({ gradientDelayUs });
      expect(relativeError(await signal({}), late)).toBeGreaterThan(0.05);
      expect(relativeError(await signal({ gradientResponse: { x, y, z } }), late)).toBeLessThan(5e-5);
    },
  );

  test("an eddy current's own GIRF plays as that current does", async () => {
    const current = await signal({ gradientResponse: { x: { eddy: [{ amplitude: 0.03, tauUs: 120 }] } } });
    expect(relativeError(await signal({}), current)).toBeGreaterThan(0.05);
    const measured = await signal({ gradientResponse: { x: { girf: girfOf(eddying(0.03, 120), 50) } } });
    expect(relativeError(measured, current)).toBeLessThan(1e-3);
  });

  test('turning the prescription and the object together changes nothing', async () => {
    const rotationDeg = [25, -40, 70];
    const motion = [{ timeS: 0, shiftMm: [0, 0, 0], rotationDeg }];
    expect(relativeError(await signal({ rotationDeg, motion }), await signal({}))).toBeLessThan(5e-5);
  });

  test('the coils stay where they are', async () => {
    const motion = [{ timeS: 0, shiftMm: [5, 0, 20], rotationDeg: [0, 0, 90] }];
    const fid = scanOf([{ module: kick(90) }, { module: listen }]);
    const [window] = (await solved(fid, spinsFrom([{ xMm: 80 }]), { solver, motion, coils: 4 })).windows;
    ringCoils(4).forEach((sensitivityAt, coil) => {
      const expected = new Float64Array(2);
      sensitivityAt(5, 80, 20, expected);
      expect(Math.hypot(window[8 * coil], window[8 * coil + 1])).toBeCloseTo(Math.hypot(...expected), 4);
    });
  });
});

test('a measured GIRF is scaled to 1 at 0 Hz, and cut off where noise takes over', () => {
  const noise = uniform(3);
  const girf = girfOf(
    (hz) =>
      delayed(6)(hz).map((part) => (1.02 * part) / (1 + (hz / 2e4) ** 4) + noise(-1, 1) * (hz / 5e4) ** 4),
    25,
  );
  const { taps, delayUs, cutoffHz } = filterOf(girf);
  expect(taps.reduce((sum, tap) => sum + tap)).toBeCloseTo(1, 12);
  expect(delayUs).toBeCloseTo(6, 2);
  expect(cutoffHz).toBeGreaterThan(15e3);
  expect(cutoffHz).toBeLessThan(30e3);
  expect(Math.max(...taps.map(Math.abs))).toBeLessThan(0.25);
});
