// Draws one object twice: as tissue, and as point spins that integrate it. Along an axis that the scan dephases it is a
// Gaussian, which its voxels hold whole, or a uniform slab. Along the others each voxel is a spin, with values of its own.
import { phantomFromArrays, spinsFrom } from '../../../src/index.js';
import { repeat } from '../support.js';
import type { Dice } from './dice.js';

const VOXEL_MM = 2;
const SPINS = 30_000;
const GAUSS = [
  0.1834346425, 0.3626837834, 0.5255324099, 0.3137066459, 0.7966664774, 0.2223810345, 0.9602898565,
  0.1012285363,
];

/** An axis of the object: its voxels, its density, and the places and lengths of the spins along it. */
const voxelsAxis = (voxels: number) => ({
  voxels,
  voxelMm: VOXEL_MM,
  density: () => 1,
  points: repeat(voxels, (i) => [[(i - (voxels - 1) / 2) * VOXEL_MM, VOXEL_MM]]),
});

/** A lattice integrates a Gaussian exactly while k stays below its reciprocal. */
function gaussianAxis(sigmaMm: number, farthest: number) {
  const stepMm = 1 / (1.013 * farthest + 0.07 + 0.8 / sigmaMm);
  // A cut edge has echoes at every k, which would outweigh a weak signal.
  const half = Math.ceil(((farthest > 0 ? 5.2 : 4.2) * sigmaMm) / stepMm);
  return {
    voxels: 2 * Math.ceil((4.4 * sigmaMm) / VOXEL_MM) + 1,
    voxelMm: VOXEL_MM,
    density: (mm: number) => Math.exp(-((mm / sigmaMm) ** 2) / 2),
    points: repeat(2 * half + 1, (i) => [[(i - half) * stepMm, stepMm]]),
  };
}

/** Gauss's rule of eight points, in panels of at most three cycles. */
function slabAxis(voxelMm: number, farthest: number) {
  const panels = Math.ceil((voxelMm * (farthest + 0.1)) / 3);
  const half = voxelMm / panels / 2;
  const points = repeat(panels, (panel) =>
    repeat(8, (i) => [
      [(2 * panel + 1 - panels + (i & 1 ? 1 : -1) * GAUSS[i & 6]) * half, GAUSS[(i & 6) + 1] * half],
    ]),
  );
  return { voxels: 1, voxelMm, density: () => 1, points };
}

/** The rotation by an angle about an axis, as rows. */
function rotation(axis: number[], rad: number) {
  const [x, y, z] = axis.map((part) => part / Math.hypot(...axis));
  const cross = [
    [0, -z, y],
    [z, 0, -x],
    [-y, x, 0],
  ];
  return cross.map((row, i) =>
    row.map(
      (part, j) =>
        +(i === j) * Math.cos(rad) + part * Math.sin(rad) + [x, y, z][i] * [x, y, z][j] * (1 - Math.cos(rad)),
    ),
  );
}

const everyIndex = ([nx, ny, nz]: number[]) =>
  repeat(nx * ny * nz, (n) => [[n % nx, Math.floor(n / nx) % ny, Math.floor(n / (nx * ny))]]);

/** `farthest` is how far out in k the scan sends states along x, y and z, or 0 where it stays within the voxels' band. */
export function drawObject(dice: Dice, farthest: number[]) {
  const tilted = farthest[0] === 0 && dice.chance(0.2);
  const dense = farthest.map((k) => {
    if (tilted) return gaussianAxis(dice.between(2.9, 3.4), k);
    if (k === 0) return undefined;
    return dice.chance(0.4) ? slabAxis(dice.log(2, 12), k) : gaussianAxis(dice.between(2.9, 4), k);
  });
  const columns = SPINS / dense.reduce((product, axis) => product * (axis?.points.length ?? 1), 1);
  const across = Math.min(Math.max(Math.round(columns ** (1 / dense.filter((axis) => !axis).length)), 2), 12);
  const axes = dense.map((axis) => axis ?? voxelsAxis(across));

  const t2Ms = dice.log(20, 2000);
  const plain = {
    t1Ms: t2Ms * dice.log(1.5, 12),
    t2Ms,
    dfHz: dice.chance(0.5) ? dice.between(-150, 150) : 0,
    b1: 1,
  };
  const mapped = tilted || dice.chance(0.3) ? [] : Object.keys(plain).filter(() => dice.chance(0.55));
  const [spread, roughness] = [dice.log(0.1, 1), dice.pick([0.05, 0.3, 1])];
  const mapOf = (name: string) => {
    const slopes = axes.map(({ voxels }, i) => (dense[i] ? 0 : dice.between(-1, 1) / voxels));
    const noise = repeat(across ** 3, () => [roughness * dice.between(-0.5, 0.5)]);
    return (index: number[]) => {
      const own = index.map((i, axis) => (dense[axis] ? 0 : i));
      const trend = own.reduce((sum, i, axis) => sum + slopes[axis] * (i - across / 2), 0);
      const swing = spread * (trend + noise[own[0] + across * (own[1] + across * own[2])]);
      if (name === 'density') return Math.exp(swing);
      return name === 'dfHz'
        ? plain.dfHz + 60 * swing
        : plain[name] * Math.exp((name === 'b1' ? 0.25 : 0.4) * swing);
    };
  };
  const maps = Object.fromEntries(mapped.map((name) => [name, mapOf(name)]));
  const texture = mapOf('density');
  const densityAt = (index: number[], mm: number[]) =>
    axes.reduce((product, axis, i) => product * axis.density(mm[i]), texture(index));

  const centreMm = [dice.between(-20, 20), dice.between(-20, 20), dice.between(-2, 2)];
  const turn = rotation(
    repeat(3, () => [dice.between(-1, 1)]),
    tilted ? dice.pick([0.002, dice.between(0, 1)]) : 0,
  );
  // A turned grid must cover the object whichever way it lies.
  const size = axes.map(({ voxels }) => (tilted ? Math.max(...axes.map((axis) => axis.voxels)) : voxels));
  const offsetOf = (index: number[]) =>
    turn.map((row) =>
      row.reduce((sum, part, i) => sum + part * (index[i] - (size[i] - 1) / 2) * axes[i].voxelMm, 0),
    );
  const voxels = everyIndex(size);
  const tissue = phantomFromArrays({
    size,
    affine: turn.flatMap((row, r) => [
      ...row.map((part, i) => part * axes[i].voxelMm),
      centreMm[r] + offsetOf([0, 0, 0])[r],
    ]),
    tissues: [
      {
        density: voxels.map((index) => densityAt(index, offsetOf(index))),
        ...plain,
        ...Object.fromEntries(mapped.map((name) => [name, voxels.map(maps[name])])),
      },
    ],
  });

  const spins = [];
  for (const index of everyIndex(axes.map(({ points }) => points.length))) {
    const [x, y, z] = axes.map(({ points }, i) => points[index[i]]);
    const density = densityAt(index, [x[0], y[0], z[0]]);
    if (density < 1e-6) continue;
    const spin = {
      ...plain,
      xMm: centreMm[0] + x[0],
      yMm: centreMm[1] + y[0],
      zMm: centreMm[2] + z[0],
      pd: density * x[1] * y[1] * z[1],
    };
    for (const name of mapped) spin[name] = maps[name](index);
    spins.push(spin);
  }
  const shape = tilted ? 'tilted' : size.includes(1) ? 'slab' : 'upright';
  return {
    tissue,
    spins: spinsFrom(spins),
    name: `${shape}, T2 ${Math.round(t2Ms)} ms, maps of ${mapped.join(' ') || 'nothing'}`,
  };
}
