import type { Matrix3 } from '../math/vector.js';
import { RASTER_US } from '../scan/constants.js';
import type { Diagnostic } from '../scan/diagnostic.js';
import type { Labels } from '../scan/model.js';

// Times are in ns, in which every raster in use is a whole number, so that their sums are exact.
export const NS_PER_US = 1000;
export const RASTER_NS = RASTER_US * NS_PER_US;

/** Straight lines between corners, and zero outside them. Times run from the block's start and never fall. */
export interface Polyline {
  timesNs: Float64Array;
  values: Float64Array;
}

/** Events that differ only in amplitude share one shape. */
export interface GradientShape extends Polyline {
  id: number;
  /** How the file gives it. On a `raster`, the first and last corners are edges, and the others its samples. */
  form: 'trapezoid' | 'raster' | 'timed';
  delayNs: number;
  /**
   * Before 1.5 a file holds no edge values. Where a zero at the edge, half a step from the outermost sample,
   * is steeper than any of the file's own steps: the corners, first or last, for which that holds.
   */
  openCorners?: number[];
}

export interface Gradient {
  shape: GradientShape;
  amplitudeHzPerM: number;
}

/** The real and imaginary parts in Pulseq's own sense, without leading and trailing zeros. */
export interface RfShape {
  id: number;
  re: Polyline;
  im: Polyline;
  /** The time from which a frequency offset turns the phase. */
  delayNs: number;
  startNs: number;
  endNs: number;
  /** The middle of its peak. */
  peakNs: number;
  /** The flip angle for an amplitude of 1 Hz. */
  flipDegPerHz: number;
  /** The file's own samples, padding included: on its raster, or at `timesNs` from the block's start. */
  written: { magnitudes: Float64Array; turns?: Float64Array; timesNs?: Float64Array; rasterNs: number };
}

/** A frequency and a phase in Pulseq's own sense, with the parts given in ppm added in. */
export interface Offsets {
  frequencyHz: number;
  phaseRad: number;
  /** The share of each that was given in ppm, if any was. */
  fromPpm?: { frequencyHz: number; phaseRad: number };
}

export interface Rf extends Offsets {
  shape: RfShape;
  amplitudeHz: number;
  centreNs: number;
  /** Whether the file states its centre, as it does from 1.5 on. */
  stated: boolean;
  /** The initial of its purpose; `u` where the file does not say. */
  use: string;
}

export interface Adc extends Offsets {
  samples: number;
  dwellNs: number;
  delayNs: number;
  modulationRad?: Float64Array;
}

export interface LabelChange {
  label: string;
  value: number;
}

/** What a block's list of extensions comes to. */
export interface Extras {
  sets: LabelChange[];
  increments: LabelChange[];
  rotation?: Matrix3;
  triggerIn?: boolean;
  /** The inputs that it waits for: 1 is physio1. */
  triggerChannels?: number[];
  /** The block lasts the operator's input / factor + offset. */
  softDelay?: { offsetNs: number; factor: number };
  triggerOutNs?: number;
  /** When its last trigger ends. */
  endNs: number;
}

export interface Block {
  id: number;
  line: number;
  startNs: number;
  durationNs: number;
  rf?: Rf;
  /** On x, y and z. Blocks that are alike share the list. */
  gradients: readonly (Gradient | undefined)[];
  adc?: Adc;
  extras?: Extras;
  /** As they stand at its ADC event. */
  labels?: Labels;
}

/** A Pulseq file, with every reference followed. */
export interface Sequence {
  file: string;
  blocks: Block[];
  /** The FOV definition, on x, y and z. */
  fovMm?: number[];
  gradientRasterNs: number;
  /** The definition "ConvertedFrom TOPPE". */
  fromToppe: boolean;
  durationNs: number;
  diagnostics: Diagnostic[];
}

export const startOf = ({ timesNs }: Polyline): number => timesNs[0];
export const endOf = ({ timesNs }: Polyline): number => timesNs[timesNs.length - 1];
export const adcEndNs = ({ delayNs, samples, dwellNs }: Adc): number => delayNs + samples * dwellNs;
