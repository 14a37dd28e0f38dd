import { groupBy } from '../math/lists.js';
import { across, dot, minus, norm, ZERO, type Vector3 } from '../math/vector.js';
import type { Geometry } from '../trajectory/geometry.js';
import { idOf, SAME_K } from '../trajectory/strokes.js';
import type { StoredStroke } from './acquisitions.js';
import { KspaceGrid, type ImageAxis } from './grid.js';
import { isCartesian } from './plan.js';
import { trajectoryOf } from './samples.js';
import { placeOf } from './series.js';

/** For the strokes of an image: the share of k-space that each sample stands for. */
export type Weigher = (strokes: StoredStroke[]) => (stroke: StoredStroke, k: Float64Array) => Float32Array;

const ROUNDS = { least: 2, most: 8, cellVisits: 3e8 };
const MOST_REMEMBERED_SAMPLES = 2 ** 24;

/** The distance that each sample covers along its stroke. */
function stepsOf(k: Float64Array, scale: number): Float32Array {
  const count = k.length / 3;
  const steps = new Float32Array(count);
  for (let n = 0; n < count; n++) {
    const a = 3 * Math.max(n - 1, 0);
    const b = 3 * Math.min(n + 1, count - 1);
    const squared = (k[b] - k[a]) ** 2 + (k[b + 1] - k[a + 1]) ** 2 + (k[b + 2] - k[a + 2]) ** 2;
    steps[n] = (scale * Math.sqrt(squared) * 3) / Math.max(b - a, 3);
  }
  return steps;
}

const cartesianWeights: Weigher = (strokes) => {
  const lines = groupBy(strokes, placeOf);
  return (stroke, k) => stepsOf(k, 1 / (lines.get(placeOf(stroke))?.length ?? 1));
};

/** Pipe and Menon's iteration: divide each weight by the density that the weighted samples have around it. */
function evenOut(grid: KspaceGrid, trajectories: Float64Array[], weights: Float32Array[]): void {
  const count = weights.reduce((sum, { length }) => sum + length, 0);
  const rounds = Math.min(Math.max(ROUNDS.cellVisits / (count * grid.footprint), ROUNDS.least), ROUNDS.most);
  const samples = new Float64Array(2 * weights.reduce((most, { length }) => Math.max(most, length), 0));
  for (let round = 0; round < rounds; round++) {
    grid.clear();
    trajectories.forEach((k, i) => {
      weights[i].forEach((weight, n) => (samples[2 * n] = weight));
      grid.spread(k, samples);
    });
    trajectories.forEach((k, i) => {
      for (let n = 0; n < weights[i].length; n++) {
        const density = grid.gather(k, n);
        weights[i][n] = density > 0 ? weights[i][n] / density : 0;
      }
    });
  }
}

/** Cut at the gaps, as rounding to cells would split a plane whose k wavers across an edge. */
function planesOf(strokes: StoredStroke[], normal: Vector3): StoredStroke[][] {
  const height = ({ nearest }: StoredStroke): number => dot(nearest, normal);
  const sorted = strokes.toSorted((a, b) => height(a) - height(b));
  const planes: StoredStroke[][] = [];
  sorted.forEach((stroke, i) => {
    if (i === 0 || height(stroke) - height(sorted[i - 1]) > 2 * SAME_K) planes.push([]);
    planes[planes.length - 1].push(stroke);
  });
  return planes;
}

/** A stack is weighed a plane at a time, and planes that hold the same strokes share their weights. */
function iteratedWeights(geometry: Geometry, axes: ImageAxis[]): Weigher {
  const stack = geometry.axes.findIndex(({ encoding }) => encoding !== 'read');
  const normal = stack < 0 ? ZERO : axes[stack].direction;
  const grid = new KspaceGrid(
    axes.map((axis, i) => (i === stack ? { ...axis, matrix: 1, lattice: 0 } : axis)),
  );
  const flat = (k: Vector3): Vector3 => across(k, normal);
  const shapeOf = ({ from, to }: StoredStroke): number => idOf(flat(from), minus(to, from));
  const leastRadius = 0.25 / Math.min(...axes.filter((_, i) => i !== stack).map(({ fovMm }) => fovMm));
  const firstGuess = (k: Float64Array): Float32Array =>
    stepsOf(k, 1).map((step, n) => {
      const radius = Math.max(norm(flat([k[3 * n], k[3 * n + 1], k[3 * n + 2]])), leastRadius);
      return step * (stack < 0 ? radius ** 2 : radius);
    });

  const known = new Map<string, Float32Array[]>();
  let remembered = 0;
  return (strokes) => {
    const weightsOf = new Map<StoredStroke, Float32Array>();
    for (const plane of planesOf(strokes, normal)) {
      plane.sort((a, b) => shapeOf(a) - shapeOf(b));
      const key = plane.map((stroke) => `${shapeOf(stroke)} ${stroke.sweep.end - stroke.sweep.first}`).join();
      let weights = known.get(key);
      if (!weights) {
        const trajectories = plane.map((stroke) => trajectoryOf(stroke, geometry));
        evenOut(grid, trajectories, (weights = trajectories.map(firstGuess)));
        if (remembered < MOST_REMEMBERED_SAMPLES) known.set(key, weights);
        remembered += weights.reduce((sum, { length }) => sum + length, 0);
      }
      for (const [i, stroke] of plane.entries()) weightsOf.set(stroke, weights[i]);
    }
    return (stroke) => weightsOf.get(stroke) ?? new Float32Array();
  };
}

export const densityWeights = (geometry: Geometry, axes: ImageAxis[]): Weigher =>
  isCartesian(geometry) ? cartesianWeights : iteratedWeights(geometry, axes);
