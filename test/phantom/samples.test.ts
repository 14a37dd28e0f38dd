import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadPhantom, spinsFrom, type TissuePhantom } from 'toppe-sim';
import { scratch } from '../support/cli.js';
import { jemrisFile, komaFile } from '../fuzz/phantom-files.js';
import { readJemrisSample } from '../../src/phantom/samples/jemris.js';

const AIR = [0, 0, 0, 0, 0];
const WATER = [0.5, 1 / 1024, 1 / 64, 0, 20 * Math.PI];
const water = { pd: 0.5, t1Ms: 1024, t2Ms: 64, dfHz: 10 };
const vector = (...values) => ({ shape: [values.length, 1], values });

function load(name, bytes, options = {}) {
  const path = join(scratch(), name);
  writeFileSync(path, bytes);
  return loadPhantom(path, options);
}

async function read(shape, voxels, more = {}, options = {}) {
  const arrays = {
    data: { shape, values: voxels.flat() },
    resolution: vector(2, 4, 6),
    offset: vector(10, 20, 30),
  };
  return load('s.h5', await jemrisFile({ ...arrays, ...more }), options);
}

test('a sample is (z, y, x), centred on its offset, with one spin for each filled voxel', async () => {
  const voxels = Array.from({ length: 2 * 3 * 4 }, (_, i) => (i === 1 || i === 12 + 8 + 3 ? WATER : AIR));
  const expected = [
    { xMm: 9, yMm: 16, zMm: 27, ...water },
    { xMm: 13, yMm: 24, zMm: 33, ...water },
  ];
  expect(await read([2, 3, 4, 5], voxels)).toMatchObject({ ...spinsFrom(expected, 's.h5'), diagnostics: [] });
});

test('without z it is one plane, and a rate of 0 is no relaxation', async () => {
  const spins = await read([2, 1, 5], [AIR, [1, 0, 0, 0, 0]]);
  expect(spins).toMatchObject(spinsFrom([{ xMm: 10, yMm: 22, zMm: 30 }], 's.h5'));
});

test('it says where T2* is set and unused', async () => {
  const { diagnostics } = await read([1, 1, 5], [WATER.with(3, 0.05)]);
  expect(diagnostics).toMatchObject([{ severity: 'note', message: expect.stringContaining('T2*') }]);
  expect((await read([1, 1, 5], [WATER.with(3, WATER[2])])).diagnostics).toEqual([]);
});

test.each([
  [[1, 5, 1], [WATER], {}, /has the shape \(1, 5, 1\)/],
  [[1, 1, 5], [AIR], {}, /M0 is 0 in every voxel/],
  [[1, 2, 5], [AIR, WATER.with(2, -1)], {}, /1\/T2 is -1 at voxel \(1, 0, 0\)/],
  [[1, 1, 5], [WATER.with(1, NaN)], {}, /1\/T1 is NaN/],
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

test('as tissue it keeps its places and its magnetisation, and T2* becomes T2′', async () => {
  const voxels = [WATER.with(3, 1 / 32), AIR, WATER.with(0, 1), [NaN, NaN, NaN, NaN, NaN]];
  const { grid, tissues, diagnostics } = (await read(
    [1, 4, 5],
    voxels,
    {},
    { asTissue: true },
  )) as TissuePhantom;
  expect(grid).toEqual({ size: [5, 1, 1], affine: [2, 0, 0, 5, 0, 4, 0, 20, 0, 0, 6, 30] });
  const density = Float32Array.of(0, 0.5 / 48, 0, 1 / 48, 0);
  expect(tissues).toMatchObject([{ density, t1Ms: 1024, t2Ms: 64, dfHz: 10 }]);
  expect([tissues[0].t2PrimeMs[1], tissues[0].t2PrimeMs[3], diagnostics]).toEqual([64, Infinity, []]);
});

test('rates in 1/s are named', async () => {
  const { diagnostics } = await read([1, 1, 5], [[1, 1, 10, 0, 0]]);
  expect(diagnostics?.map(({ message }) => message.split(',')[0])).toEqual(['T1 is 1 ms', 'T2 is 0.1 ms']);
});

test("KomaMRI's phantom is in SI units, and may leave out an axis or a contrast", async () => {
  const position = { x: [0.01, 0.02, 0.035], z: [0, 0, -0.5] };
  const contrast = { ρ: [1, 0, 0.5], T1: [1, 0, 2], T2: [0.25, 0, 0.5], Δw: [0, 0, -20 * Math.PI] };
  const expected = [
    { xMm: 10, t1Ms: 1000, t2Ms: 250 },
    { xMm: 35, zMm: -500, pd: 0.5, t1Ms: 2000, t2Ms: 500, dfHz: -10 },
  ];
  const koma = async (groups) => load('k.phantom', await komaFile({ position, contrast, ...groups }));
  expect(await koma({})).toMatchObject({ ...spinsFrom(expected, 'k.phantom'), diagnostics: [] });
  expect((await koma({ motion: {} })).diagnostics).toMatchObject([{ rule: 'phantom-unused' }]);
  await expect(koma({ contrast: { T1: [1] } })).rejects.toThrow(/T1 has 1 values, and there are 3 spins/);
  await expect(koma({ contrast: { T2: [1, 1, -1] } })).rejects.toThrow(/T2 of spin 3 is -1/);
});
