import { groupBy } from '../math/lists.js';
import { clamp } from '../math/scalars.js';
import { across, dot, minus, norm, ZERO, type Vector3 } from '../math/vector.js';
import { isCartesian, type Geometry, type StrokeReadout } from '../trajectory/encoding/model.js';
import { lengthOf } from '../trajectory/plateaus.js';
import { idOf, SAME_K } from '../trajectory/strokes.js';
import { KspaceGrid, type ImageAxis } from './grid.js';
import type { LineReader } from './samples.js';

/** For the strokes of an image: the share of k-space that each sample stands for. */
export type Weigher = (strokes: StrokeReadout[]) => (stroke: StrokeReadout, k: Float64Array) => Float32Array;

const ROUNDS = { least: 2, most: 8, cellVisits: 3e8 };
const MOST_REMEMBERED_SAMPLES = 2 ** 24;

/** The distance that each sample covers along its stroke, or along one direction. */
function stepsOf(k: Float64Array, scale: number, along?: Vector3): Float32Array {
  const count = k.length / 3;
  const steps = new Float32Array(count);
  for (let n = 0; n < count; n++) {
    const a = 3 * Math.max(n - 1, 0);
    const b = 3 * Math.min(n + 1, count - 1);
    const step: Vector3 = [k[b] - k[a], k[b + 1] - k[a + 1], k[b + 2] - k[a + 2]];
    steps[n] = (scale * (along ? Math.abs(dot(step, along)) : norm(step)) * 3) / Math.max(b - a, 3);
  }
  return steps;
}

const cartesianWeights =
  ({ axes }: Geometry): Weigher =>
  (strokes) => {
    const { direction } = axes.find(({ encoding }) => encoding === 'read')!;
    const lines = groupBy(strokes, ({ place }) => place);
    return (stroke, k) => stepsOf(k, 1 / (lines.get(stroke.place)?.length ?? 1), direction);
  };

/** Pipe and Menon's iteration: divide each weight by the density that the weighted samples have around it. */
function evenOut(grid: KspaceGrid, trajectories: Float64Array[], weights: Float32Array[]): void {
  const count = weights.reduce((sum, { length }) => sum + length, 0);
  const rounds = clamp(ROUNDS.cellVisits / (count * grid.footprint), ROUNDS.least, ROUNDS.most);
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
function planesOf(strokes: StrokeReadout[], normal: Vector3): StrokeReadout[][] {
  const height = ({ stroke: { nearest } }: StrokeReadout): number => dot(nearest, normal);
  const sorted = strokes.toSorted((a, b) => height(a) - height(b));
  const planes: StrokeReadout[][] = [];
  sorted.forEach((stroke, i) => {
    if (i === 0 || height(stroke) - height(sorted[i - 1]) > 2 * SAME_K) planes.push([]);
    planes[planes.length - 1].push(stroke);
  });
  return planes;
}

/** A stack is weighed a plane at a time, and planes that hold the same strokes share their weights. */
function iteratedWeights(geometry: Geometry, axes: ImageAxis[], reader: LineReader): Weigher {
  const stack = geometry.axes.findIndex(({ encoding }) => encoding !== 'read');
  const normal = stack < 0 ? ZERO : axes[stack].direction;
  const stepped = geometry.axes[stack]?.encoding === 'phase' ? normal : ZERO;
  const grid = new KspaceGrid(
    axes.map((axis, i) => (i === stack ? { ...axis, matrix: 1, lattice: 0 } : axis)),
  );
  const flat = (k: Vector3): Vector3 => across(k, normal);
  const shapeOf = ({ stroke: { from, to } }: StrokeReadout): number => idOf(flat(from), minus(to, from));
  const leastRadius = 0.25 / Math.min(...axes.filter((_, i) => i !== stack).map(({ fovMm }) => fovMm));
  const firstGuess = (k: Float64Array): Float32Array =>
    stepsOf(k, 1).map((step, n) => {
      const radius = Math.max(norm(flat([k[3 * n], k[3 * n + 1], k[3 * n + 2]])), leastRadius);
      return step * (stack < 0 ? radius ** 2 : radius);
    });

  const known = new Map<string, Float32Array[]>();
  let remembered = 0;
  return (strokes) => {
    const weightsOf = new Map<StrokeReadout, Float32Array>();
    for (const plane of planesOf(strokes, stepped)) {
      plane.sort((a, b) => shapeOf(a) - shapeOf(b));
      const key = plane.map((stroke) => `${shapeOf(stroke)} ${lengthOf(reader.pick(stroke))}`).join();
      let weights = known.get(key);
      if (!weights) {
        const trajectories = plane.map((stroke) => reader.trajectory(stroke));
        evenOut(grid, trajectories, (weights = trajectories.map(firstGuess)));
        if (remembered < MOST_REMEMBERED_SAMPLES) known.set(key, weights);
        remembered += weights.reduce((sum, { length }) => sum + length, 0);
      }
      for (const [i, stroke] of plane.entries()) weightsOf.set(stroke, weights[i]);
    }
    return (stroke) => weightsOf.get(stroke) ?? new Float32Array();
  };
}

export const densityWeights = (geometry: Geometry, axes: ImageAxis[], reader: LineReader): Weigher =>
  isCartesian(geometry) ? cartesianWeights(geometry) : iteratedWeights(geometry, axes, reader);
