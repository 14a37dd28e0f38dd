import { join } from 'node:path';
import fc from 'fast-check';
import { merge, runShard, simulate, spinsFrom } from 'toppe-sim';
import { arbitrarySpins } from 'toppe-sim/testing';
import { expect, test } from 'vitest';
import { anyScan, anyTiming, runs } from '../properties/support.js';
import { spinWarp } from '../recon/sequences.js';
import { readNpy } from '../run/fixtures.js';
import { uniform } from '../solver/support.js';
import { scratch } from '../support/cli.js';
import { relativeError } from '../support/signal.js';
import { anyImperfections, triple } from './support.js';

test('the fast solver follows the reference through any imperfections', async () => {
  const flow = fc.option(triple(300), { freq: 2 });
  await fc.assert(
    fc.asyncProperty(
      anyScan,
      anyTiming,
      arbitrarySpins(),
      anyImperfections(),
      flow,
      fc.constantFrom(1, 3),
      async (scan, timing, spins, effects, velocity, coils) => {
        const [vxMmPerS, vyMmPerS, vzMmPerS] = (velocity ?? []).map((speed) =>
          spins.pd.map((_, i) => speed / (i + 1)),
        );
        const options = {
          ...effects,
          timing,
          coils,
          force: true,
          phantom: { ...spins, vxMmPerS, vyMmPerS, vzMmPerS },
        };
        const fast = (await simulate(scan, options)).data;
        const reference = (await simulate(scan, { ...options, solver: 'reference' })).data;
        const worst = fast.reduce((most, value, i) => Math.max(most, Math.abs(value - reference[i])), 0);
        expect(worst / spins.pd.reduce((a, b) => a + b)).toBeLessThan(1e-3);
      },
    ),
    runs(40),
  );
});

const random = uniform(9);
const crowd = (count: number, speed = 0) =>
  spinsFrom(
    Array.from({ length: count }, () => ({
      xMm: random(-90, 90),
      yMm: random(-90, 90),
      zMm: random(-3, 3),
      t2Ms: 60,
      t1Ms: 500,
      dfHz: random(-20, 20),
      vxMmPerS: random(-speed, speed),
    })),
  );
const eddy = [
  { amplitude: 0.02, tauUs: 300 },
  { amplitude: 0.002, tauUs: 2000, to: 'z' },
  { amplitude: 5, tauUs: 900, to: 'b0' },
];
const linear = {
  force: true,
  gradientResponse: { x: { eddy }, y: { eddy } },
  motion: [0, 60, 170].map((timeS, i) => ({
    timeS,
    shiftMm: [i, -2 * i, 0.2 * i],
    rotationDeg: [0.1 * i, 0, 3 * (i % 2)],
  })),
};

test('the tree of many spins gives what they give one by one', async () => {
  const phantom = crowd(3000);
  const { data } = await simulate(spinWarp(), { ...linear, phantom });
  // The least flow has each spin summed for itself.
  const creeping = { ...phantom, vxMmPerS: phantom.pd.map(() => 1e-12) };
  expect(
    relativeError(data, (await simulate(spinWarp(), { ...linear, phantom: creeping })).data),
  ).toBeLessThan(5e-4);
});

test('threads give the same bytes, and shards the same signal, and a shard of other settings is refused', async () => {
  const [scan, folder] = [spinWarp(), scratch()];
  const options = {
    ...linear,
    concomitant: true,
    rotationDeg: [0, 2, 30],
    coils: 2,
    phantom: crowd(200, 0.1),
  };
  const { data } = await simulate(scan, { ...options, threads: 1 });
  expect(
    Buffer.from((await simulate(scan, { ...options, threads: 2 })).data.buffer).equals(
      Buffer.from(data.buffer),
    ),
  ).toBe(true);

  const shard = async (index: number, more = {}) =>
    (
      await runShard(scan, {
        ...options,
        ...more,
        shard: { index, count: 2 },
        out: join(folder, `${index}${Object.keys(more)}.shard`),
      })
    ).shard.path;
  const [first, raw] = [await shard(0), join(folder, 'raw.npy')];
  const merged = await merge([first, await shard(1)], { out: false, raw });
  expect(merged.imperfections).toContain('the concomitant field at 3 T');
  expect(relativeError(readNpy(raw).data, data)).toBeLessThan(1e-5);
  await expect(merge([first, await shard(1, { concomitant: false })], { out: false, raw })).rejects.toThrow(
    'another run',
  );
});
