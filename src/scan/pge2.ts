// What the pge2 interpreter is given: base blocks without amplitudes, and segments made of them. Times are in µs.
import { RASTER_US } from './constants.js';

/** A waveform whose largest magnitude is 1. */
export interface BaseWaveform {
  /** `uniform` samples lie at the centres of their steps; `corners` are joined by straight lines. */
  kind: 'trapezoid' | 'uniform' | 'corners';
  delayUs: number;
  /** From the delay on. */
  timesUs: Float64Array;
  values: Float64Array;
  lengthUs: number;
}

/** Whether it is sampled as the hardware plays it. Then it keeps any integers that it was made from, at their own scale. */
export const isOnRaster = (waveform: BaseWaveform | undefined): boolean =>
  waveform?.kind === 'uniform' && waveform.lengthUs === waveform.values.length * RASTER_US;

/** Its values are magnitudes, and its phases are in Pulseq's sense. */
export interface BasePulse extends BaseWaveform {
  phasesRad: Float64Array;
}

export interface BaseAdc {
  samples: number;
  dwellUs: number;
  delayUs: number;
}

export interface BaseBlock {
  durationUs: number;
  rf?: BasePulse;
  /** On x, y and z. */
  gradients: (BaseWaveform | undefined)[];
  adc?: BaseAdc;
  triggerOutUs?: number;
}

/** The ids that stand for pure delays. Those of base blocks count from 1. */
export const CONSTANT_DELAY = 0;
export const VARIABLE_DELAY = -1;

/** Less than this, about 0.02 mT/m, is what a writer's extrapolation leaves of a zero. */
export const ZERO_GRADIENT_HZ_PER_M = 1000;

export interface Segment {
  /** The label that names it. A .pge file does not keep it. */
  trid?: number;
  /** The id at each position of its template. */
  baseIds: number[];
}

/** A segment that a file without TRID labels could have. Blocks count from 1. */
export interface ProposedSegment {
  /** In each instance. */
  blocks: number;
  /** The first block of each instance. */
  starts: number[];
  /** The first block that differs from the template's, where the gradients must first be given one shape. */
  remadeAt?: number;
}

/** What a .seq and a .pge file have in common, besides the loop. */
export interface SegmentLibrary {
  baseBlocks: BaseBlock[];
  segments: Segment[];
  /** The ADC events at the start that set the receive gain. */
  pislquant: number;
  /** The blocks at the start on which the scanner judges heating and SAR. */
  judgedBlocks: number;
  /** Of a .pge file: the releases of PulCeq that write its layout. */
  layout?: string;
  /** Of a .seq file without TRID labels. */
  proposal?: ProposedSegment[];
}

/** A row is a block, but for a block that both transmits and receives, which takes two. */
export interface SegmentedLoop extends SegmentLibrary {
  /** For each row: its instance, from 1, and its base block's id. */
  instances: Uint32Array;
  baseIds: Int32Array;
}
