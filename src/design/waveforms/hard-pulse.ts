import { RASTER_US } from '../../scan/constants.js';
import { demandFields, demandPositive } from '../arguments.js';
import { demandLimits, type DesignLimits } from './limits.js';
import { DEG_PER_GAUSS_SAMPLE, pulseOfFlip, sampleShape, type RfPulse } from './pulse.js';

export interface HardPulseDesign {
  flipDeg: number;
  /** Default: the shortest. */
  durationUs?: number;
}

/** A rectangular pulse. */
export function makeHardPulse(design: HardPulseDesign, limits: DesignLimits): RfPulse {
  demandFields('a hard pulse', design, ['flipDeg', 'durationUs']);
  demandLimits(limits);
  const { flipDeg } = design;
  demandPositive({ flipDeg });
  const { durationUs = Math.ceil(flipDeg / (DEG_PER_GAUSS_SAMPLE * limits.maxB1Gauss)) * RASTER_US } = design;
  return pulseOfFlip(
    sampleShape(durationUs, () => 1),
    flipDeg,
    limits,
  );
}
