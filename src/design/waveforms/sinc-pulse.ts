import { sinc } from '../../math/scalars.js';
import { demandFields, demandNumber, demandPositive, samplesIn } from '../arguments.js';
import { demandLimits, type DesignLimits } from './limits.js';
import { pulseOfFlip, sampleShape, type RfPulse } from './pulse.js';

export interface SincPulseDesign {
  flipDeg: number;
  durationUs: number;
  /** Duration × bandwidth, which is the number of zero crossings. Default: 4. */
  timeBandwidth?: number;
  /** 0 for no window, 0.5 for a Hann window. Default: 0.46, a Hamming window. */
  apodization?: number;
}

/** A windowed sinc. Its bandwidth is the full width at half maximum, for a small tip. */
export function makeSincPulse(
  design: SincPulseDesign,
  limits: DesignLimits,
): RfPulse & { bandwidthHz: number } {
  demandFields('a sinc pulse', design, ['flipDeg', 'durationUs', 'timeBandwidth', 'apodization']);
  demandLimits(limits);
  const { flipDeg, durationUs, timeBandwidth = 4, apodization = 0.46 } = design;
  demandPositive({ flipDeg, timeBandwidth });
  const most = samplesIn('durationUs', durationUs) / 2;
  demandNumber(
    'timeBandwidth',
    timeBandwidth,
    timeBandwidth <= most,
    `at most ${most}, or lengthen the pulse`,
  );
  demandNumber('apodization', apodization, apodization >= 0 && apodization <= 0.5, 'a number from 0 to 0.5');
  const shape = sampleShape(
    durationUs,
    (time) => sinc(timeBandwidth * time) * (1 - apodization + apodization * Math.cos(2 * Math.PI * time)),
  );
  return { ...pulseOfFlip(shape, flipDeg, limits), bandwidthHz: timeBandwidth / (durationUs * 1e-6) };
}
