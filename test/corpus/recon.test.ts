import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as nifti from 'nifti-reader-js';
import { describe, expect, it } from 'vitest';
import {
  loadScan,
  openPfile,
  reconstruct,
  run,
  saveImage,
  spinsFrom,
  type Settings,
} from '../../src/index.js';
import { peakOf } from '../recon/peak.js';
import { scratch } from '../support/cli.js';
import { corpusPath } from '../support/corpus.js';

async function imageOf(path: string, [xMm, yMm, zMm]: number[], settings: Settings = {}) {
  const out = join(scratch(), 'P.7');
  // No gradient spoils a lone spin, so it must decay instead; but a late echo needs it to last.
  const t2Ms = /presto|epi|spiral|tse/.test(path) ? 80 : 5;
  const scan = await loadScan(corpusPath(path), settings);
  await run(scan, {
    ...settings,
    phantom: spinsFrom([{ xMm, yMm, zMm, t1Ms: 1000, t2Ms }]),
    out,
    force: true,
  });
  const pfile = await openPfile(out);
  return reconstruct(pfile, scan, { ...settings, volume: 1 }).finally(() => pfile.close());
}

async function expectInPlace(path: string, mm: number[], settings?: Settings) {
  const image = await imageOf(path, mm, settings);
  const file = join(scratch(), 'spin.nii');
  await saveImage(file, image);
  const { buffer } = new Uint8Array(readFileSync(file));
  const header = nifti.readHeader(buffer);
  const [, nx, ny, nz] = header.dims;
  const peak = peakOf({
    size: [nx, ny, nz],
    affine: header.affine.flat(),
    data: new Float32Array(nifti.readImage(header, buffer)),
  });
  mm.forEach((value, axis) => expect(Math.abs(peak.mm[axis] - value)).toBeLessThan(header.pixDims[axis + 1]));
  return image;
}

describe('a single spin lands within a voxel of its place by the NIfTI affine', () => {
  it.each([
    ['scans/gre2d-v2c', 'cartesian', [128, 128, 1]],
    ['scans/epi-v2c', 'echo-planar', [96, 96, 1]],
    ['scans/presto-v1', 'spiral', [expect.closeTo(72, -1), expect.closeTo(72, -1), 54]],
    ['scans/spgr3d-v2', 'cartesian', [64, 64, 90]],
    ['scans/radial-v3', 'radial', [expect.any(Number), expect.any(Number), 24]],
    ['scans/gre-v4', 'cartesian', [48, 48, 24]],
    ['scans/gre-v5', 'cartesian', [32, 32, 16]],
    ['scans/gre-v6', 'cartesian', [48, 48, 8]],
  ])('%s', async (path, trajectory, size) => {
    expect(await expectInPlace(path, [30, -50, 0])).toMatchObject({ size, choices: { trajectory } });
  });

  it('seq2ge-v2, whose data are in slice 0 and whose field of view is 80 mm', async () => {
    expect((await expectInPlace('scans/seq2ge-v2', [15, -25, 0])).size).toEqual([256, 256, 1]);
  });

  it('an echo-planar readout that spans two rows', async () => {
    expect((await expectInPlace('jemris/epi', [30, -50, 0], { timing: 'ideal' })).size).toEqual([
      100, 100, 1,
    ]);
  });
});

describe.each(['guide', 'ideal'] as const)('a .seq file under %s timing', (timing) => {
  const onlyAsWritten =
    timing === 'ideal'
      ? ([
          ['pulseq/tse-1.5.seq', 64, 1],
          ['jemris/epi.seq', 100, 1],
        ] as const)
      : [];
  it.each([
    ['pulseq/gre-1.5.seq', 64, 1],
    ['pulseq/radial-1.5.seq', 64, 1],
    ['pulseq/epi-1.5.seq', 64, 3],
    ['pulseq/spiral-1.4.seq', expect.closeTo(96, -1), 1],
    ...onlyAsWritten,
  ])('%s', async (path, matrix, slices) => {
    expect((await expectInPlace(path, [30, -50, 0], { timing })).size).toEqual([matrix, matrix, slices]);
  });
});

it('refuses girf-v2, which forms no image', async () => {
  await expect(imageOf('scans/girf-v2', [0, 0, 0])).rejects.toThrow('forms no image');
});
