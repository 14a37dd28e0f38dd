import { describe, expect, test } from 'vitest';
import { spinsFrom } from '../../src/index.js';
import { relativeError } from '../support/signal.js';
import { CYCLES_PER_MM, filled, kick, magnitude, moduleOf, repeat, scanOf, sinc, solved } from './support.js';

const look = moduleOf({ daq: 4 });
const idle = moduleOf({});
const radians = (degrees: number) => (degrees * Math.PI) / 180;

describe.each(['reference', 'fast'])('the %s solver', (solver) => {
  test('free decay: +y, turning by −2π·df·t and decaying with T2', async () => {
    const scan = scanOf([{ module: kick(90) }, { module: moduleOf({ daq: 2000 }) }]);
    const { all } = await solved(scan, spinsFrom([{ pd: 2, t1Ms: 500, t2Ms: 20, dfHz: 130 }]), { solver });
    const expected = repeat(2000, (j) => {
      const seconds = (2 + 4 * j + 2) * 1e-6;
      const [size, phase] = [2 * Math.exp(-seconds / 0.02), Math.PI / 2 - 2 * Math.PI * 130 * seconds];
      return [size * Math.cos(phase), size * Math.sin(phase)];
    });
    // The pulse is no instant: its effective centre lies 0.5 µs off the middle.
    expect(relativeError(all, expected)).toBeLessThan(6e-4);
  });

  test('a gradient turns a spin by −2π·k·r, sampled in the middle of each 4 µs', async () => {
    const scan = scanOf([
      { module: kick(90) },
      { module: moduleOf({ daq: 200, gx: filled(200, 5), gy: filled(200, -5) }), gx: 0.2, gy: 0.1 },
    ]);
    const { all } = await solved(scan, spinsFrom([{ xMm: 30, yMm: -50, t1Ms: Infinity, t2Ms: Infinity }]), {
      solver,
    });
    const expected = repeat(200, (j) => {
      const phase = Math.PI / 2 - 2 * Math.PI * CYCLES_PER_MM * (j + 0.5) * (1 * 30 + 0.5 * 50);
      return [Math.cos(phase), Math.sin(phase)];
    });
    expect(relativeError(all, expected)).toBeLessThan(2e-5);
  });

  test.each([50, 300, 554.5, 2000])('inversion recovery at %f ms', async (tiMs) => {
    const scan = scanOf([
      { module: kick(180), textra: tiMs * 1000 - 4 },
      { module: kick(90) },
      { module: look },
    ]);
    const { windows } = await solved(scan, spinsFrom([{ t1Ms: 800, t2Ms: 80 }]), { solver });
    expect(windows[0][1]).toBeCloseTo(1 - 2 * Math.exp(-tiMs / 800), 3);
  });

  test('a Hahn echo refocuses off-resonance and leaves exp(−TE/T2)', async () => {
    const spins = spinsFrom(repeat(41, (i) => [{ pd: 1 / 41, t1Ms: 900, t2Ms: 60, dfHz: 7 * (i - 20) }]));
    const scan = scanOf([
      { module: kick(90), textra: 19_996 },
      { module: kick(180), transmitPhase: 90, textra: 9_996 },
      { module: look, textra: 9_984 },
      { module: look },
    ]);
    const { windows } = await solved(scan, spins, { solver });
    expect(magnitude(windows[0])).toBeLessThan(0.05);
    expect(windows[1][1]).toBeCloseTo(Math.exp(-40 / 60), 4);
  });

  test.each([5, 15, 60])('the Ernst signal at %i°', async (flipDeg) => {
    const pulse = kick(flipDeg);
    const scan = scanOf(repeat(400, () => [{ module: pulse }, { module: look, textra: 29_980 }]));
    const { windows } = await solved(scan, spinsFrom([{ t1Ms: 900, t2Ms: 2 }]), { solver });
    const [e1, flip] = [Math.exp(-30 / 900), radians(flipDeg)];
    const ernst = (Math.sin(flip) * (1 - e1)) / (1 - e1 * Math.cos(flip));
    expect(magnitude(windows[399]) / (ernst * Math.exp(-0.004 / 2))).toBeCloseTo(1, 3);
  });

  test.each([0, 20, 55, 90, 100, 130])('the balanced SSFP profile at %i Hz', async (dfHz) => {
    const pulse = kick(40);
    const scan = scanOf(
      repeat(700, (i) => [
        { module: pulse, transmitPhase: 180 * (i % 2) },
        { module: look, textra: 4_980 },
      ]),
    );
    const { windows } = await solved(scan, spinsFrom([{ t1Ms: 300, t2Ms: 80, dfHz }]), { solver });
    // Freeman and Hill's steady state, just after the pulse.
    const [e1, e2, flip] = [Math.exp(-5 / 300), Math.exp(-5 / 80), radians(40)];
    const turn = Math.cos(2 * Math.PI * dfHz * 0.005 + Math.PI);
    const divisor = (1 - e1 * Math.cos(flip)) * (1 - e2 * turn) - e2 * (e1 - Math.cos(flip)) * (e2 - turn);
    const expected = ((1 - e1) * Math.sin(flip) * Math.sqrt(1 - 2 * e2 * turn + e2 * e2)) / divisor;
    expect(magnitude(windows[699]) / expected).toBeCloseTo(1, 3);
  });

  test.each([2000, -3000])('an offset of %i Hz moves the slice to f / γG', async (frequency) => {
    const scan = scanOf([
      { module: moduleOf({ rho: sinc(20, 400, 4), gz: filled(400, 1) }), frequency },
      { module: look },
    ]);
    let [weight, moment] = [0, 0];
    for (let zMm = -20; zMm <= 20; zMm += 0.5) {
      const size = magnitude((await solved(scan, spinsFrom([{ zMm }]), { solver })).windows[0]) ** 2;
      [weight, moment] = [weight + size, moment + size * zMm];
    }
    expect(moment / weight).toBeCloseTo(frequency / 425.76, 2);
  });

  test('a relative B1 scales the flip angle', async () => {
    const spins = spinsFrom([{ b1: 0.7, t1Ms: Infinity, t2Ms: Infinity }]);
    const { windows } = await solved(scanOf([{ module: kick(50) }, { module: look }]), spins, { solver });
    expect(windows[0][1]).toBeCloseTo(Math.sin(radians(35)), 5);
  });

  test.each([6, -2.5, 300])(
    'a gradient delay of %f µs shifts k in time, across rows too',
    async (delayUs) => {
      const scan = scanOf([
        { module: kick(90) },
        { module: idle, textra: 400 },
        { module: moduleOf({ gx: filled(50, 5), gy: filled(50, 5) }) },
        { module: moduleOf({ daq: 100, gx: filled(100, -5) }) },
      ]);
      const spins = spinsFrom([{ xMm: 3, yMm: 1, t1Ms: Infinity, t2Ms: Infinity }]);
      const { all } = await solved(scan, spins, { solver, gradientDelayUs: [delayUs, 0, 0] });
      const played = (samples: number, length: number) => Math.min(Math.max(samples, 0), length);
      const expected = repeat(100, (j) => {
        const late = j + 0.5 - delayUs / 4;
        const turns = 5 * CYCLES_PER_MM * (3 * (played(late + 50, 50) - played(late, 100)) + 50);
        return [Math.sin(2 * Math.PI * turns), Math.cos(2 * Math.PI * turns)];
      });
      expect(relativeError(all, expected)).toBeLessThan(2e-5);
    },
  );
});
