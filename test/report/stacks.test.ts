import { describe, expect, it } from 'vitest';
import { imageStack } from '../../src/report/stacks/image-stack.js';
import { rawStack } from '../../src/report/stacks/raw-stack.js';

/** Stands in for an open Pfile whose samples are real. `value` is given a sample's place as stored. */
function pfileOf(shape, value) {
  const header = { frameSize: 8, views: 2, slices: 1, echoes: 1, coils: 1, reversed: true, ...shape };
  const readView = (coil, slice, echo, view) =>
    Int16Array.from({ length: 2 * header.frameSize }, (_, i) =>
      i % 2 ? 0 : value({ coil, slice, echo, view, sample: i / 2 }),
    );
  return { header, readView };
}

describe('the raw data', () => {
  it('are in time order and in dB, and open on the brightest picture', async () => {
    const stored = { 0: 10_000, 1: 1000, 2: 100 };
    const pfile = pfileOf({ slices: 3, echoes: 2 }, ({ slice, echo, view, sample }) =>
      slice === 2 && echo === 1 && view === 1 ? (stored[sample] ?? 0) : 0,
    );
    const { pixels, selectors } = await rawStack(pfile);
    expect(selectors.map(({ initial }) => initial)).toEqual([0, 2, 1]);
    expect([...pixels.subarray(5 * 24 + 8, 5 * 24 + 16)]).toEqual([0, 0, 0, 0, 0, 128, 191, 255]);
  });

  it('keep within the budget, keep the middle slice, and say what was left out', async () => {
    const pfile = pfileOf({ slices: 101, coils: 32 }, ({ slice }) => (slice === 50 ? 100 : 1));
    const { pixels, selectors, notes } = await rawStack(pfile, undefined, 24 * 40);
    const [coil, slice] = selectors;
    expect(pixels.length).toBe(24 * coil.options.length * slice.options.length);
    expect(pixels.length).toBeLessThanOrEqual(24 * 40);
    expect(slice.options[slice.initial]).toBe('50');
    expect(notes.join('\n')).toMatch(/Coil: \d of 32 are shown.*\nSlice: \d+ of 101 are shown/);
  });

  it('lose no spike when long views are pooled', async () => {
    const pfile = pfileOf({ frameSize: 6000, reversed: false }, ({ view, sample }) =>
      view === 2 && sample === 4001 ? 9 : 0,
    );
    const { width, pixels, notes } = await rawStack(pfile);
    expect([width, pixels.indexOf(255)]).toEqual([2000, 2 * 2000 + 1333]);
    expect(notes).toContain('A pixel is the largest of 3 samples by 1 view.');
  });
});

describe('the images', () => {
  /** 4 × 2 × 3 voxels of 2 × 3 × 5 mm, with one of them bright. */
  const imagesOf = (voxel, rest = {}) => ({
    size: [4, 2, 3],
    voxelMm: [2, 3, 5],
    affine: [2, 0, 0, -4, 0, 3, 0, -3, 0, 0, 5, -5],
    sliceAxis: 2,
    echoTimesUs: [4000],
    volumes: 1,
    data: new Float32Array(24).with(voxel, 7),
    choices: { trajectory: 'cartesian', dimensions: 3, samples: { first: 1, last: 4 }, coils: 2 },
    notes: [],
    ...rest,
  });

  it('have axes in mm from the affine, and a picture for each coil', async () => {
    const { x, y, selectors, pixels } = await imageStack(imagesOf(13), async (coil) => imagesOf(coil));
    expect([x, y].map(({ title, from, to }) => [title, from, to])).toEqual([
      ['x', -5, 3],
      ['y', -4.5, 1.5],
    ]);
    expect(selectors.map(({ options }) => options)).toEqual([
      ['all', '1', '2'],
      ['TE 4 ms'],
      ['z = −5 mm', 'z = 0 mm', 'z = 5 mm'],
    ]);
    expect([...pixels.keys()].filter((i) => pixels[i] > 0)).toEqual([13, 24 + 1, 48 + 2]);
  });

  it('are cut across the slice axis', async () => {
    // The voxel (1, 1, 2) is in the second sagittal slice, at y = 1 and z = 2.
    const { width, height, pixels } = await imageStack(imagesOf(1 + 4 + 16, { sliceAxis: 0 }));
    expect([width, height, pixels.indexOf(255)]).toEqual([2, 3, 6 + 2 * 2 + 1]);
  });

  it('leave out single coils that were not made in the same way', async () => {
    const other = imagesOf(0, { affine: [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0] });
    const { selectors } = await imageStack(imagesOf(0), async () => other);
    expect(selectors[0].options).toEqual(['all']);
  });
});
