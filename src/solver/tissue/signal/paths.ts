// A readout's path through k-space along each axis of the frame. Equal paths are stored once, and so are recognised.
import { median, rangeOf } from '../../../math/lists.js';
import { remembered } from '../../../math/memo.js';
import { dot } from '../../../math/vector.js';
import type { WasmInstance } from '../../simd/instance.js';
import type { ReadoutStep } from '../../timeline.js';
import type { Frame } from '../plan/frame.js';
import type { Stack } from '../sampling/stack.js';

export interface KPath {
  /** Float32 values in cycles a site, from the first sample. */
  address: number;
  least: number;
  most: number;
  /** Its middle value: the plateau, where it has one. */
  usual: number;
  /** The least and the most over each run of so many samples. */
  chunks: number[];
  chunkSamples: number;
}

export interface ReadoutWindow extends ReadoutStep {
  paths: KPath[];
  /** The address of its sums, and its place among all windows of the scan. */
  sums: number;
  index: number;
}

const CHUNKS = 24;

export function pathFinder(wasm: WasmInstance, frame: Frame): (step: ReadoutStep) => KPath[] {
  const known = new Map<string, KPath>();
  return ({ shape, weights }) =>
    frame.map(({ stepMm }) => {
      const parts = weights.map((weight) => dot(weight, stepMm));
      return remembered(known, `${shape.id} ${parts.join()}`, () => {
        const values = new Float64Array(shape.samples);
        shape.curves.forEach((curve, c) => {
          for (let j = 0; j < values.length; j++) values[j] += parts[c] * curve[j];
        });
        const stored = Float32Array.from(values);
        const [least, most] = rangeOf(values);
        const chunkSamples = Math.ceil(values.length / CHUNKS);
        const chunks: number[] = [];
        for (let j = 0; j < stored.length; j += chunkSamples)
          chunks.push(...rangeOf(stored.subarray(j, j + chunkSamples)));
        return {
          address: wasm.store(stored),
          chunks,
          chunkSamples,
          least,
          most,
          usual: Math.fround(median(values)),
        };
      });
    });
}

/** Values of k along the stack, each of which serves the samples within `band` of it. */
export interface StackNodes {
  nodes: number[];
  band: number;
  /** Their number to a cycle, where they are joined by cubics. */
  perStep: number;
}

/** Where k moves along the stack during a window, the integral through the slice is taken at a few values of it. */
export function stackNodesOf(
  { f32 }: WasmInstance,
  { address, least, most, usual }: KPath,
  { first, end }: { first: number; end: number },
  { slab, reach }: Stack,
  error: number,
): StackNodes {
  const strays = Math.max(most - usual, usual - least);
  // Taking the nearest node only moves the edge of the planes' band, by less than the sinc's window blurs it.
  // A slab has no such edge, and needs cubics, whose error grows with the fourth power of the step.
  const step = slab ? error ** 0.25 : 1 / reach;
  if (strays < (slab ? error / (2 * Math.PI) : step / 2))
    return { nodes: [usual], band: Infinity, perStep: 0 };
  const band = slab ? 2 : 0.5;
  const [from, to] = rangeOf(f32.subarray(address / 4 + first, address / 4 + end)).map(
    (k) => (k - usual) / step,
  );
  const lowest = Math.floor(from - band) + 1;
  const nodes = Array.from(
    { length: Math.floor(to + band) + 1 - lowest },
    (_, n) => usual + (lowest + n) * step,
  );
  return { nodes, band: band * step, perStep: slab ? 1 / step : 0 };
}
