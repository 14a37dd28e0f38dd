import { expect, test } from 'vitest';
import { phantomFromArrays, spinsFrom } from '../../src/index.js';
import { drawTrial } from '../solver/differential/trial.js';
import { filled, kick, lobe, moduleOf, repeat, scanOf, sinc, solved } from '../solver/support.js';
import { relativeError } from '../support/signal.js';

const RELAXING = { t1Ms: 800, t2Ms: 200 };

/** Voxels about a centre. `fine` spins along z stand for each; along x and y one does, while k is within the band. */
function object(size: number[], voxelMm: number[], centreMm: number[], velocities = [[0, 0, 0]], fine = 1) {
  const corner = size.map((voxels, i) => centreMm[i] - ((voxels - 1) * voxelMm[i]) / 2);
  const indices = repeat(size[0] * size[1] * size[2], (n) => [
    [n % size[0], Math.floor(n / size[0]) % size[1], Math.floor(n / (size[0] * size[1]))],
  ]);
  const densityOf = (voxel: number, tissue: number) => 1.2 + Math.sin(1.7 * voxel + 2 * tissue);
  const tissue = phantomFromArrays({
    size,
    affine: repeat(3, (row) => [...voxelMm.map((mm, i) => (i === row ? mm : 0)), corner[row]]),
    tissues: velocities.map((velocityMmPerS, t) => ({
      ...RELAXING,
      velocityMmPerS,
      density: indices.map((_, voxel) => densityOf(voxel, t)),
    })),
  });
  const spins = velocities.flatMap(([vxMmPerS, vyMmPerS, vzMmPerS], t) =>
    indices.flatMap((index, voxel) => {
      const [xMm, yMm, zMm] = index.map((i, axis) => corner[axis] + i * voxelMm[axis]);
      const pd = (densityOf(voxel, t) * voxelMm[0] * voxelMm[1] * voxelMm[2]) / fine;
      const spin = { ...RELAXING, xMm, yMm, pd, vxMmPerS, vyMmPerS, vzMmPerS };
      return repeat(fine, (i) => [{ ...spin, zMm: zMm + ((i + 0.5) / fine - 0.5) * voxelMm[2] }]);
    }),
  );
  return { tissue, spins: spinsFrom(spins) };
}

/** Three shots of an echo train along x, with 47 mT/m for 13 ms. */
function echoTrain() {
  const gx = repeat(400, () => [...lobe(0.016, 2), ...lobe(-0.032, 4), ...lobe(0.016, 2)]);
  const [excite, read] = [kick(40), moduleOf({ gx, daq: gx.length })];
  return scanOf(
    repeat(3, (i) => [
      { module: excite, transmitPhase: 70 * i },
      { module: read, textra: 4000 },
    ]),
  );
}

/** Checks tissue against the spins, and gives how much the options change the signal. */
async function effectOf(scan, { tissue, spins }, options, plain = { coils: options.coils }) {
  const truth = await solved(scan, spins, { ...options, threads: 1 });
  const { all, report } = await solved(scan, tissue, { ...options, threads: 1 });
  const error = relativeError(all, truth.all);
  expect(report.diagnostics).toEqual([]);
  expect(error).toBeLessThan(options.tolerance ?? 0.01);
  expect(error).toBeLessThan(Math.max(2 * report.estimatedError, 1e-3));
  const atRest = { ...spins, vxMmPerS: undefined, vyMmPerS: undefined, vzMmPerS: undefined };
  return relativeError((await solved(scan, atRest, { ...plain, threads: 1 })).all, truth.all);
}

test('the concomitant field dephases tissue by several radians, as it does spins', async () => {
  const column = object([4, 2, 48], [4, 4, 2], [10, 0, 20]);
  expect(await effectOf(echoTrain(), column, { concomitant: true })).toBeGreaterThan(0.5);
});

test('and through a single thick plane', async () => {
  const slab = object([4, 4, 1], [4, 4, 50], [10, 0, 0], undefined, 100);
  expect(await effectOf(echoTrain(), slab, { concomitant: true, tolerance: 0.003 })).toBeGreaterThan(0.1);
});

test('tissue that moves far sees the coils where they stay', async () => {
  const motion = [
    { timeS: 0, shiftMm: [0, 0, 0], rotationDeg: [0, 0, 0] },
    { timeS: 0.02, shiftMm: [0, 30, 5], rotationDeg: [15, 0, 0] },
    { timeS: 0.05, shiftMm: [0, -20, 30], rotationDeg: [-10, 0, 0] },
  ];
  // The gradient along x sees none of this motion, so all of the effect is the coils'.
  const block = object([5, 5, 4], [6, 6, 6], [30, 20, 0]);
  expect(await effectOf(echoTrain(), block, { motion, coils: 4, tolerance: 0.003 })).toBeGreaterThan(0.1);
});

test('a thin slice follows a wide object that tilts, and jumps for one shot', async () => {
  const size = [1, 21, 40];
  const densityAt = (yMm: number, zMm: number) => Math.exp(-((yMm / 30) ** 2) - ((zMm - 3) / 12) ** 2);
  const places = repeat(21 * 40, (n) => [[8 * ((n % 21) - 10), 2 * Math.floor(n / 21) - 36]]);
  const tissue = phantomFromArrays({
    size,
    affine: [4, 0, 0, 0, 0, 8, 0, -80, 0, 0, 2, -36],
    tissues: [{ t1Ms: 100, t2Ms: 10, density: places.map(([y, z]) => densityAt(y, z)) }],
  });
  const spins = spinsFrom(
    repeat(41 * 120, (n) => {
      const [yMm, zMm] = [4 * ((n % 41) - 20), 0.6 * Math.floor(n / 41) - 33];
      return [{ yMm, zMm, pd: 4 * 4 * 0.6 * densityAt(yMm, zMm), t1Ms: 100, t2Ms: 10 }];
    }),
  );
  const excite = moduleOf({ rho: sinc(30, 200, 4), gz: [...filled(200, 2), ...filled(100, -2)] });
  const read = moduleOf({ gy: filled(40, 0.3), daq: 40 });
  const scan = scanOf(repeat(4, () => [{ module: excite }, { module: read, textra: 50_000 }]));
  const motion = [0, 1, 2, 3].map((shot) => ({
    timeS: 0.0514 * shot,
    shiftMm: [0, 0, shot === 2 ? -14 : 0],
    rotationDeg: [[0, 4, 1, -5][shot], 0, 0],
  }));
  expect(await effectOf(scan, { tissue, spins }, { motion })).toBeGreaterThan(0.1);
});

const STREAMS = [
  [300, 0, 0],
  [-200, 100, 0],
];

test('each tissue flows at its own velocity', async () => {
  const streams = object([5, 3, 2], [4, 4, 4], [0, 0, 0], STREAMS);
  expect(await effectOf(echoTrain(), streams, { coils: 2 })).toBeGreaterThan(0.1);
});

test('shards of a sum of parts add up to the same bytes, and progress only rises', async () => {
  const { tissue } = object([3, 2, 4], [4, 4, 4], [0, 0, 10], STREAMS);
  const progress: number[] = [];
  const play = async (more) =>
    (await solved(echoTrain(), tissue, { concomitant: true, threads: 1, ...more })).all;
  const whole = await play({ onProgress: (share: number) => progress.push(share) });
  const [a, b] = [
    await play({ shard: { index: 0, count: 2 } }),
    await play({ shard: { index: 1, count: 2 } }),
  ];
  expect(a.some(Boolean) && b.some(Boolean)).toBe(true);
  expect(a.map((value, i) => value + b[i])).toEqual(whole);
  expect(progress.filter((share, i) => share < progress[i - 1] - 1e-12)).toEqual([]);
  expect(progress.at(-1)).toBe(1);
});

test('a concomitant field too strong to follow is warned of, with its size', async () => {
  const gx = [...filled(300, 5), ...filled(300, -5)];
  const scan = scanOf([{ module: kick(40) }, { module: moduleOf({ gx }) }, { module: moduleOf({ daq: 4 }) }]);
  const { tissue, spins } = object([2, 1, 1], [4, 4, 3000], [0, 0, 0], undefined, 4000);
  const { all, report } = await solved(scan, tissue, { concomitant: true, threads: 1 });
  const truth = await solved(scan, spins, { concomitant: true, threads: 1 });
  expect(report.diagnostics).toMatchObject([
    { rule: 'not-converged', message: expect.stringMatching(/through the single plane/) },
  ]);
  expect(relativeError(all, truth.all)).toBeLessThan(2 * report.estimatedError);
});

test.each([1, 3, 10])('draw %i of the differential test holds with effects', async (seed) => {
  const { fault, warned } = await (await drawTrial(seed, 20, true))(0.01);
  expect({ fault, warned }).toEqual({ fault: undefined, warned: false });
});
