import fc from 'fast-check';
import { expect } from 'vitest';
import {
  buildScan,
  makeDaqModule,
  makeGradientModule,
  makeHardPulse,
  makeRfModule,
  SCANNERS,
} from 'toppe-sim';

export const SEEDED = { seed: 20181121, numRuns: 40 };
export const LIMITS = SCANNERS.mr750;

/** Cycles/mm for 1 mT/m in one sample: 42.576 MHz/T × 1e-6 T/mm × 4 µs. */
export const K_UNIT = 42.576e6 * 1e-6 * 4e-6;

export const between = (min: number, max: number) => fc.double({ min, max, noNaN: true });
export const anyScanner = fc.constantFrom(...Object.values(SCANNERS));

export const sum = (values: ArrayLike<number> = []) => Array.from(values).reduce((a, b) => a + b, 0);
export const peak = (values: ArrayLike<number> = []) =>
  Array.from(values).reduce((a, b) => Math.max(a, Math.abs(b)), 0);

/** In T/m/s, with the steps from and to 0. */
export const slews = (mtPerM: ArrayLike<number> = []) =>
  Array.from({ length: mtPerM.length + 1 }, (_, i) => ((mtPerM[i] ?? 0) - (mtPerM[i - 1] ?? 0)) / 4e-3);

/** k at the middle of each sample, in cycles/mm. */
export function kOf(mtPerM: ArrayLike<number>) {
  let area = 0;
  return Array.from(mtPerM, (g) => K_UNIT * ((area += g) - g / 2));
}

export const tipdown = makeRfModule('tipdown.mod', makeHardPulse({ flipDeg: 10, durationUs: 400 }, LIMITS));
export const readout = makeDaqModule('readout.mod', { gxMtPerM: new Array(200).fill(0) });

/** A scan that plays one module, with the two that toppev2b needs beside it. */
export const scanWith = (module, settings = {}, row = {}) =>
  buildScan(
    [module, ...[tipdown, readout].filter(({ file }) => file !== module.file)],
    [{ module, ...row }],
    settings,
  );

/** A module's gradients as the files hold them, in mT/m. */
export function writtenGradients(module, scanner) {
  const [{ gx, gy, gz }] = scanWith(module, { scanner }).modules[0].mod.waveforms;
  return [gx, gy, gz].map((units) => Array.from(units, (unit) => (unit / 32766) * scanner.maxGradientMtPerM));
}

/** The waveforms as written for the scanner are within its limits, and have these areas to one unit. */
export function expectPlayable(waves, scanner, areas = [0, 0, 0]) {
  const written = writtenGradients(makeGradientModule('g.mod', waves), scanner);
  written.forEach((mtPerM, axis) => {
    expect(peak(mtPerM)).toBeLessThanOrEqual(scanner.maxGradientMtPerM);
    expect(peak(slews(mtPerM))).toBeLessThanOrEqual(scanner.maxSlewTPerMPerS);
    const unit = scanner.maxGradientMtPerM / 32766;
    expect(Math.abs(sum(mtPerM) - areas[axis] / K_UNIT)).toBeLessThanOrEqual(1.001 * unit);
  });
  return written;
}
