// Only a few voxels of a mapped tissue are played. The rest are interpolated between these nodes with a Gaussian kernel.
// Nodes are chosen where the interpolation is least certain (P-greedy: De Marchi, Schaback and Wendland 2005), and so
// follow the curve or sheet on which real voxels lie. A cell of values that needs too many is split, so that in the
// end each distinct voxel is a node of its own, which is exact.
import { PivotedCholesky } from '../../../math/cholesky.js';
import { rangeOf } from '../../../math/lists.js';
import * as limits from '../../thresholds.js';

export interface NodeCell {
  /** Node after node. */
  points: Float64Array;
  count: number;
  /** The Cholesky factor of the nodes' kernel matrix, row after row of `count`. */
  factor: Float64Array;
}

/** A k-d tree, whose leaves are the indices of cells. */
type CellTree = number | { axis: number; at: number; below: CellTree; above: CellTree };

export interface MapNodes {
  dimensions: number;
  cells: NodeCell[];
  tree: CellTree;
}

function kernel(a: Float64Array, i: number, b: Float64Array, j: number, dimensions: number): number {
  let square = 0;
  for (let d = 0; d < dimensions; d++) square += (a[i * dimensions + d] - b[j * dimensions + d]) ** 2;
  return limits.KERNEL_LEVEL + Math.exp(-square / 2);
}

/** A voxel's coordinates, and last how much it matters, from 0 to 1. */
type CandidateVoxel = number[];

/** Draws from voxels that stream past: a few of each bucket (reservoir sampling), and the extremes of each axis. */
export class CandidateDraw {
  private readonly buckets = new Map<number, { seen: number; members: CandidateVoxel[] }>();
  private readonly anywhere = { seen: 0, members: [] };
  private readonly extremes: CandidateVoxel[] = [];
  private seed = 1;

  constructor(private readonly dimensions: number) {}

  add(points: Float64Array, density: Float32Array, densest: number): void {
    const { dimensions, buckets, extremes } = this;
    for (let site = 0, at = 0; site < density.length; site++, at += dimensions) {
      const voxel = (): CandidateVoxel => [
        ...points.subarray(at, at + dimensions),
        Math.min((10 * Math.abs(density[site])) / densest, 1),
      ];
      let key = 0;
      for (let d = 0; d < dimensions; d++) {
        const value = points[at + d];
        key = (Math.imul(key, 0x9e3779b1) + Math.floor(value / limits.BUCKET_WIDTH)) >> 0;
        if (!(value >= extremes[2 * d]?.[d])) extremes[2 * d] = voxel();
        if (!(value <= extremes[2 * d + 1]?.[d])) extremes[2 * d + 1] = voxel();
      }
      let bucket = buckets.get(key);
      if (!bucket) buckets.set(key, (bucket = { seen: 0, members: [] }));
      this.offer(bucket, limits.BUCKET_MEMBERS, voxel);
      if (Math.abs(density[site]) > densest / 10) this.offer(this.anywhere, limits.FURTHER_CANDIDATES, voxel);
    }
  }

  get candidates(): CandidateVoxel[] {
    return [
      ...this.anywhere.members,
      ...this.extremes,
      ...[...this.buckets.values()].flatMap(({ members }) => members),
    ];
  }

  private offer(
    reservoir: { seen: number; members: CandidateVoxel[] },
    size: number,
    voxel: () => CandidateVoxel,
  ): void {
    this.seed = (this.seed * 48271) % 2147483647;
    const place = reservoir.seen < size ? reservoir.seen : this.seed % (reservoir.seen + 1);
    reservoir.seen++;
    if (place < size) reservoir.members[place] = voxel();
  }
}

/** A pivoted Cholesky factorisation, until the power function is within `error`. Gives nothing if that takes too many nodes. */
function chooseNodes(
  candidates: CandidateVoxel[],
  dimensions: number,
  error: number,
  fewest: number,
): NodeCell | undefined {
  const points = new Float64Array(candidates.length * dimensions);
  candidates.forEach((voxel, i) => points.set(voxel.slice(0, dimensions), i * dimensions));
  const weights = Float64Array.from(candidates, (voxel) => voxel[dimensions]);
  const cholesky = new PivotedCholesky(candidates.length, (i, j) => kernel(points, i, points, j, dimensions));
  const { pivots: chosen, columns } = cholesky;
  for (;;) {
    const [next, power] = cholesky.worst(weights);
    const enough = chosen.length < fewest ? limits.LEAST_MAP_ERROR : error;
    if (chosen.length > 0 && power <= enough * enough) break;
    if (chosen.length === limits.CELL_NODES) return undefined;
    cholesky.add(next);
  }
  return {
    count: chosen.length,
    points: Float64Array.from(chosen.flatMap((i) => candidates[i].slice(0, dimensions))),
    factor: Float64Array.from(chosen.flatMap((i) => columns.map((column) => column[i]))),
  };
}

/** A single cell has at least `fewest` nodes, if its voxels differ in so many ways. */
export function* mapNodesOf(
  candidates: CandidateVoxel[],
  dimensions: number,
  error: number,
  fewest = 1,
): Generator<void, MapNodes> {
  const cells: NodeCell[] = [];
  function* grow(members: CandidateVoxel[]): Generator<void, CellTree> {
    let [axis, at, width] = [0, 0, 0];
    for (let d = 0; d < dimensions; d++) {
      const [least, most] = rangeOf(members.map((voxel) => voxel[d]));
      if (most - least > width) [axis, at, width] = [d, (least + most) / 2, most - least];
    }
    const large =
      width > limits.WIDEST_CELL || (members.length > limits.MOST_CANDIDATES && width > limits.BUCKET_WIDTH);
    const cell =
      large && members.length > limits.CELL_NODES
        ? undefined
        : chooseNodes(members, dimensions, error, members === candidates ? fewest : 1);
    yield;
    if (cell) return cells.push(cell) - 1;
    const below = yield* grow(members.filter((voxel) => voxel[axis] < at));
    return { axis, at, below, above: yield* grow(members.filter((voxel) => voxel[axis] >= at)) };
  }
  return { dimensions, cells, tree: yield* grow(candidates) };
}

export function cellOf({ dimensions, tree }: MapNodes, points: Float64Array, site: number): number {
  while (typeof tree !== 'number')
    tree = points[site * dimensions + tree.axis] < tree.at ? tree.below : tree.above;
  return tree;
}

/** Turns values at a cell's nodes, `stride` apart from `start`, into the coefficients of their kernels. */
export function solveForCoefficients(
  { count, factor }: NodeCell,
  values: Float64Array,
  start: number,
  stride: number,
): void {
  for (let i = 0; i < count; i++) {
    let sum = values[start + i * stride];
    for (let j = 0; j < i; j++) sum -= factor[i * count + j] * values[start + j * stride];
    values[start + i * stride] = sum / factor[i * count + i];
  }
  for (let i = count - 1; i >= 0; i--) {
    let sum = values[start + i * stride];
    for (let j = i + 1; j < count; j++) sum -= factor[j * count + i] * values[start + j * stride];
    values[start + i * stride] = sum / factor[i * count + i];
  }
}

/** Writes the kernel between a site and each node of its cell. */
export function kernelsAt(
  cell: NodeCell,
  dimensions: number,
  points: Float64Array,
  site: number,
  out: Float64Array,
): void {
  // A lone node stands for its whole cell.
  if (cell.count === 1) out[0] = limits.KERNEL_LEVEL + 1;
  else
    for (let node = 0; node < cell.count; node++)
      out[node] = kernel(cell.points, node, points, site, dimensions);
}
