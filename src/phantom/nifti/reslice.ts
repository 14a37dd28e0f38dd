// BIfTI's `reslice_to`. A new voxel averages the old ones that it covers; where it is the smaller, it interpolates linearly.
import { apply, AXES, cross, dot, norm, times, vectorOf, type Vector3 } from '../../math/vector.js';
import type { Work } from '../../math/work.js';
import { columnOf, newMap } from '../grid.js';
import type { Grid } from '../model.js';

/** Calls `take` with each old voxel's share of the new voxel (i, j, k). What lies beyond the old grid is left out. */
type Footprint = (i: number, j: number, k: number, take: (voxel: number, share: number) => void) => void;

type Taps = [index: number, share: number][];

/** A tilted voxel is averaged over at most this many points on each edge. */
const MOST_POINTS = 8;
/** Less than this, in voxels, is the rounding of a header's float32. */
const ROUNDING = 1e-4;

/** The new grid's three steps and its origin, in the old grid's indices. */
function indexMap(from: Grid, to: Grid): { steps: Vector3[]; origin: Vector3 } {
  const [a, b, c, start] = [0, 1, 2, 3].map((column) => columnOf(from, column));
  const inverse = [cross(b, c), cross(c, a), cross(a, b)].flatMap((row) =>
    times(row, 1 / dot(a, cross(b, c))),
  );
  const offset = vectorOf((row) => columnOf(to, 3)[row] - start[row]);
  return { steps: AXES.map((axis) => apply(inverse, columnOf(to, axis))), origin: apply(inverse, offset) };
}

/** A box of `width` voxels around `middle`. One of width 1 is linear interpolation. */
function boxTaps(middle: number, width: number, count: number): Taps {
  const [low, high] = [middle - width / 2, middle + width / 2];
  const taps: Taps = [];
  for (let n = Math.max(Math.round(low), 0); n <= Math.min(Math.round(high), count - 1); n++) {
    const overlap = Math.min(high, n + 0.5) - Math.max(low, n - 0.5);
    if (overlap > ROUNDING) taps.push([n, overlap / width]);
  }
  return taps;
}

function footprintOf(from: Grid, to: Grid): Footprint {
  const { steps, origin } = indexMap(from, to);
  const strides = [1, from.size[0], from.size[0] * from.size[1]];
  const takeAll = ([xs, ys, zs]: Taps[], [sx, sy, sz]: number[], take: Parameters<Footprint>[3]): void => {
    for (const z of zs) {
      for (const y of ys) for (const x of xs) take(x[0] * sx + y[0] * sy + z[0] * sz, x[1] * y[1] * z[1]);
    }
  };

  const along = steps.map((step, own) =>
    AXES.filter((axis) => Math.abs(step[axis]) * to.size[own] > ROUNDING),
  );
  if (along.every((axes) => axes.length === 1) && new Set(along.flat()).size === 3) {
    const [xs, ys, zs] = along.map(([axis], own) => {
      const step = steps[own][axis];
      return Array.from({ length: to.size[own] }, (_, n) =>
        boxTaps(origin[axis] + n * step, Math.max(Math.abs(step), 1), from.size[axis]),
      );
    });
    const ownStrides = along.map(([axis]) => strides[axis]);
    return (i, j, k, take) => takeAll([xs[i], ys[j], zs[k]], ownStrides, take);
  }

  const [us, vs, ws] = steps.map((step) => {
    const length = Math.min(Math.ceil(norm(step) - ROUNDING) || 1, MOST_POINTS);
    return Array.from({ length }, (_, n) => (n + 0.5) / length - 0.5);
  });
  const points = us.flatMap((u) => vs.flatMap((v) => ws.map((w) => [u, v, w])));
  return (i, j, k, take) => {
    const takeShare = (voxel: number, share: number): void => take(voxel, share / points.length);
    for (const [u, v, w] of points) {
      const at = vectorOf(
        (a) => origin[a] + (i + u) * steps[0][a] + (j + v) * steps[1][a] + (k + w) * steps[2][a],
      );
      takeAll(
        at.map((middle, axis) => boxTaps(middle, 1, from.size[axis])),
        strides,
        takeShare,
      );
    }
  };
}

function* fill(to: Grid, valueAt: (i: number, j: number, k: number) => number): Work<Float32Array> {
  const map = newMap(to);
  const [nx, ny, nz] = to.size;
  for (let k = 0; k < nz; k++) {
    for (let j = 0; j < ny; j++) {
      for (let i = 0; i < nx; i++) map[(k * ny + j) * nx + i] = valueAt(i, j, k);
      yield;
    }
  }
  return map;
}

/** A density is an amount: a voxel that is half outside the old grid gets half. */
export function resliceDensity(density: Float32Array, from: Grid, to: Grid): Work<Float32Array> {
  const footprint = footprintOf(from, to);
  let sum = 0;
  const take = (voxel: number, share: number): void => void (sum += share * density[voxel]);
  return fill(to, (i, j, k) => {
    sum = 0;
    footprint(i, j, k, take);
    return sum;
  });
}

/** A property is averaged by its tissue's `density`, so that the background does not dilute it at an edge. */
export function resliceProperty(
  values: ArrayLike<number>,
  from: Grid,
  to: Grid,
  density?: Float32Array,
): Work<Float32Array> {
  const footprint = footprintOf(from, to);
  // The weighted sum and its weight: first of the tissue, and then of all voxels that hold a number.
  const sums = new Float64Array(4);
  const take = (voxel: number, share: number): void => {
    const weight = density ? share * density[voxel] : 0;
    if (weight === 0 && Number.isNaN(values[voxel])) return;
    const at = weight > 0 ? 0 : 2;
    sums[at] += (weight || share) * values[voxel];
    sums[at + 1] += weight || share;
  };
  return fill(to, (i, j, k) => {
    footprint(i, j, k, take);
    const at = sums[1] > 0 ? 0 : 2;
    const mean = sums[at + 1] > 0 ? sums[at] / sums[at + 1] : NaN;
    sums.fill(0);
    return mean;
  });
}
