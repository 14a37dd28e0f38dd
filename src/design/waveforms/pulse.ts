import { peakOf } from '../../math/lists.js';
import { TURNS_PER_GAUSS_SAMPLE } from '../../physics/bloch.js';
import { RASTER_US } from '../../scan/constants.js';
import { refuse, samplesIn } from '../arguments.js';
import { sumOf, type Waves } from '../waves.js';
import type { DesignLimits } from './limits.js';

/** An RF pulse without gradients. */
export interface RfPulse extends Waves {
  b1Gauss: Float64Array;
  centreUs: number;
}

/** The flip angle that 1 G gives in one sample. */
export const DEG_PER_GAUSS_SAMPLE = 360 * TURNS_PER_GAUSS_SAMPLE;

/** Samples a shape whose time runs from −½ to ½. */
export function sampleShape(durationUs: number, shape: (time: number) => number): Float64Array {
  const length = samplesIn('durationUs', durationUs);
  return Float64Array.from({ length }, (_, i) => shape((i + 0.5) / length - 0.5));
}

export function demandB1(peakGauss: number, { maxB1Gauss }: DesignLimits, remedy: string): void {
  if (peakGauss <= maxB1Gauss * (1 + 1e-9)) return;
  refuse(`the pulse needs ${peakGauss.toPrecision(4)} G, and the limit is ${maxB1Gauss}`, remedy);
}

/** Scales a symmetric shape to a flip angle. */
export function pulseOfFlip(shape: Float64Array, flipDeg: number, limits: DesignLimits): RfPulse {
  const gauss = flipDeg / (DEG_PER_GAUSS_SAMPLE * sumOf(shape));
  const b1Gauss = shape.map((value) => value * gauss);
  const peak = peakOf(b1Gauss);
  const leastUs = Math.ceil((shape.length * peak) / limits.maxB1Gauss) * RASTER_US;
  demandB1(peak, limits, `lengthen it to about ${leastUs} µs, or lower the flip angle`);
  return { b1Gauss, centreUs: (shape.length * RASTER_US) / 2 };
}
