import { phantomFromArrays, spinsFrom } from '../../src/index.js';

const REACH = 4;

/** The points of a lattice with these steps that cover a blob, with x running fastest. */
function lattice(sigmaMm: number[], stepsMm: number[]) {
  const size = stepsMm.map((step, i) => 2 * Math.ceil((REACH * sigmaMm[i]) / step) + 1);
  const offsets = Array.from({ length: size[0] * size[1] * size[2] }, (_, n) =>
    [n % size[0], Math.floor(n / size[0]) % size[1], Math.floor(n / (size[0] * size[1]))].map(
      (index, i) => (index - (size[i] - 1) / 2) * stepsMm[i],
    ),
  );
  return { size, offsets };
}

/**
 * A Gaussian blob whose properties are functions of position, both as tissue and as point spins. A sum over a lattice
 * integrates a Gaussian exactly while k stays below the lattice's reciprocal, so such spins are an independent answer.
 */
export function blob({ sigmaMm = [3, 3, 3], centreMm = [7, -5, 1], ...properties }) {
  const densityAt = (offset: number[]) =>
    Math.exp(-offset.reduce((sum, d, i) => sum + (d / sigmaMm[i]) ** 2, 0) / 2);
  const valuesAt = (r: number[]) =>
    Object.entries({ t1Ms: 600, t2Ms: 60, ...properties }).map(([name, value]) => [
      name,
      typeof value === 'function' ? value(...r) : value,
    ]);
  const placed = (offset: number[]) => offset.map((d, i) => d + centreMm[i]);
  return {
    /** `turnDeg` turns the grid about y. */
    tissue(voxelMm = 2, turnDeg = 0) {
      const { size, offsets } = lattice(sigmaMm, [voxelMm, voxelMm, voxelMm]);
      const [cos, sin] = [Math.cos((turnDeg * Math.PI) / 180), Math.sin((turnDeg * Math.PI) / 180)];
      const turned = offsets.map(([x, y, z]) => [cos * x + sin * z, y, cos * z - sin * x]);
      const all = turned.map((offset) => Object.fromEntries(valuesAt(placed(offset))));
      const maps = Object.keys(all[0]).map((name) => [
        name,
        typeof properties[name] === 'function' ? all.map((values) => values[name]) : all[0][name],
      ]);
      const [x, y, z] = placed(turned[0]);
      const affine = [
        cos * voxelMm,
        0,
        sin * voxelMm,
        x,
        0,
        voxelMm,
        0,
        y,
        -sin * voxelMm,
        0,
        cos * voxelMm,
        z,
      ];
      return phantomFromArrays({
        size,
        affine,
        tissues: [{ density: turned.map(densityAt), ...Object.fromEntries(maps) }],
      });
    },
    spins(stepsMm: number[]) {
      const volume = stepsMm[0] * stepsMm[1] * stepsMm[2];
      const { offsets } = lattice(sigmaMm, stepsMm);
      return spinsFrom(
        offsets
          .filter((offset) => densityAt(offset) > 1e-4)
          .map((offset) => {
            const [xMm, yMm, zMm] = placed(offset);
            return {
              xMm,
              yMm,
              zMm,
              pd: volume * densityAt(offset),
              ...Object.fromEntries(valuesAt([xMm, yMm, zMm])),
            };
          }),
      );
    },
  };
}
