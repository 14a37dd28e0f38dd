// A readout's path through k-space along each axis of the fine grid. Equal paths are stored once, and so are recognised.
import { rangeOf } from '../../math/lists.js';
import { remembered } from '../../math/memo.js';
import { dot } from '../../math/vector.js';
import type { Machine } from '../simd/machine.js';
import type { ReadoutStep } from '../timeline.js';
import type { Frame } from './frame.js';

export interface Path {
  /** Float32 values in cycles a fine voxel, from the first sample. */
  address: number;
  least: number;
  most: number;
}

export interface Window extends ReadoutStep {
  paths: Path[];
  /** The address of its sums, and its place among all windows of the scan. */
  sums: number;
  index: number;
}

export function pathFinder(machine: Machine, frame: Frame): (step: ReadoutStep) => Path[] {
  const known = new Map<string, Path>();
  return ({ shape, weights }) =>
    frame.map(({ stepMm }) => {
      const parts = weights.map((weight) => dot(weight, stepMm));
      return remembered(known, `${shape.id} ${parts.join()}`, () => {
        const values = new Float64Array(shape.samples);
        shape.curves.forEach((curve, c) => {
          for (let j = 0; j < values.length; j++) values[j] += parts[c] * curve[j];
        });
        const [least, most] = rangeOf(values);
        return { address: machine.store(Float32Array.from(values)), least, most };
      });
    });
}
