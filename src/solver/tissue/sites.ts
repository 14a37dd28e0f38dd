// Samples a tissue on one plane of the fine grid.
import type { Field } from '../../phantom/model.js';
import { positionOf, type Axis, type Frame } from './frame.js';
import { besselI0 } from './gridding.js';
import { PROPERTIES, type Material, type PropertyName } from './material.js';
import { spansInSlabs, type Slab } from './slabs.js';

/** The points of one plane that hold tissue. */
export interface Sites {
  plane: number;
  count: number;
  /** Their fine indices within the plane. */
  u: Int32Array;
  v: Int32Array;
  density: Float32Array;
  /** Each property that has a map. */
  maps: Partial<Record<PropertyName, Float32Array>>;
  /** The tissue's receive maps: the real and the imaginary part of each in turn. */
  receive: Field[];
}

/** Density is interpolated by a Kaiser-windowed sinc that reaches this many voxels. */
const REACH = 4;
const WINDOW_SHAPE = 5;

/** The fine indices that a tissue covers along an axis. */
export function fineBounds({ bounds }: Material, { dimension, subdivision }: Axis): [number, number] {
  const margin = subdivision > 1 ? REACH * subdivision - 1 : 0;
  return [bounds[dimension][0] * subdivision - margin, bounds[dimension][1] * subdivision + margin];
}

/** The voxels that make up one fine index, from `first` on. */
interface Taps {
  first: number;
  smooth: number[];
  /** Linear, with a trace of the further voxels so that a point beside the tissue still gets a value. */
  linear: number[];
}

function tapsAt(fine: number, { dimension, subdivision }: Axis, { bounds }: Material): Taps {
  const position = fine / subdivision;
  const below = Math.floor(position);
  const start = position === below ? below : below - REACH + 1;
  const distances = Array.from({ length: position === below ? 1 : 2 * REACH }, (_, i) =>
    Math.abs(start + i - position),
  );
  const kernel = distances.map((d) =>
    d === 0 ? 1 : (Math.sin(Math.PI * d) / d) * besselI0(WINDOW_SHAPE * Math.sqrt(1 - (d / REACH) ** 2)),
  );
  const sum = kernel.reduce((a, b) => a + b);
  const [first, last] = [Math.max(start, bounds[dimension][0]), bounds[dimension][1]];
  const inside = (weights: number[]): number[] => weights.slice(first - start, Math.max(last + 1 - start, 0));
  return {
    first: first - bounds[dimension][0],
    smooth: inside(kernel.map((weight) => weight / sum)),
    linear: inside(distances.map((d) => Math.max(1 - d, 1e-3 ** d * 1e-3))),
  };
}

/** Gives the sites of any plane. */
export function siteMaker(
  material: Material,
  frame: Frame,
  slabs: Slab[] | undefined,
): (plane: number) => Sites {
  const [uAxis, vAxis, wAxis] = frame;
  const [uBounds, vBounds, wBounds] = frame.map(({ dimension }) => material.bounds[dimension]);
  const [width, height] = [uBounds, vBounds].map(([first, last]) => last - first + 1);
  const [[uFirst, uLast], [vFirst, vLast]] = frame.map((axis) => fineBounds(material, axis));
  const uTaps = Array.from({ length: uLast - uFirst + 1 }, (_, i) => tapsAt(uFirst + i, uAxis, material));
  const vTaps = Array.from({ length: vLast - vFirst + 1 }, (_, i) => tapsAt(vFirst + i, vAxis, material));

  const { density, leastDensity } = material;
  const names = PROPERTIES.filter((name) => material[name].map);
  const receive = material.receive?.flatMap(({ re, im }) => [re, im]) ?? [];
  const sources = [
    ...names.map((name) => material[name].map!),
    ...receive.filter((field) => typeof field !== 'number'),
  ];
  // Each point carries its density, how much tissue is near, and each map weighted by that.
  const depth = sources.length > 0 ? sources.length + 2 : 1;
  const [sheet, row, point] = [width * height, width, 1].map((points) => new Float64Array(points * depth));
  const most = uTaps.length * vTaps.length;
  const found = {
    u: new Int32Array(most),
    v: new Int32Array(most),
    values: [density, ...sources].map(() => new Float32Array(most)),
  };

  const collapseStack = ({ first, smooth, linear }: Taps): void => {
    sheet.fill(0);
    smooth.forEach((weight, tap) => {
      const corner =
        (wBounds[0] + first + tap) * wAxis.stride + vBounds[0] * vAxis.stride + uBounds[0] * uAxis.stride;
      for (let j = 0, at = 0; j < height; j++) {
        for (
          let i = 0, voxel = corner + j * vAxis.stride;
          i < width;
          i++, voxel += uAxis.stride, at += depth
        ) {
          if (Math.abs(density[voxel]) <= leastDensity) continue;
          sheet[at] += weight * density[voxel];
          if (depth > 1) sheet[at + 1] += linear[tap];
          for (let s = 2; s < depth; s++) sheet[at + s] += linear[tap] * sources[s - 2][voxel];
        }
      }
    });
  };

  const collapse = (from: Float64Array, { first, smooth, linear }: Taps, to: Float64Array): void => {
    for (let at = 0; at < to.length; at++) {
      const weights = depth === 1 || at % depth === 0 ? smooth : linear;
      let sum = 0;
      for (let tap = 0; tap < weights.length; tap++)
        sum += weights[tap] * from[(first + tap) * to.length + at];
      to[at] = sum;
    }
  };

  return (plane) => {
    collapseStack(tapsAt(plane, wAxis, material));
    let count = 0;
    for (let v = vFirst; v <= vLast; v++) {
      const spans = spansInSlabs(slabs, positionOf(frame, [0, v, plane]), uAxis.stepMm, uFirst, uLast);
      if (spans.length > 0) collapse(sheet, vTaps[v - vFirst], row);
      for (const [from, to] of spans) {
        for (let u = from; u <= to; u++) {
          collapse(row, uTaps[u - uFirst], point);
          if (Math.abs(point[0]) <= leastDensity) continue;
          found.u[count] = u;
          found.v[count] = v;
          found.values[0][count] = point[0];
          for (let s = 2; s < depth; s++) found.values[s - 1][count] = point[s] / point[1];
          count++;
        }
      }
    }
    const [densities, ...values] = found.values.map((all) => all.slice(0, count));
    return {
      plane,
      count,
      u: found.u.slice(0, count),
      v: found.v.slice(0, count),
      density: densities,
      maps: Object.fromEntries(names.map((name) => [name, values.shift()])),
      receive: receive.map((field) => (typeof field === 'number' ? field : values.shift()!)),
    };
  };
}
