import { describe, expect, it } from 'vitest';
import { b1Gauss, playsModule } from '../../src/interpreter/fields.js';
import { gradientsGaussPerCm } from '../../src/physics/gradients.js';
import { predownload } from '../../src/interpreter/predownload.js';
import { shots } from '../../src/interpreter/startseq.js';
import { gradientModule, rfModule, scanOf } from '../support/scans.js';
import { trio } from './support.js';

const FS = 32766;
const near = (...values: number[]) => values.map((value) => expect.closeTo(value, 10));
const firstShot = (scan, settings?) => [...shots(predownload(scan, settings))][0];
const gradients = (scan, settings?) =>
  gradientsGaussPerCm(firstShot(scan, settings)).map((axis) => [...axis]);

it('tells a delay from a module', () => {
  expect([...shots(predownload(trio(6, [{ module: 0 }, {}])))].map(playsModule)).toEqual([false, true]);
});

describe('gradients', () => {
  const module = gradientModule({
    gMaxGaussPerCm: 3,
    waveforms: [{}, { gx: [3, 0, 0], gy: [0, 2, 0], gz: [0, 0, -1] }],
  });

  it('are scaled first and then rotated', () => {
    const scan = scanOf([module], [{ waveform: 2, gx: FS / 3, gy: -FS, gz: (2 * FS) / 3, rotation: FS / 2 }]);
    expect(gradients(scan)).toEqual([near(0, 2, 0), near(1, 0, 0), near(0, 0, -2 / 3)]);
  });

  it('are multiplied by the matrix as written', () => {
    const matrix = [1, 2, 2, -2, -1, 2, 2, -2, 1].map((thirds) => (thirds * FS) / 3);
    const scan = scanOf([module], [{ waveform: 2, matrix }], { version: 3 });
    expect(gradients(scan)).toEqual([
      near(1, 4 / 3, -2 / 3),
      near(-2, -2 / 3, -2 / 3),
      near(2, -4 / 3, -1 / 3),
    ]);
  });

  it.each([
    [{ version: 2 }, undefined, 3],
    [{ version: 2 }, 'uhp', 10],
    [{ version: 3 }, 'mr750', 5],
    [{ version: 4 }, 'uhp', 3],
    [{ asWritten: true }, 'uhp', 3],
  ])('of %o on scanner %s have a full scale of %d G/cm', (rest, scanner, fullScale) => {
    expect(gradients(scanOf([module], [{ waveform: 2 }], rest), { scanner })[0][0]).toBeCloseTo(
      fullScale,
      10,
    );
  });
});

describe('B1', () => {
  const third = Math.PI / 3;
  const pulse = rfModule({
    b1MaxGauss: 0.3,
    b1: [0.3, 0.1, 0.2, 0.3],
    phase: [0, third, -third, 0],
    npre: 1,
    rfres: 2,
  });
  const polar = (scan, settings?) => {
    const shot = firstShot(scan, settings);
    const { re, im } = b1Gauss(shot, shot.rf);
    return Array.from(re, (x, i) => [Math.hypot(x, im[i]), (Math.atan2(im[i], x) * 180) / Math.PI]);
  };

  it('is rho and theta within the window, which npre delays from version 4', () => {
    expect(polar(scanOf([pulse], [{}], { version: 4 }))).toEqual([near(0.1, 60), near(0.2, -60)]);
    expect(polar(scanOf([pulse], [{}]))).toEqual([near(0.3, 0), near(0.1, 60)]);
  });

  it('takes the amplitudes, the phase and the frequency of the row', () => {
    // 12.5 kHz turns by −18° a sample, from the start of the window to the middle of each sample.
    const row = { rho: FS / 2, theta: FS / 3, transmitPhase: FS / 2, frequency: 12_500 };
    expect(polar(scanOf([pulse], [row], { version: 4 }))).toEqual([
      near(0.05, 20 + 90 - 9),
      near(0.1, -20 + 90 - 27),
    ]);
  });

  it("has tipdown.mod's full scale on a scanner, up to version 3", () => {
    const modules = [{ ...pulse, file: 'other.mod' }, rfModule({ b1MaxGauss: 0.15 })];
    const first = (version, scanner?) => polar(scanOf(modules, [{}], { version }), { scanner })[0][0];
    expect([first(2), first(2, 'mr750'), first(4, 'mr750')]).toEqual(near(0.3, 0.15, 0.1));
  });
});
