import { centredGrid, voxelEdgesMm, type Triple } from './grid.js';
import type { Field, Grid, Tissue, TissuePhantom } from './model.js';
import { validatePhantom } from './validate.js';

/** One value everywhere, or one for each voxel with the first index running fastest. */
export type MapValues = number | ArrayLike<number>;

/** What is left out has no effect: no relaxation, no diffusion, on resonance, at the nominal B1. */
export interface TissueProperties<Value = number> {
  name?: string;
  t1Ms?: Value;
  t2Ms?: Value;
  t2PrimeMs?: Value;
  adcUm2PerMs?: Value;
  dfHz?: Value;
  b1?: Value;
  /** Of the whole tissue, from the scan's start. */
  velocityMmPerS?: readonly [number, number, number];
}

export interface TissueArrays extends TissueProperties<MapValues> {
  density: ArrayLike<number>;
  /** One sensitivity for each receive channel. */
  receive?: { re: MapValues; im?: MapValues }[];
}

export interface PhantomArrays {
  name?: string;
  size: Triple;
  /** Default: 1. */
  voxelMm?: number | Triple;
  /** Where the middle of the grid lies. Default: the isocentre. */
  centreMm?: Triple;
  /** In place of `voxelMm` and `centreMm`: three rows of four, from (i, j, k, 1) to x, y, z in mm. */
  affine?: readonly number[];
  tissues: readonly TissueArrays[];
}

const toMap = (values: ArrayLike<number>): Float32Array =>
  values instanceof Float32Array ? values : Float32Array.from(values ?? []);

function toTissue(arrays: TissueArrays, index: number): Tissue {
  const density = toMap(arrays.density);
  const toField = (values: MapValues): Field => {
    if (typeof values === 'number') return values;
    const map = toMap(values);
    return map.includes(NaN) ? map.map((value, i) => (density[i] === 0 ? value || 0 : value)) : map;
  };
  const {
    t1Ms = Infinity,
    t2Ms = Infinity,
    t2PrimeMs = Infinity,
    adcUm2PerMs = 0,
    dfHz = 0,
    b1 = 1,
  } = arrays;
  const receive = arrays.receive?.map(({ re, im = 0 }) => ({ re: toField(re), im: toField(im) }));
  return {
    name: arrays.name ?? `tissue ${index + 1}`,
    density,
    t1Ms: toField(t1Ms),
    t2Ms: toField(t2Ms),
    t2PrimeMs: toField(t2PrimeMs),
    adcUm2PerMs: toField(adcUm2PerMs),
    dfHz: toField(dfHz),
    b1: toField(b1),
    ...(receive && { receive }),
    ...(arrays.velocityMmPerS && { velocityMmPerS: arrays.velocityMmPerS }),
  };
}

/** A tissue phantom from maps in memory. A Float32Array is used as it is; other arrays are copied. */
export function phantomFromArrays(arrays: PhantomArrays): TissuePhantom {
  const { name = 'arrays', size, voxelMm = 1, centreMm, affine, tissues } = arrays;
  const grid: Grid = affine
    ? { size: [...size], affine: [...affine] }
    : centredGrid(size, voxelEdgesMm(voxelMm), centreMm);
  const phantom: TissuePhantom = { kind: 'tissue', name, grid, tissues: tissues.map(toTissue) };
  validatePhantom(phantom);
  return phantom;
}
