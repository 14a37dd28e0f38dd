import type { ModuleKind } from '../interpreter/timing.js';
import { remembered } from '../math/memo.js';
import { wrapped } from '../math/scalars.js';
import type { Matrix3 } from '../math/vector.js';
import { FULL_SCALE } from '../scan/constants.js';
import type { AdcEvent } from '../scan/model.js';
import { NS_PER_US, type Adc, type Block, type Rf } from './sequence.js';
import type { Term } from './terms.js';

export type RfBlock = Block & { rf: Rf };
export type AdcBlock = Block & { adc: Adc };

export const hasRf = (block: Block): block is RfBlock => block.rf !== undefined;
export const hasAdc = (block: Block): block is AdcBlock => block.adc !== undefined;

/** The part of a sequence that one row plays. */
export interface Span {
  kind: ModuleKind;
  /** When its waveforms start, on the sequence's clock. */
  startNs: number;
  samples: number;
  /** The block that diagnostics name. */
  block: Block;
  pulses: RfBlock[];
  readouts: AdcBlock[];
}

/** A span's gradients, and a rotation that the row can play, so that the module need not hold it. */
export interface SpanGradients {
  terms: Term[];
  rotation: Matrix3;
}

/** An angle as the loop holds it, unrounded. */
export const phaseUnits = (radians: number): number => (wrapped(radians) / Math.PI) * FULL_SCALE;

/** Where the ADC events lie in their rows. Pulseq's phases run the other way from ours. */
export function adcEventsOf(rows: readonly (Span | undefined)[]): AdcEvent[] {
  const modulations = new Map<Float64Array, Float32Array>();
  return rows.flatMap((span, index) =>
    (span?.readouts ?? []).map(({ adc, startNs, labels }): AdcEvent => {
      const { samples, dwellNs, delayNs, phaseRad, frequencyHz, modulationRad: shape } = adc;
      return {
        row: index + 1,
        samples,
        firstSampleUs: Math.max(startNs - (span?.startNs ?? 0) + delayNs + dwellNs / 2, 0) / NS_PER_US,
        dwellUs: dwellNs / NS_PER_US,
        phaseRad: -phaseRad,
        frequencyHz,
        ...(labels && { labels }),
        ...(shape && {
          modulationRad: remembered(modulations, shape, () => Float32Array.from(shape, (rad) => -rad)),
        }),
      };
    }),
  );
}
