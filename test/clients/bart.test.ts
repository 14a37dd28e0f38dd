import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import {
  cartesianScan,
  client,
  dummyEchoesAndRepeats,
  FOV_MM,
  peakOf,
  scanned,
  SPIN_MM,
  spiralScan,
} from './support.js';

/** The size of BART's image, and how many voxels from its centre the brightest lies. */
function found(folder: string, name: string) {
  client('bart', ['rss', '8', name, 'rss'], folder);
  const size = readFileSync(join(folder, 'rss.hdr'), 'utf8')
    .split('\n')[1]
    .split(' ')
    .slice(0, 3)
    .map(Number);
  const values = new Float32Array(new Uint8Array(readFileSync(join(folder, 'rss.cfl'))).buffer);
  const peak = peakOf(
    values.filter((_, i) => i % 2 === 0),
    size,
  );
  return { size, offset: peak.map((index, axis) => index - (size[axis] >> 1)) };
}

const matrixOf = (folder: string) => /# Matrix\n(.*)/.exec(readFileSync(join(folder, 'k.hdr'), 'utf8'))![1];

test('bart nufft reconstructs a Cartesian scan with several coils, with no option', async () => {
  const folder = await scanned(cartesianScan(), '--raw', 'k.cfl', '--coils', '3');
  expect(client('bart', ['show', '-d', '3', 'k'], folder).trim()).toBe('3');
  client('bart', ['nufft', '-i', 'k_traj', 'k', 'image'], folder);
  // BART sizes the image to hold the ramps too, so its voxels are smaller.
  const { size, offset } = found(folder, 'image');
  for (const axis of [0, 1])
    expect(Math.abs(offset[axis] - (SPIN_MM[axis] * size[axis]) / FOV_MM)).toBeLessThan(0.6);
});

test("it reconstructs a 3D scan on the header's matrix", async () => {
  const folder = await scanned(cartesianScan(8), '--raw', 'k.cfl');
  client('bart', ['nufft', '-a', '-d', matrixOf(folder), 'k_readout_k', 'k_readout', 'image'], folder);
  expect(found(folder, 'image')).toEqual({ size: [32, 32, 8], offset: [6, -10, 2] });
});

test('the readouts of a spiral reconstruct alone', async () => {
  const folder = await scanned(spiralScan(), '--raw', 'k.cfl');
  client('bart', ['nufft', '-i', '-d', matrixOf(folder), 'k_readout_k', 'k_readout', 'image'], folder);
  expect(found(folder, 'image').offset).toEqual([6, -10, 0]);
});

test('the readouts leave out dummy shots, and have echoes and time as dimensions', async () => {
  const folder = await scanned(cartesianScan(1, dummyEchoesAndRepeats), '--raw', 'k.cfl', '--coils', '2');
  client('bart', ['nufft', '-a', '-d', matrixOf(folder), 'k_readout_k', 'k_readout', 'images'], folder);
  expect(readFileSync(join(folder, 'images.hdr'), 'utf8')).toContain('32 32 1 2 1 2 1 1 1 1 2 1');
  client('bart', ['extract', '5', '1', '2', '10', '1', '2', 'images', 'image'], folder);
  expect(found(folder, 'image').offset).toEqual([6, -10, 0]);
});
