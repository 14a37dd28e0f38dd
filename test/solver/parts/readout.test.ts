import { expect, test } from 'vitest';
import { phantomFromArrays, spinsFrom } from '../../../src/index.js';
import { nodeWeight, segmentsOf } from '../../../src/solver/tissue/signal/time-segments.js';
import { relativeError } from '../../support/signal.js';
import { kick, lobe, moduleOf, repeat, scanOf, solved } from '../support.js';

test.each([1e-2, 1e-4])('time segments follow an off-resonance within %f', (readoutError) => {
  const material = { dfHz: { map: [], farDeviation: 120 }, r2PrimePerUs: { least: 0 } };
  const trajectory = { dephasedUs: -9000, dwellUs: 4 };
  const segments = segmentsOf([{ trajectory, first: 0, end: 6000 }], {
    material,
    resolution: { readoutError },
  });
  const phaseAt = (us: number) => Math.cos(2e-6 * Math.PI * 120 * us + 1);
  const errors = segments.flatMap(({ nodesUs, spans: [{ first, end }] }) =>
    repeat(end - first, (j) => [-9000 + 4 * (first + j)]).map((us) =>
      Math.abs(
        nodesUs.reduce((sum, node, n) => sum + nodeWeight(nodesUs, n, us) * phaseAt(node), -phaseAt(us)),
      ),
    ),
  );
  expect(errors).toHaveLength(6000);
  expect(Math.max(...errors)).toBeLessThan(readoutError);
});

test('a weak echo far out in k-space is kept for a sparse object, whose spectrum does not fall', async () => {
  const places = [0, 170, 399];
  const density = repeat(400 * 4, (n) => [+(n < 400 && places.includes(n))]);
  const tissue = phantomFromArrays({ size: [400, 2, 2], voxelMm: [1, 1, 1], tissues: [{ density }] });
  const spins = spinsFrom(places.map((i) => ({ xMm: i - 199.5, yMm: -0.5, zMm: -0.5, pd: 1 })));
  const scan = scanOf([
    { module: kick(0.4) },
    { module: moduleOf({ gx: lobe(0.4, 100) }) },
    { module: kick(30) },
    { module: moduleOf({ daq: 50, gx: lobe(0.05, 50) }) },
  ]);
  const [got, exact] = await Promise.all([tissue, spins].map((phantom) => solved(scan, phantom)));
  expect(relativeError(got.all, exact.all)).toBeLessThan(2e-3);
});
