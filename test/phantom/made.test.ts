import { describe, expect, test } from 'vitest';
import {
  builtinPhantom,
  loadPhantom,
  phantomFromArrays,
  phantomFromShapes,
  spinsFrom,
  validatePhantom,
} from 'toppe-sim';

/** A tissue's amount in mm³, its centroid, and its second moments xx and xy about that. */
function moments({ grid: { size, affine }, tissues }, t = 0) {
  const sums = [0, 0, 0, 0, 0, 0];
  tissues[t].density.forEach((density, i) => {
    if (density === 0) return;
    const index = [i % size[0], Math.floor(i / size[0]) % size[1], Math.floor(i / (size[0] * size[1]))];
    const [x, y, z] = index.map((n, axis) => affine[5 * axis] * n + affine[4 * axis + 3]);
    [1, x, y, z, x * x, x * y].forEach((term, m) => (sums[m] += density * term));
  });
  const [x, y, z, xx, xy] = sums.slice(1).map((sum) => sum / sums[0]);
  return {
    mm3: sums[0] * affine[0] * affine[5] * affine[10],
    centre: [x, y, z],
    xx: xx - x * x,
    xy: xy - x * y,
  };
}

function valuesAt({ grid: { size, affine }, tissues }, ...mm) {
  const [i, j, k] = mm.map((at, axis) => Math.round((at - affine[4 * axis + 3]) / affine[5 * axis]));
  return tissues.map(({ density }) => density[i + size[0] * (j + size[1] * k)]);
}

describe('shapes', () => {
  test.each([
    [{ shape: 'sphere', radiusMm: 11 }, (4 / 3) * Math.PI * 11 ** 3],
    [{ shape: 'ellipsoid', radiiMm: [20, 9, 5], rotationDeg: [10, 20, 30] }, (4 / 3) * Math.PI * 900],
    [{ shape: 'box', sizeMm: [21.3, 10.1, 7.7] }, 21.3 * 10.1 * 7.7],
    [{ shape: 'box', sizeMm: [30, 20, 1], rotationDeg: [40, 0, 25] }, 600],
    [{ shape: 'cylinder', radiusMm: 6, lengthMm: 25, rotationDeg: [0, 70, 0] }, Math.PI * 36 * 25],
    [{ shape: 'gaussian', sigmaMm: [3, 4, 5] }, (2 * Math.PI) ** 1.5 * 60],
  ])('%j has its volume and its place', (shape, mm3) => {
    const centreMm = [30.3, -50.9, 4.4];
    const found = moments(phantomFromShapes([{ ...shape, centreMm, pd: 0.5 }], { voxelMm: [2, 1.5, 2.5] }));
    expect(Math.abs(found.mm3 / (0.5 * mm3) - 1)).toBeLessThan(0.005);
    found.centre.forEach((mm, axis) => expect(Math.abs(mm - centreMm[axis])).toBeLessThan(0.1));
  });

  test('a turn about z takes +x towards +y', () => {
    const { xx, xy } = moments(
      phantomFromShapes([{ shape: 'gaussian', sigmaMm: [8, 2, 2], rotationDeg: [0, 0, 30] }]),
    );
    expect(xx).toBeCloseTo(64 * 0.75 + 4 * 0.25, 1);
    expect(xy).toBeCloseTo((60 * Math.sqrt(3)) / 4, 1);
  });

  test('a later solid replaces an earlier one, a hole removes it, and one material is one tissue', () => {
    const phantom = phantomFromShapes([
      { shape: 'box', sizeMm: [40, 40, 40], t1Ms: 900 },
      { shape: 'box', sizeMm: [10, 10, 10], centreMm: [15, 0, 0], t1Ms: 300 },
      { shape: 'box', sizeMm: [10, 10, 10], centreMm: [0, 15, 0], t1Ms: 300 },
      { shape: 'box', sizeMm: [10, 10, 10], pd: 0 },
    ]);
    expect(phantom.tissues.map(({ t1Ms }) => t1Ms)).toEqual([900, 300]);
    expect(moments(phantom, 0).mm3 / 61_000).toBeCloseTo(1, 3);
    expect(moments(phantom, 1).mm3 / 2000).toBeCloseTo(1, 2);
    expect(valuesAt(phantom, 20, 0, 0)).toEqual([0, 0.5]);
  });
});

test('arrays are centred on the isocentre, with the first index fastest', () => {
  const phantom = phantomFromArrays({
    size: [3, 2, 1],
    voxelMm: 4,
    tissues: [{ density: [0, 0, 1, 0, 0, 0] }],
  });
  expect(moments(phantom)).toMatchObject({ mm3: 64, centre: [4, -2, 0] });
});

const arrays = (tissue, more = {}) =>
  phantomFromArrays({ size: [2, 1, 1], tissues: [{ density: [1, 0], ...tissue }], ...more });

test('a map is free where there is no tissue', () => {
  expect(arrays({ t2Ms: [80, 0] }).tissues[0].t2Ms).toEqual(Float32Array.of(80, 0));
});

test.each([
  [() => spinsFrom([{}, { t2Ms: -1 }]), /t2Ms of spin 1 is -1/],
  [() => spinsFrom([{ xMm: NaN }]), /xMm of spin 0 is NaN/],
  [
    () => validatePhantom({ ...spinsFrom([{}]), pd: new Float64Array(2) }),
    /pd must be .* one value for each spin/,
  ],
  [() => validatePhantom({}), /not a phantom/],
  [() => arrays({ density: [1] }), /1 values, but the 2 × 1 × 1 grid has 2/],
  [() => arrays({ t2Ms: [-5, 1] }), /t2Ms of tissue "tissue 1" is -5 at voxel \(0, 0, 0\)/],
  [() => arrays({ dfHz: [NaN, NaN] }), /NaN at voxel \(0, 0, 0\)/],
  [() => arrays({ receive: [] }), /0 receive maps/],
  [() => arrays({}, { affine: Array(12).fill(1) }), /does not place the voxels/],
  [() => arrays({}, { tissues: [] }), /no tissue/],
  [() => phantomFromShapes([]), /no shape/],
  [() => phantomFromShapes([{ shape: 'sphere' }]), /every size of the sphere/],
  [() => phantomFromShapes([{ shape: 'cone' }]), /no shape "cone"/],
  [() => phantomFromShapes([{ shape: 'sphere', radiusMm: 1e4 }]), /voxels; the limit/],
  [() => builtinPhantom('brain', { voxelMm: 0 }), /voxelMm is 0/],
  [() => builtinPhantom('knee'), /no built-in phantom "knee"/],
])('fault %# is refused', (make, message) => {
  expect(make).toThrow(message);
});

test('an unknown name lists the choices', async () => {
  await expect(loadPhantom('brian')).rejects.toThrow(
    /no such phantom.*brain, brain-b0, shepp-logan, sphere/s,
  );
});

describe('the brain', () => {
  const brain = builtinPhantom('brain');
  const [GREY, WHITE, CSF, FAT] = [0, 1, 2, 3];
  const PD = [0.8, 0.7, 1, 1];
  const sharesAt = (i) => brain.tissues.map(({ density }, t) => density[i] / PD[t]);

  test("has an adult's volumes, and no voxel is overfull", () => {
    const ml = PD.map((pd, t) => moments(brain, t).mm3 / pd / 1000);
    expect(ml[GREY] + ml[WHITE]).toBeGreaterThan(1100);
    expect(ml[GREY] + ml[WHITE]).toBeLessThan(1500);
    const filled = brain.tissues[0].density.map((_, i) => sharesAt(i).reduce((a, b) => a + b));
    expect(filled.reduce((a, b) => Math.max(a, b))).toBeCloseTo(1, 5);
    expect(filled.filter((share) => share > 0).length).toBeGreaterThan(240_000);
  });

  test('has ventricles at the level of the isocentre, eyes in front and a marker on the right', () => {
    expect(valuesAt(brain, -6, 36, 0)[CSF]).toBe(1);
    expect(valuesAt(brain, 30, 70, -50)[CSF]).toBe(1);
    expect([80, -80].map((x) => valuesAt(brain, x, 30, 0)[FAT])).toEqual([1, 0]);
    expect(brain.tissues.map(({ dfHz }) => dfHz)).toEqual([0, 0, 0, -434]);
  });

  test('is the same object in other voxels', () => {
    const coarse = builtinPhantom('brain', { voxelMm: [4, 4, 6] });
    for (const t of [GREY, WHITE, CSF, FAT]) {
      expect(moments(coarse, t).mm3 / moments(brain, t).mm3).toBeCloseTo(1, 1);
      expect(Math.abs(moments(coarse, t).centre[0] - moments(brain, t).centre[0])).toBeLessThan(0.3);
    }
  });

  test('with B0 has the same tissue, mostly within 60 Hz, and fat still shifted', async () => {
    const { tissues } = await loadPhantom('brain-b0');
    expect(
      Buffer.from(tissues[GREY].density.buffer).equals(Buffer.from(brain.tissues[GREY].density.buffer)),
    ).toBe(true);
    const hz = tissues[GREY].dfHz
      .filter((_, i) => tissues[GREY].density[i] > 0.4)
      .map(Math.abs)
      .sort();
    expect(hz[Math.floor(0.9 * hz.length)]).toBeLessThan(60);
    expect(hz.at(-1)).toBeGreaterThan(120);
    expect(tissues[FAT].dfHz[1000] - tissues[GREY].dfHz[1000]).toBeCloseTo(-434, 3);
  });
});

test('Shepp-Logan has its grey levels', () => {
  const phantom = builtinPhantom('shepp-logan', { voxelMm: [1.5, 1.5, 6] });
  const levels = [
    [0, 88],
    [0, -40],
    [22, 0],
    [-32, 30],
    [0, 36],
  ].map(([x, y]) => valuesAt(phantom, x, y, 0)[0]);
  expect(levels).toEqual([1, 0.2, 0, 0, 0.3].map((level) => expect.closeTo(level, 5)));
});

test('the sphere is 160 mm across', () => {
  expect(moments(builtinPhantom('sphere', { voxelMm: 4 })).mm3 / ((4 / 3) * Math.PI * 80 ** 3)).toBeCloseTo(
    1,
    3,
  );
});
