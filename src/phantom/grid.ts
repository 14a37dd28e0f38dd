import { AXES, cross, dot, vectorOf, type Vector3 } from '../math/vector.js';
import { inputError } from '../scan/diagnostic.js';
import { requireWithinLimit } from './limits.js';
import type { Grid } from './model.js';

/** x, y, z. */
export type Triple = readonly [number, number, number];

export const voxelCount = ({ size }: Pick<Grid, 'size'>): number => size[0] * size[1] * size[2];

/** A map of zeros, in shared memory where there is any, so that the solver's threads need no copy. */
export function newMap(grid: Pick<Grid, 'size'>): Float32Array {
  const Memory = globalThis.SharedArrayBuffer ?? ArrayBuffer;
  return new Float32Array(new Memory(Float32Array.BYTES_PER_ELEMENT * voxelCount(grid)));
}

/** A voxel's edge along one dimension, or with 3 the place of voxel 0. */
export const columnOf = ({ affine }: Pick<Grid, 'affine'>, column: number): Vector3 =>
  vectorOf((row) => affine[4 * row + column]);

/** The lengths of a voxel's three edges. */
export const edgesOf = ({ affine: a }: Pick<Grid, 'affine'>): Triple =>
  vectorOf((axis) => Math.hypot(a[axis], a[4 + axis], a[8 + axis]));

/** Signed: negative for a left-handed grid. */
export const voxelVolumeMm3 = (grid: Pick<Grid, 'affine'>): number =>
  dot(columnOf(grid, 0), cross(columnOf(grid, 1), columnOf(grid, 2)));

/** The three edges of a voxel, from one length or three. */
export function voxelEdgesMm(voxelMm: number | Triple): Triple {
  const edges = vectorOf((axis) => (typeof voxelMm === 'number' ? voxelMm : voxelMm?.[axis]));
  if (edges.every((edge) => edge > 0 && edge < Infinity)) return edges;
  throw inputError('phantom-grid', `voxelMm is ${String(voxelMm)}; it must be one or three lengths above 0`);
}

/** A grid along the scanner's axes, with its middle at `centreMm`. */
export function centredGrid(size: Triple, edgesMm: Triple, centreMm: Triple = [0, 0, 0]): Grid {
  const affine = AXES.flatMap((row) => [
    ...vectorOf((column) => (column === row ? edgesMm[row] : 0)),
    centreMm[row] - (edgesMm[row] * (size[row] - 1)) / 2,
  ]);
  return { size: [...size], affine };
}

/** The smallest grid with a voxel centred on the isocentre that holds a box, and an empty voxel all round. */
export function gridAround(lowMm: Triple, highMm: Triple, edgesMm: Triple): Grid {
  const first = vectorOf((axis) => -Math.round(-lowMm[axis] / edgesMm[axis]) - 1);
  const last = vectorOf((axis) => Math.round(highMm[axis] / edgesMm[axis]) + 1);
  const size = vectorOf((axis) => last[axis] - first[axis] + 1);
  requireWithinLimit('voxels', voxelCount({ size }));
  return centredGrid(
    size,
    edgesMm,
    vectorOf((axis) => ((first[axis] + last[axis]) / 2) * edgesMm[axis]),
  );
}

/** The positions of the voxel centres on each axis, for a grid along the scanner's axes. */
export function axisPositionsMm({ size, affine }: Grid): Float64Array[] {
  return AXES.map((axis) =>
    Float64Array.from({ length: size[axis] }, (_, i) => affine[4 * axis + 3] + i * affine[5 * axis]),
  );
}

export function validateGrid(grid: Grid, file?: string): void {
  const { size, affine } = grid;
  if (size?.length !== 3 || !size.every((n) => Number.isInteger(n) && n > 0)) {
    throw inputError(
      'phantom-grid',
      `the grid's size is [${String(size)}]; it must be three whole numbers above 0`,
      { file },
    );
  }
  requireWithinLimit('voxels', voxelCount(grid), file);
  if (affine?.length !== 12 || !affine.every(Number.isFinite) || !(Math.abs(voxelVolumeMm3(grid)) > 0)) {
    throw inputError('phantom-grid', `the affine [${String(affine)}] does not place the voxels in space`, {
      file,
      remedy: 'give three rows of four finite numbers, for voxels that have a volume',
    });
  }
}
