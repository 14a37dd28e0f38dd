// One tissue, with what the solver needs to know of its maps. The maps themselves are not copied.
import { peakOf } from '../../../math/lists.js';
import { vectorOf, type Vector3 } from '../../../math/vector.js';
import type { ComplexField, Field, Grid, Tissue } from '../../../phantom/model.js';
import { shared } from '../../pool/shared.js';
import { ratePerUs } from '../../simd/lanes.js';
import { DRAWN_VOXELS, FASTEST_TYPICAL_RATE, NEGLIGIBLE_DENSITY } from '../../thresholds.js';

const same = (value: number): number => value;
const timeMs = (perUs: number): number => 1e-3 / perUs;

/** Each property in the solver's units: the tissue's field that holds it, and the conversions from and to that. */
export const PROPERTIES = {
  r1PerUs: { field: 't1Ms', from: ratePerUs, to: timeMs },
  r2PerUs: { field: 't2Ms', from: ratePerUs, to: timeMs },
  r2PrimePerUs: { field: 't2PrimeMs', from: ratePerUs, to: timeMs },
  adcMm2PerUs: { field: 'adcUm2PerMs', from: (adc: number) => adc * 1e-9, to: (adc: number) => adc * 1e9 },
  dfHz: { field: 'dfHz', from: same, to: same },
  b1: { field: 'b1', from: same, to: same },
} as const;
export type PropertyName = keyof typeof PROPERTIES;
export const PROPERTY_NAMES = Object.keys(PROPERTIES) as PropertyName[];

export interface PropertySummary {
  /** In the phantom's units. Absent where the property is the same throughout the tissue. */
  map?: Float32Array;
  mean: number;
  least: number;
  most: number;
  /** The 2-norm and the 8-norm of the departure from the mean. */
  deviation: number;
  farDeviation: number;
}

export type Material = Record<PropertyName, PropertySummary> & {
  density: Float32Array;
  /** Voxels with no more than `leastDensity` are left out. */
  densest: number;
  leastDensity: number;
  receive?: ComplexField[];
  /** The first and last occupied voxel along each dimension of the phantom. */
  bounds: [first: number, last: number][];
  /** Voxels drawn evenly by density. */
  drawn: number[];
  /** The largest part of any receive sensitivity. */
  strongestReceive: number;
  /** Σ|density|. */
  total: number;
};

export function positionOfVoxel(voxel: number, { size, affine }: Grid): Vector3 {
  const [i, j, k] = [
    voxel % size[0],
    Math.floor(voxel / size[0]) % size[1],
    Math.floor(voxel / (size[0] * size[1])),
  ];
  return vectorOf(
    (row) => affine[4 * row] * i + affine[4 * row + 1] * j + affine[4 * row + 2] * k + affine[4 * row + 3],
  );
}

export function valueIn(material: Material, name: PropertyName, voxel: number): number {
  const { map, mean } = material[name];
  return map ? PROPERTIES[name].from(map[voxel]) : mean;
}

function rangeIn(field: Field, density: Float32Array, leastDensity: number): [number, number] {
  if (typeof field === 'number') return [field, field];
  let [least, most] = [Infinity, -Infinity];
  for (let i = 0; i < field.length; i++) {
    if (Math.abs(density[i]) <= leastDensity) continue;
    if (field[i] < least) least = field[i];
    if (field[i] > most) most = field[i];
  }
  return [least, most];
}

function summarise(
  name: PropertyName,
  tissue: Tissue,
  leastDensity: number,
  drawn: number[],
): PropertySummary {
  const { field, from } = PROPERTIES[name];
  const map = tissue[field];
  const ends = rangeIn(map, tissue.density, leastDensity).map(from);
  const [least, most] = [Math.min(...ends), Math.max(...ends)];
  if (typeof map === 'number' || least === most)
    return { mean: least, least, most, deviation: 0, farDeviation: 0 };
  const fastest = from === ratePerUs ? Math.max(FASTEST_TYPICAL_RATE, least) : Infinity;
  const values = drawn.map((voxel) => Math.min(from(map[voxel]), fastest));
  const mean = values.reduce((sum, value) => sum + value) / values.length;
  const norm = (p: number): number =>
    (values.reduce((sum, value) => sum + (value - mean) ** p, 0) / values.length) ** (1 / p);
  // The drawn voxels may miss a small region that is far off.
  const farDeviation = Math.max(norm(8), (Math.min(most, fastest) - least) / 16);
  return { map: shared(map), mean, least, most, deviation: norm(2), farDeviation };
}

/** Gives nothing for a tissue that is empty. */
export function* materialOf(tissue: Tissue, { size }: Grid): Generator<void, Material | undefined> {
  const { density } = tissue;
  const densest = peakOf(density);
  if (densest === 0) return undefined;
  const leastDensity = densest * NEGLIGIBLE_DENSITY;

  const seen = size.map((voxels) => new Uint8Array(voxels));
  const rowSums = new Float64Array(size[1] * size[2]);
  const sumRow = (row: number): number => {
    const columns = seen[0];
    let sum = 0;
    for (let i = 0, voxel = row * size[0]; i < columns.length; i++, voxel++) {
      if (Math.abs(density[voxel]) <= leastDensity) continue;
      sum += Math.abs(density[voxel]);
      columns[i] = 1;
    }
    return sum;
  };
  for (let k = 0, row = 0; k < size[2]; k++) {
    for (let j = 0; j < size[1]; j++, row++)
      if ((rowSums[row] = sumRow(row)) > 0) seen[1][j] = seen[2][k] = 1;
    yield;
  }
  const total = rowSums.reduce((sum, part) => sum + part);

  const drawn: number[] = [];
  const next = (): number => (total * (drawn.length + 0.5)) / DRAWN_VOXELS;
  for (let row = 0, before = 0; row < rowSums.length; before += rowSums[row++]) {
    for (let i = 0, sum = before; i < size[0] && next() < before + rowSums[row]; i++) {
      const voxel = row * size[0] + i;
      if (Math.abs(density[voxel]) > leastDensity) sum += Math.abs(density[voxel]);
      while (next() < sum) drawn.push(voxel);
    }
  }

  const properties = {} as Record<PropertyName, PropertySummary>;
  for (const name of PROPERTY_NAMES)
    yield void (properties[name] = summarise(name, tissue, leastDensity, drawn));
  const share = (field: Field): Field => (typeof field === 'number' ? field : shared(field));
  const parts = tissue.receive?.flatMap(({ re, im }) => [re, im]) ?? [1];
  return {
    ...properties,
    density: shared(density),
    densest,
    leastDensity,
    receive: tissue.receive?.map(({ re, im }) => ({ re: share(re), im: share(im) })),
    bounds: seen.map((occupied) => [occupied.indexOf(1), occupied.lastIndexOf(1)]),
    drawn,
    strongestReceive: Math.max(
      ...parts.flatMap((part) => rangeIn(part, density, leastDensity).map(Math.abs)),
    ),
    total,
  };
}

/** Whether the time spent dephasing must be applied voxel by voxel. */
export const dephasesUnevenly = ({ dfHz, r2PrimePerUs }: Material): boolean =>
  Boolean(dfHz.map ?? r2PrimePerUs.map);
