import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { decode } from 'fast-png';
import * as nifti from 'nifti-reader-js';
import { describe, expect, it } from 'vitest';
import { run, saveImage, saveScan, spinsFrom, type Reconstruction } from '../../src/index.js';
import { scratch, toppeSim } from '../support/cli.js';
import { spinWarp } from './sequences.js';

const [c, s] = [Math.cos(0.3), Math.sin(0.3)];
const IMAGE = {
  size: [4, 2, 3],
  voxelMm: [1, 2, 5],
  affine: [c, -2 * s, 0, -7, s, 2 * c, 0, 8, 0, 0, 5, 9],
  sliceAxis: 2,
  echoTimesUs: [1000, 2000],
  volumes: 3,
  volumeIntervalUs: 2e6,
  data: Float32Array.from({ length: 24 * 6 }, (_, i) => i),
} as Reconstruction;

async function saved(name: string, image = IMAGE) {
  const path = join(scratch(), name);
  await saveImage(path, image);
  return readFileSync(path);
}

describe('saveImage', () => {
  it('writes NIfTI with volumes before echoes, and one affine in both forms', async () => {
    const bytes = new Uint8Array(await saved('a.nii'));
    const header = nifti.readHeader(bytes.buffer) as nifti.NIFTI1;
    expect(header.dims.slice(0, 6)).toEqual([5, 4, 2, 3, 3, 2]);
    expect(header.pixDims.slice(1, 5)).toEqual([1, 2, 5, 2]);
    const expected = [...IMAGE.affine, 0, 0, 0, 1].map((value) => expect.closeTo(value, 5));
    expect(header.affine.flat()).toEqual(expected);
    expect(header.getQformMat().flat()).toEqual(expected);
    const firsts = new Float32Array(nifti.readImage(header, bytes.buffer)).filter((_, i) => i % 24 === 0);
    expect([...firsts]).toEqual([0, 48, 96, 24, 72, 120]);
    expect(new Uint8Array(gunzipSync(await saved('A.NII.GZ')))).toEqual(bytes);
  });

  it('draws +x to the right and +y up, in true proportions, slice after slice', async () => {
    const data = new Float32Array(24);
    data[8 + 4 + 3] = 1;
    const {
      width,
      height,
      data: grey,
    } = decode(await saved('a.png', { ...IMAGE, echoTimesUs: [1], volumes: 1, data }));
    expect([width, height]).toEqual([512, 512]);
    const corners = [grey.indexOf(255), grey.lastIndexOf(255)].map((at) => [
      at % width,
      Math.floor(at / width),
    ]);
    expect(corners).toEqual([
      [448, 0],
      [511, 127],
    ]);
  });
});

describe('the recon command', () => {
  it('says what it chose, and writes nothing on bad input', async () => {
    const folder = scratch();
    await saveScan(spinWarp(), join(folder, 'scan'));
    await run(spinWarp(), {
      phantom: spinsFrom([{ xMm: 30 }]),
      out: join(folder, 'P.7'),
      solver: 'reference',
    });
    const recon = (...args: string[]) => toppeSim(['recon', 'P.7', '--scan', 'scan', ...args], folder);

    expect(recon('--out', 'a.png').stdout).toContain(
      '2D Cartesian: matrix 32 × 32, field of view 240 × 240 mm',
    );
    expect(existsSync(join(folder, 'a.png'))).toBe(true);
    expect(JSON.parse(recon('--out', 'a.nii', '--matrix', '48,64', '--json').stdout).size).toEqual([
      48, 64, 1,
    ]);
    expect(recon('--out', 'b.jpg')).toMatchObject({ status: 1, stderr: expect.stringContaining('.nii.gz') });
    expect(recon('--out', 'b.png', '--volume', '2').status).toBe(1);
    expect(recon('--out', 'b.png', '--fov', 'wide').status).toBe(2);
    expect(existsSync(join(folder, 'b.png'))).toBe(false);
  }, 30_000);
});
