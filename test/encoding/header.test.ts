// TOPPE scans, whose only statements are the user's parameters in a module's header.
import { describe, expect, test } from 'vitest';
import { peakOf } from '../recon/peak.js';
import { areaOf, K, lines, lobe, negated, pause, PLATEAU, range, spinWarp, tr } from '../recon/sequences.js';
import { daqModule, gradientModule, hardPulse, scanOf, trapezoid } from '../support/scans.js';
import { countersOf, encode, extentOf, findingsOf, imageOf, spinAt } from './support.js';

/** Single-shot EPI at 4 µs, with the header that the toolbox's makeepi writes. */
function toolboxEpi({ fovMm = [240, 240], matrix = [32, 32], skip = 1, noted = fovMm, ...more }) {
  const { flyback, ramps, balanced } = more;
  const blip = lobe(skip / fovMm[1], ramps ? Math.round(7 * Math.sqrt(skip)) : 6);
  const read = ramps
    ? lobe(matrix[0] / fovMm[0] + (flyback ? 0 : areaOf(blip)), 44)
    : trapezoid(1 / fovMm[0] / K, 30, matrix[0] - 1);
  const back = !flyback ? [] : ramps ? negated(read) : lobe(-areaOf(read), 20, 14);
  const count = matrix[1] / skip;
  const gx = range(count).flatMap((i) => [...(i % 2 && !flyback ? negated(read) : read), ...back]);
  // Each blip lies midway between two lines.
  const gap = pause(gx.length / count - blip.length);
  const blips = range(count - 1).flatMap(() => [...blip, ...gap]);
  const gy = [...pause(read.length + ((back.length - blip.length) >> 1)), ...blips];
  if (balanced) gy.push(...lobe(-areaOf(blips), 44));
  const readout = daqModule({ gx, gy, samples: 4 * Math.ceil(Math.max(gx.length, gy.length) / 4) });
  readout.mod.intParams.splice(2, 5, ...matrix, 1, skip, read.length);
  readout.mod.floatParams.splice(19, 2, ...noted.map((mm) => mm / 10));
  const prephaser = gradientModule({
    gx: lobe(-areaOf(read) / 2, 40),
    gy: lobe(-matrix[1] / fovMm[1] / 2, 40),
  });
  return scanOf([hardPulse(90), readout, prephaser], tr({}).toSpliced(1, 0, { module: 3 }));
}

describe("the toolbox's EPI", () => {
  test.each([
    [{}, '32 × 32 over 240 × 240'],
    [{ flyback: true }, '32 × 32 over 240 × 240'],
    [{ skip: 2 }, '32 × 32 over 240 × 240'],
    [{ fovMm: [240, 180], matrix: [32, 24] }, '32 × 24 over 240 × 180'],
    [{ fovMm: [180, 240], matrix: [24, 32] }, '24 × 32 over 180 × 240'],
    [{ fovMm: [250, 250] }, '32 × 32 over 250 × 250'],
    [{ noted: [312.5, 50] }, '32 × 32 over 240 × 240'],
    [{ noted: [0, 0] }, '32 × 32 over 240 × 240'],
  ])('with %j is %s', (design, extent) => expect(extentOf(encode(toolboxEpi(design)))).toBe(extent));

  test.each([{}, { skip: 4 }, { flyback: true }, { balanced: true }, { skip: 4, balanced: true }])(
    'on its ramps, with %j, has each line once',
    (design) => {
      const encoding = encode(toolboxEpi({ ...design, ramps: true }));
      expect([extentOf(encoding), encoding.readouts.map(({ step1 }) => step1)]).toEqual([
        '32 × 32 over 240 × 240',
        range(32).filter((step) => step % (design.skip ?? 1) === 0),
      ]);
    },
  );

  test('shows a spin near the edge of a rectangle in its place', async () => {
    const scan = toolboxEpi({ fovMm: [240, 180], matrix: [32, 24] });
    expect(peakOf(await imageOf(scan, spinAt([105, -30], 100))).mm).toEqual([105, -30, 0]);
  });
});

describe('a spin-warp scan of every second line', () => {
  const halved = (view: (i: number) => number) =>
    spinWarp(lines().flatMap((row, i) => (i % 4 < 2 ? { ...row, view: view(i >> 2) } : [])));

  test('has its whole field of view where the views skip too', () => {
    const encoding = encode(halved((i) => 2 * i + 1));
    expect([extentOf(encoding), countersOf(encoding, 'step1')[3]]).toEqual(['32 × 32 over 240 × 240', 6]);
  });

  test("keeps the readout's where the header's bandwidth fits its plateau, and is otherwise unsure", () => {
    const scan = halved((i) => i + 1);
    const { intParams, floatParams } = scan.modules[1].mod;
    floatParams[19] = 31.25;
    expect(findingsOf(encode(scan))).toEqual(['note encoding-unsure']);
    intParams.splice(2, 2, PLATEAU, 128);
    expect([extentOf(encode(scan)), findingsOf(encode(scan))]).toEqual(['32 × 16 over 240 × 120', []]);
  });
});
