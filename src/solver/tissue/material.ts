// One tissue in the solver's units, with what the solver needs to know of its maps.
import { vectorOf, type Vector3 } from '../../math/vector.js';
import type { ComplexField, Field, Grid, Tissue } from '../../phantom/model.js';
import { shared } from '../pool/shared.js';
import { ratePerUs } from '../simd/quads.js';

export const PROPERTIES = ['r1PerUs', 'r2PerUs', 'r2PrimePerUs', 'adcMm2PerUs', 'dfHz', 'b1'] as const;
export type PropertyName = (typeof PROPERTIES)[number];

export interface Property {
  /** Absent where the property is the same throughout the tissue. It is 0 outside it. */
  map?: Float32Array;
  mean: number;
  least: number;
  most: number;
  /** The 2-norm and the 8-norm of the departure from the mean. */
  deviation: number;
  farDeviation: number;
  /** The values in the map, where they are few. */
  levels?: number[];
}

export type Material = Record<PropertyName, Property> & {
  density: Float32Array;
  /** Voxels with less are left out. */
  leastDensity: number;
  receive?: ComplexField[];
  /** The first and last occupied voxel along each dimension of the phantom. */
  bounds: [first: number, last: number][];
  /** The occupied voxels: their number, and the positions of an even selection. */
  count: number;
  positions: Vector3[];
  /** The largest part of any receive sensitivity. */
  strongestReceive: number;
  /** Σ|density|. */
  total: number;
};

const MOST_LEVELS = 16;
const VOXELS_LOOKED_AT = 2003;
/** Against the tissue's densest voxel: a smooth blob's far tails are not worth their classes. */
const NEGLIGIBLE_DENSITY = 1e-5;
/** A few voxels with next to no T2 must not set the pace for the rest. */
const FASTEST_TYPICAL_PER_US = 5e-3;

const constant = (value: number): Property => ({
  mean: value,
  least: value,
  most: value,
  deviation: 0,
  farDeviation: 0,
});

function propertyOf(
  field: Field,
  convert: (value: number) => number,
  density: Float32Array,
  voxels: Uint32Array,
  typicalMost = Infinity,
): Property {
  if (typeof field === 'number') return constant(convert(field));
  const map = new Float32Array(new SharedArrayBuffer(field.byteLength));
  const levels = new Set<number>();
  let [least, most, sum, weight] = [Infinity, -Infinity, 0, 0];
  for (const voxel of voxels) {
    map[voxel] = convert(field[voxel]);
    const value = map[voxel];
    if (levels.size <= MOST_LEVELS) levels.add(value);
    least = Math.min(least, value);
    most = Math.max(most, value);
    sum += density[voxel] ** 2 * Math.min(value, typicalMost);
    weight += density[voxel] ** 2;
  }
  if (least === most) return constant(least);

  const mean = sum / weight;
  let [second, eighth] = [0, 0];
  for (const voxel of voxels) {
    const square = (Math.min(map[voxel], typicalMost) - mean) ** 2;
    second += density[voxel] ** 2 * square;
    eighth += (density[voxel] * square * square) ** 2;
  }
  const few = levels.size <= MOST_LEVELS ? [...levels].sort((a, b) => a - b) : undefined;
  return {
    map,
    mean,
    least,
    most,
    deviation: Math.sqrt(second / weight),
    farDeviation: (eighth / weight) ** (1 / 8),
    levels: few,
  };
}

function somePositions(voxels: Uint32Array, { size, affine }: Grid): Vector3[] {
  const count = Math.min(voxels.length, VOXELS_LOOKED_AT);
  return Array.from({ length: count }, (_, n) => {
    const voxel = voxels[Math.floor((n * voxels.length) / count)];
    const [i, j, k] = [
      voxel % size[0],
      Math.floor(voxel / size[0]) % size[1],
      Math.floor(voxel / (size[0] * size[1])),
    ];
    return vectorOf(
      (row) => affine[4 * row] * i + affine[4 * row + 1] * j + affine[4 * row + 2] * k + affine[4 * row + 3],
    );
  });
}

/** Gives nothing for a tissue that is empty. */
export function materialOf(tissue: Tissue, grid: Grid): Material | undefined {
  const { size } = grid;
  const { density } = tissue;
  let densest = 0;
  for (let i = 0; i < density.length; i++) densest = Math.max(densest, Math.abs(density[i]));
  if (densest === 0) return undefined;
  const leastDensity = densest * NEGLIGIBLE_DENSITY;

  const found = new Uint32Array(density.length);
  const seen = size.map((voxels) => new Uint8Array(voxels));
  let [count, total, voxel] = [0, 0, 0];
  for (let k = 0; k < size[2]; k++) {
    for (let j = 0; j < size[1]; j++) {
      for (let i = 0; i < size[0]; i++, voxel++) {
        if (Math.abs(density[voxel]) <= leastDensity) continue;
        found[count++] = voxel;
        total += Math.abs(density[voxel]);
        seen[0][i] = seen[1][j] = seen[2][k] = 1;
      }
    }
  }
  const voxels = found.slice(0, count);
  const peak = (field: Field): number =>
    typeof field === 'number'
      ? Math.abs(field)
      : voxels.reduce((most, voxel) => Math.max(most, Math.abs(field[voxel])), 0);
  const same = (value: number): number => value;
  const share = (field: Field): Field => (typeof field === 'number' ? field : shared(field));
  return {
    density: shared(density),
    leastDensity,
    receive: tissue.receive?.map(({ re, im }) => ({ re: share(re), im: share(im) })),
    bounds: seen.map((occupied) => [occupied.indexOf(1), occupied.lastIndexOf(1)]),
    count,
    positions: somePositions(voxels, grid),
    strongestReceive: Math.max(...(tissue.receive?.flatMap(({ re, im }) => [peak(re), peak(im)]) ?? [1])),
    total,
    r1PerUs: propertyOf(tissue.t1Ms, ratePerUs, density, voxels),
    r2PerUs: propertyOf(tissue.t2Ms, ratePerUs, density, voxels, FASTEST_TYPICAL_PER_US),
    r2PrimePerUs: propertyOf(tissue.t2PrimeMs, ratePerUs, density, voxels, FASTEST_TYPICAL_PER_US),
    adcMm2PerUs: propertyOf(tissue.adcUm2PerMs, (adc) => adc * 1e-9, density, voxels),
    dfHz: propertyOf(tissue.dfHz, same, density, voxels),
    b1: propertyOf(tissue.b1, same, density, voxels),
  };
}

/** Whether the time spent dephasing must be applied voxel by voxel. */
export const dephasesUnevenly = ({ dfHz, r2PrimePerUs }: Material): boolean =>
  Boolean(dfHz.map ?? r2PrimePerUs.map);
