import { expect, test } from 'vitest';
import { spinsFrom } from 'toppe-sim';
import { jemrisFile } from '../fuzz/phantom-files.js';
import { readJemrisSample } from '../../src/phantom/jemris.js';

const AIR = [0, 0, 0, 0, 0];
const WATER = [0.5, 1 / 1024, 1 / 64, 0, 20 * Math.PI];
const water = { pd: 0.5, t1Ms: 1024, t2Ms: 64, dfHz: 10 };
const vector = (...values) => ({ shape: [values.length, 1], values });

async function read(shape, voxels, more = {}) {
  const arrays = {
    data: { shape, values: voxels.flat() },
    resolution: vector(2, 4, 6),
    offset: vector(10, 20, 30),
  };
  return readJemrisSample(await jemrisFile({ ...arrays, ...more }), 's.h5');
}

test('a sample is (z, y, x), centred on its offset, with one spin for each filled voxel', async () => {
  const voxels = Array.from({ length: 2 * 3 * 4 }, (_, i) => (i === 1 || i === 12 + 8 + 3 ? WATER : AIR));
  const expected = [
    { xMm: 9, yMm: 16, zMm: 27, ...water },
    { xMm: 13, yMm: 24, zMm: 33, ...water },
  ];
  expect(await read([2, 3, 4, 5], voxels)).toEqual({ ...spinsFrom(expected, 's.h5'), diagnostics: [] });
});

test('without z it is one plane, and a rate of 0 is no relaxation', async () => {
  const spins = await read([2, 1, 5], [AIR, [1, 0, 0, 0, 0]]);
  expect(spins).toMatchObject(spinsFrom([{ xMm: 10, yMm: 22, zMm: 30 }], 's.h5'));
});

test('it says where T2* is set and unused', async () => {
  const { diagnostics } = await read([1, 1, 5], [WATER.with(3, 0.05)]);
  expect(diagnostics).toMatchObject([{ severity: 'note', message: expect.stringContaining('T2*') }]);
});

test.each([
  [[1, 5, 1], [WATER], {}, /has the shape \(1, 5, 1\)/],
  [[1, 1, 5], [AIR], {}, /M0 is 0 in every voxel/],
  [[1, 2, 5], [AIR, WATER.with(2, -1)], {}, /1\/T2 is -1 at voxel \(1, 0, 0\)/],
  [[1, 1, 5], [WATER.with(0, NaN)], {}, /M0 is NaN/],
  [[1, 1, 5], [WATER], { offset: vector(1, 2) }, /sample\/offset has 2 values/],
  [[1, 2, 5], [WATER, WATER], { resolution: vector(0, 1, 1) }, /resolution is \(0, 1, 1\)/],
])('it is refused for fault %#', async (shape, voxels, more, message) => {
  await expect(read(shape, voxels, more)).rejects.toThrow(message);
});

test('a file that is no sample is refused', async () => {
  const empty = await jemrisFile({});
  await expect(readJemrisSample(empty, 's.h5')).rejects.toThrow(/no array of numbers at sample\/data/);
  await expect(readJemrisSample(empty.subarray(0, 200), 's.h5')).rejects.toThrow(
    /not an HDF5 file, or it is damaged/,
  );
});
