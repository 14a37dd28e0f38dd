import type { Diagnostic } from '../scan/diagnostic.js';

interface Described {
  name: string;
  /** Warnings and notes from reading it, which a run passes on. */
  diagnostics?: Diagnostic[];
  /** The paths of the files that it was read from. */
  sources?: string[];
}

/** Isochromats, each simulated exactly as that. All arrays have one length. */
export interface Spins extends Described {
  kind: 'spins';
  xMm: Float64Array;
  yMm: Float64Array;
  zMm: Float64Array;
  /** Each spin's weight in the signal. */
  pd: Float64Array;
  /** Positive; Infinity for no relaxation. */
  t1Ms: Float64Array;
  t2Ms: Float64Array;
  dfHz: Float64Array;
  /** The transmit field relative to the nominal one. */
  b1: Float64Array;
  /** A steady velocity, from the scan's start. Absent: 0. */
  vxMmPerS?: Float64Array;
  vyMmPerS?: Float64Array;
  vzMmPerS?: Float64Array;
}

/** One value everywhere, or one for each voxel with the first index running fastest. */
export type Field = number | Float32Array;

export interface ComplexField {
  re: Field;
  im: Field;
}

/** Where the density is 0, the other maps may hold any value but NaN. */
export interface Tissue {
  name: string;
  density: Float32Array;
  /** Positive; Infinity for no relaxation. */
  t1Ms: Field;
  t2Ms: Field;
  t2PrimeMs: Field;
  /** The diffusion coefficient, in µm²/ms, which is 10⁻³ mm²/s. */
  adcUm2PerMs: Field;
  /** Chemical shift and B0 together. */
  dfHz: Field;
  /** The transmit field's magnitude relative to the nominal one. Its phase belongs in `receive`. */
  b1: Field;
  /** One sensitivity for each receive channel; all tissues have as many. Absent: one uniform channel. */
  receive?: ComplexField[];
  /** The steady velocity of the whole tissue, from the scan's start. Absent: at rest. */
  velocityMmPerS?: readonly [number, number, number];
}

export interface Grid {
  size: [number, number, number];
  /** Three rows of four: takes (i, j, k, 1) to the scanner's x, y, z in mm. It is invertible. */
  affine: number[];
}

/** Continuous tissue: the maps are samples of an object that holds nothing finer than their grid. */
export interface TissuePhantom extends Described {
  kind: 'tissue';
  grid: Grid;
  tissues: Tissue[];
}

export type Phantom = Spins | TissuePhantom;
