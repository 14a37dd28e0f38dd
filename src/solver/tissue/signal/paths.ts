// A readout's path through k-space along each axis of the site grid. Equal paths are stored once, and so are recognised.
import { median, rangeOf, subtract } from '../../../math/lists.js';
import { remembered } from '../../../math/memo.js';
import { dot } from '../../../math/vector.js';
import type { WasmInstance } from '../../simd/instance.js';
import type { ReadoutShape, ReadoutStep } from '../../steps.js';
import type { SiteGrid, SiteAxis } from '../plan/site-grid.js';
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

/** Along each axis of the site grid. */
export type WindowPaths = readonly [KPath, KPath, KPath];

export interface ReadoutWindow extends ReadoutStep {
  paths: WindowPaths;
  /** The address of its sums, and its place among all windows of the scan. */
  sums: number;
  index: number;
}

const CHUNKS = 24;

/** `parts` weigh the shape's curves. */
function storePath(wasm: WasmInstance, { samples, curves }: ReadoutShape, parts: number[]): KPath {
  const values = new Float64Array(samples);
  curves.forEach((curve, c) => subtract(values, curve, -parts[c]));
  const stored = new Float32Array(values);
  const [least, most] = rangeOf(values);
  const chunkSamples = Math.ceil(samples / CHUNKS);
  const chunks: number[] = [];
  for (let j = 0; j < samples; j += chunkSamples)
    chunks.push(...rangeOf(stored.subarray(j, j + chunkSamples)));
  return { address: wasm.store(stored), chunks, chunkSamples, least, most, usual: median(stored) };
}

export function pathFinder(wasm: WasmInstance, siteGrid: SiteGrid): (step: ReadoutStep) => WindowPaths {
  const known = new Map<string, KPath>();
  const pathAlong = ({ stepMm }: SiteAxis, { shape, weights }: ReadoutStep): KPath => {
    const parts: number[] = [];
    for (const weight of weights) parts.push(dot(weight, stepMm));
    return remembered(known, `${shape.id} ${parts.join()}`, () => storePath(wasm, shape, parts));
  };
  return (step) => [pathAlong(siteGrid[0], step), pathAlong(siteGrid[1], step), pathAlong(siteGrid[2], step)];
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
