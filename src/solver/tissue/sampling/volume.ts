// A tissue's maps at the sites. An upright site grid reads the phantom's own; any other is resliced.
import { clamp, sinc } from '../../../math/scalars.js';
import { besselI0 } from '../../../physics/nufft.js';
import type { Field, Grid } from '../../../phantom/model.js';
import { shared } from '../../pool/shared.js';
import type { SiteGrid, SiteAxis } from '../plan/site-grid.js';
import { PROPERTIES, PROPERTY_NAMES, type Material, type PropertyName } from '../plan/material.js';

export type IndexRange = [first: number, last: number];

export interface SiteVolume {
  /** The sites that it holds along u, v and w. Site (u, v, w) lies at `start` + their products with `strides`. */
  bounds: IndexRange[];
  start: number;
  strides: number[];
  density: Float32Array;
  /** In the phantom's units. */
  maps: Partial<Record<PropertyName, Float32Array>>;
  /** The real and the imaginary part of each receive map in turn. */
  receive: Field[];
}

/** The sinc that joins voxels, under a Kaiser window that ends at `reach`. */
export function windowedSinc(distance: number, reach: number): number {
  if (Math.abs(distance) >= reach) return 0;
  const shape = Math.min(1.25 * reach, 8);
  return (sinc(distance) * besselI0(shape * Math.sqrt(1 - (distance / reach) ** 2))) / besselI0(shape);
}

export const isResliced = (siteGrid: SiteGrid): boolean =>
  siteGrid.some(({ subdivision, shear }) => subdivision !== 1 || shear !== 0);

const voxelAt = ({ firstVoxel, subdivision }: SiteAxis, site: number): number =>
  firstVoxel + site / subdivision;

/** How many planes of the phantom a sheared plane has risen at a voxel. */
const riseAt = ({ shear, dimension }: SiteAxis, { size }: Grid, voxel: number): number =>
  shear * (voxel - (size[dimension] - 1) / 2);

/** The sites that hold some of a tissue. */
export function siteBounds(
  { bounds }: Material,
  siteGrid: SiteGrid,
  grid: Grid,
  reach: number,
): IndexRange[] {
  const [u, v] = siteGrid.map(({ dimension, subdivision, slab }): IndexRange => {
    if (slab) return [0, subdivision - 1];
    const margin = subdivision === 1 ? 0 : reach;
    const [first, last] = bounds[dimension];
    return [Math.ceil((first - margin) * subdivision), Math.floor((last + margin) * subdivision)];
  });
  const rises = [u, v].map((ends, i) =>
    ends.map((site) => riseAt(siteGrid[i], grid, voxelAt(siteGrid[i], site))),
  );
  const rise = (pick: typeof Math.min): number => pick(...rises[0]) + pick(...rises[1]);
  const margin = siteGrid.some(({ shear }) => shear !== 0) ? reach : 0;
  const [first, last] = bounds[siteGrid[2].dimension];
  return [u, v, [Math.ceil(first - margin - rise(Math.max)), Math.floor(last + margin - rise(Math.min))]];
}

/** The voxels that make up a point along one axis, from `first` on. */
interface VoxelTaps {
  first: number;
  weights: number[];
}

function sincTaps(position: number, reach: number): VoxelTaps {
  const below = Math.floor(position);
  if (position === below) return { first: below, weights: [1] };
  const first = below - reach + 1;
  return {
    first,
    weights: Array.from({ length: 2 * reach }, (_, i) => windowedSinc(first + i - position, reach)),
  };
}

/** Cubic, linear, and then all voxels within reach with weights that fall steeply, for a point beside the tissue. */
function mapTaps(position: number): VoxelTaps[] {
  const below = Math.floor(position);
  const t = position - below;
  const whole = { first: below, weights: [1] };
  if (t === 0) return [whole, whole, whole];
  const cubic = [
    (-t * (t - 1) * (t - 2)) / 6,
    ((t + 1) * (t - 1) * (t - 2)) / 2,
    (-(t + 1) * t * (t - 2)) / 2,
    ((t + 1) * t * (t - 1)) / 6,
  ];
  const near = [-2, -1, 0, 1, 2, 3].map((offset) => 1e-3 ** Math.abs(offset - t));
  return [
    { first: below - 1, weights: cubic },
    { first: below, weights: [1 - t, t] },
    { first: below - 2, weights: near },
  ];
}

function ownVolume(material: Material, siteGrid: SiteGrid, grid: Grid): SiteVolume {
  const { size } = grid;
  return {
    bounds: siteGrid.map(({ dimension }) => material.bounds[dimension]),
    start: 0,
    strides: siteGrid.map(({ dimension }) => [1, size[0], size[0] * size[1]][dimension]),
    density: material.density,
    maps: Object.fromEntries(
      PROPERTY_NAMES.flatMap((name) => (material[name].map ? [[name, material[name].map]] : [])),
    ),
    receive: material.receive?.flatMap(({ re, im }) => [re, im]) ?? [],
  };
}

/** One column of sites, along the stack. Plane w lies at the phantom's plane w + `rise`. */
interface SiteColumn {
  at: number[];
  rise: number;
}

/** The density is interpolated as the band-limited object that it is: along u, along v, and then along each column. */
function* resliceDensity(
  own: SiteVolume,
  to: SiteVolume,
  at: number[][],
  columns: SiteColumn[],
  reach: number,
): Generator<void> {
  const [uTaps, vTaps] = at.map((positions) => positions.map((position) => sincTaps(position, reach)));
  const wTaps = columns.map(({ rise }) => sincTaps(rise, reach));
  const [[uFirst, uLast], [vFirst, vLast], [wFirst, wLast]] = own.bounds;
  const [firstPlane, lastPlane] = to.bounds[2];
  const rows = new Float64Array(uTaps.length * (vLast - vFirst + 1));
  const { density, strides } = own;

  const interpolateRows = (plane: number): void => {
    for (let v = vFirst, n = 0; v <= vLast; v++) {
      const row = plane * strides[2] + v * strides[1];
      for (const { first, weights } of uTaps) {
        let sum = 0;
        const end = Math.min(first + weights.length - 1, uLast);
        for (let u = Math.max(first, uFirst); u <= end; u++)
          sum += weights[u - first] * density[row + u * strides[0]];
        rows[n++] = sum;
      }
    }
  };
  const addPlane = (plane: number): void => {
    let ready = false;
    for (let column = 0; column < wTaps.length; column++) {
      const along = wTaps[column];
      const from = Math.max(plane - along.first - along.weights.length + 1, firstPlane);
      const upTo = Math.min(plane - along.first, lastPlane);
      if (from > upTo) continue;
      if (!ready) interpolateRows(plane);
      ready = true;
      const { first, weights } = vTaps[Math.floor(column / uTaps.length)];
      let value = 0;
      for (let v = Math.max(first, vFirst), end = Math.min(first + weights.length - 1, vLast); v <= end; v++)
        value += weights[v - first] * rows[(v - vFirst) * uTaps.length + (column % uTaps.length)];
      for (let w = from; value !== 0 && w <= upTo; w++)
        to.density[(w - firstPlane) * wTaps.length + column] +=
          value * along.weights[plane - along.first - w];
    }
  };
  for (let plane = wFirst; plane <= wLast; plane++) yield addPlane(plane);
}

/** A receive map has no unit, and no range to keep to. */
const UNBOUNDED = { from: Number, to: Number, least: -Infinity, most: Infinity };

/** Maps are interpolated from the voxels that hold tissue, and so stay within the tissue's own range. */
function* resliceMaps(
  material: Material,
  own: SiteVolume,
  to: SiteVolume,
  columns: SiteColumn[],
): Generator<void> {
  const fields = [
    ...PROPERTY_NAMES.flatMap((name) => {
      const { map, ...summary } = material[name];
      return map ? [{ ...PROPERTIES[name], ...summary, map, out: to.maps[name]! }] : [];
    }),
    ...own.receive.flatMap((map, i) => {
      if (typeof map === 'number') return [];
      return [{ ...UNBOUNDED, mean: map[material.drawn[0]], map, out: to.receive[i] as Float32Array }];
    }),
  ];
  const [voxels, weights] = [new Int32Array(216), new Float64Array(216)];
  const [[uFirst, uLast], [vFirst, vLast], [wFirst, wLast]] = own.bounds;

  /** Lists the taps that hold tissue, and gives their number. */
  const gather = (us: VoxelTaps, vs: VoxelTaps, ws: VoxelTaps, plane: number): number => {
    let count = 0;
    for (let c = 0, w = ws.first + plane; c < ws.weights.length; c++, w++) {
      for (let b = 0, v = vs.first; b < vs.weights.length && w >= wFirst && w <= wLast; b++, v++) {
        for (let a = 0, u = us.first; a < us.weights.length && v >= vFirst && v <= vLast; a++, u++) {
          const voxel = u * own.strides[0] + v * own.strides[1] + w * own.strides[2];
          if (u < uFirst || u > uLast || Math.abs(own.density[voxel]) <= material.leastDensity) continue;
          voxels[count] = voxel;
          weights[count++] = us.weights[a] * vs.weights[b] * ws.weights[c];
        }
      }
    }
    return count;
  };
  const fillColumn = ({ at, rise }: SiteColumn, column: number): void => {
    const [us, vs, ws] = [...at, rise].map(mapTaps);
    const whole = us[0].weights.length * vs[0].weights.length * ws[0].weights.length;
    for (let w = to.bounds[2][0], site = column; w <= to.bounds[2][1]; w++, site += columns.length) {
      if (Math.abs(to.density[site]) <= material.leastDensity) continue;
      let count = gather(us[0], vs[0], ws[0], w);
      if (count < whole) count = gather(us[1], vs[1], ws[1], w) || gather(us[2], vs[2], ws[2], w);
      for (const { from, to: back, mean, least, most, map, out } of fields) {
        let [sum, total] = [0, 0];
        for (let i = 0; i < count; i++) {
          sum += weights[i] * from(map[voxels[i]]);
          total += weights[i];
        }
        out[site] = back(count > 0 ? clamp(sum / total, least, most) : mean);
      }
    }
  };
  if (fields.length > 0) for (const [column, place] of columns.entries()) yield fillColumn(place, column);
}

/** A tissue's sites on some planes. */
export function* volumeOf(
  material: Material,
  siteGrid: SiteGrid,
  grid: Grid,
  planes: IndexRange,
  reach: number,
): Generator<void, SiteVolume> {
  const own = ownVolume(material, siteGrid, grid);
  const bounds = [...siteBounds(material, siteGrid, grid, reach).slice(0, 2), planes];
  if (!isResliced(siteGrid)) return { ...own, bounds };

  const [width, height, depth] = bounds.map(([first, last]) => last - first + 1);
  const strides = [1, width, width * height];
  const empty = (): Float32Array => shared(new Float32Array(width * height * depth));
  const volume: SiteVolume = {
    bounds,
    start: -bounds.reduce((sum, [first], i) => sum + first * strides[i], 0),
    strides,
    density: empty(),
    maps: Object.fromEntries(Object.keys(own.maps).map((name) => [name, empty()])),
    receive: own.receive.map((part) => (typeof part === 'number' ? part : empty())),
  };
  const at = [width, height].map((length, i) =>
    Array.from({ length }, (_, n) => (siteGrid[i].slab ? 0 : voxelAt(siteGrid[i], bounds[i][0] + n))),
  );
  const columns = at[1].flatMap((v) =>
    at[0].map((u) => ({ at: [u, v], rise: riseAt(siteGrid[0], grid, u) + riseAt(siteGrid[1], grid, v) })),
  );
  yield* resliceDensity(own, volume, at, columns, reach);
  yield* resliceMaps(material, own, volume, columns);
  return volume;
}
