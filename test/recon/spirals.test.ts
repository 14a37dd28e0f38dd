import fc from 'fast-check';
import { join } from 'node:path';
import * as toppe from 'toppe-sim';
import { expect, it } from 'vitest';
import { SEEDED, tipdown } from '../design/support.js';
import { scratch } from '../support/cli.js';
import { relativeError } from '../support/signal.js';
import { positionOf } from './peak.js';

const FOV_MM = 240;
const TE_US = 20_000;
const DIRECTIONS = ['out', 'in', 'in-out'];
/** Its samples lie farther apart at the edge than the central field of view allows. */
const FAST_EDGE = {
  matrix: 200,
  interleaves: 48,
  partitions: 1,
  slew: 150,
  radialFovMm: [FOV_MM, FOV_MM / 3],
};
const range = (count: number) => Array.from({ length: count }, (_, i) => i);

function spiralScan({ matrix, interleaves, partitions = 1, slew = 120, ...rest }) {
  const depth = (value: number) => (partitions > 1 ? [value] : []);
  const design = { fovMm: [FOV_MM, FOV_MM, ...depth(40)], matrix: [matrix, matrix, ...depth(partitions)] };
  const limits = { ...toppe.SCANNERS.mr750, maxSlewTPerMPerS: slew };
  const readout = toppe.makeDaqModule(
    'readout.mod',
    toppe.makeSpiralReadout({ ...design, interleaves, ...rest }, limits),
  );
  const shots = range(partitions).flatMap((z) =>
    range(interleaves).map((arm) => ({
      module: readout,
      view: arm + 1,
      slice: z + 1,
      rotationDeg: (360 * arm) / interleaves,
      gzScale: partitions > 1 ? toppe.phaseEncodeScale(z, partitions) : 0,
    })),
  );
  return toppe.buildScan(
    [tipdown, readout],
    shots.map((row) => ({ teUs: TE_US, trUs: 500_000, rows: [{ module: tipdown }, row] })),
  );
}

it.each(DIRECTIONS)(
  'check finds the TE, resolution and central field of view of a spiral %s',
  (direction) => {
    const drawn = fc.record({
      matrix: fc.constantFrom(48, 64, 72),
      interleaves: fc.integer({ min: 2, max: 12 }),
      partitions: fc.constantFrom(1, 4),
      slew: fc.integer({ min: 80, max: 200 }),
      radialFovMm: fc
        .constantFrom([1, 1], [1, 1 / 3], [1, 1, 0.5])
        .map((shares) => shares.map((share) => share * FOV_MM)),
    });
    fc.assert(
      fc.property(drawn, (design) => {
        const { kSpace, teUs } = toppe.check(spiralScan({ ...design, direction })).summary;
        expect([kSpace.kind, kSpace.axes.length, teUs.length]).toEqual([
          'spiral',
          design.partitions > 1 ? 3 : 2,
          1,
        ]);
        expect(Math.abs(teUs[0] - TE_US)).toBeLessThanOrEqual(4);
        const [{ fovMm, matrix }] = kSpace.axes;
        expect(Math.abs(fovMm / FOV_MM - 1)).toBeLessThan(0.02);
        expect(Math.abs(matrix - design.matrix)).toBeLessThanOrEqual(2);
      }),
      { ...SEEDED, numRuns: 10, examples: [[FAST_EDGE]] },
    );
  },
);

it.each(DIRECTIONS)(
  'a spiral %s whose centre is three times as dense gives the object',
  async (direction) => {
    const density = (x: number, y: number) =>
      Math.exp(-((x + 10) ** 2 + y ** 2) / (2 * 25 ** 2)) +
      0.7 * Math.exp(-((x - 45) ** 2 + (y + 40) ** 2) / (2 * 10 ** 2));
    const places = range(37).flatMap((i) => range(37).map((j) => [5 * i - 90, 5 * j - 90]));
    const phantom = toppe.spinsFrom(
      places.map(([xMm, yMm]) => ({ xMm, yMm, pd: density(xMm, yMm), t1Ms: 50, t2Ms: 50 })),
    );
    const scan = spiralScan({ matrix: 32, interleaves: 6, radialFovMm: [3 * FOV_MM, FOV_MM], direction });
    const out = join(scratch(), 'P.7');
    await toppe.run(scan, { phantom, out, threads: 1 });
    const pfile = await toppe.openPfile(out);
    const image = await toppe.reconstruct(pfile, scan, { fovMm: [FOV_MM] }).finally(() => pfile.close());
    const object = Array.from(image.data, (_, voxel) => density(...positionOf(image, voxel)));
    const scale = Math.hypot(...object) / Math.hypot(...image.data);
    const error = relativeError(
      image.data.map((value) => scale * value),
      object,
    );
    expect(error).toBeLessThan(0.01);
  },
);
