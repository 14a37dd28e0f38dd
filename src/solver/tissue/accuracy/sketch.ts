// Long signals are rehearsed at fewer samples, and folded to a fixed length before they are compared.
import { remembered } from '../../../math/memo.js';
import { clamp } from '../../../math/scalars.js';
import { AXES } from '../../../math/vector.js';
import { columnOf } from '../../../phantom/grid.js';
import { FEWEST_WINDOW_SAMPLES, SKETCH_VALUES } from '../../thresholds.js';
import type { ReadoutShape, Step } from '../../steps.js';
import type { TissueInputs } from '../plan/inputs.js';

/** Adds values with pseudo-random signs into few places, which keeps norms and distances (Charikar et al. 2002). */
export class Sketch {
  readonly values: Float64Array;
  private taken = 0;

  constructor(length: number) {
    this.values = new Float64Array(Math.min(length, SKETCH_VALUES));
  }

  /** Takes every `stride`-th complex value. */
  add(more: Float64Array, stride = 1): void {
    const { values } = this;
    for (let i = 0; i < more.length; i += i & 1 ? 2 * stride - 1 : 1) {
      const n = this.taken++;
      let hash = Math.imul(n ^ (n >>> 15), 0x2c1b3c6d);
      hash = Math.imul(hash ^ (hash >>> 13), 0x297a2d39);
      // The largest prime below the length, so that the peaks of successive windows do not share a place.
      values[n < values.length ? n : n % (SKETCH_VALUES - 5)] += hash < 0 ? -more[i] : more[i];
    }
  }
}

/** The samples that make one, so that on average k moves by at most a cycle across the object. */
export function strideOf({ demands, grid, materials }: TissueInputs): number {
  const cycles = AXES.map((i) => {
    const voxels = Math.max(1, ...materials.map(({ bounds }) => bounds[i][1] - bounds[i][0] + 1));
    return voxels * columnOf(grid, i).reduce((sum, mm, axis) => sum + Math.abs(mm) * demands.travel[axis], 0);
  });
  return Math.max(Math.floor(demands.samples / (demands.windows || 1) / Math.max(...cycles, 1)), 1);
}

export const strideIn = (samples: number, stride: number): number =>
  clamp(Math.floor(samples / FEWEST_WINDOW_SAMPLES), 1, stride);

export function* thinned(steps: Iterable<Step>, widest: number): Generator<Step> {
  const shapes = new Map<number, ReadoutShape>();
  for (const step of steps) {
    if (step.type === 'readout') {
      const { id, samples, dwellUs, curves } = step.shape;
      const stride = strideIn(samples, widest);
      const kept = Math.ceil(samples / stride);
      step.shape = remembered(shapes, id, () => ({
        id,
        samples: kept,
        dwellUs: dwellUs * stride,
        curves: curves.map((curve) => new Float64Array(kept).map((_, j) => curve[j * stride])),
      }));
    }
    yield step;
  }
}
