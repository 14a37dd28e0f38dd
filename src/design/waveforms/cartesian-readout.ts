import { RASTER_US } from '../../scan/constants.js';
import { demandFields } from '../arguments.js';
import { joinWaves, type Waves } from '../waves.js';
import {
  centreIndex,
  demandEncoding,
  encodeCyclesPerMm,
  lineOf,
  moveBy,
  type EncodedImage,
} from './encoding.js';
import { demandLimits, type DesignLimits } from './limits.js';
import { lobe, rampSamples } from './lobe.js';

export interface CartesianReadoutDesign extends EncodedImage {
  /** The time for one pixel. The receiver always samples at 4 µs, so more than that oversamples. Default: 4. */
  dwellUs?: number;
}

/**
 * One line along x, between phase encodes and their rewinders, with no net area on any axis.
 * Each row picks its line with `phaseEncodeScale`. The plateau's sample ⌊n/2⌋ is at kx = 0.
 */
export function makeCartesianReadout(design: CartesianReadoutDesign, limits: DesignLimits): Waves {
  demandFields('a Cartesian readout', design, ['fovMm', 'matrix', 'dwellUs']);
  demandLimits(limits);
  demandEncoding(design, 3);
  const { mtPerM, cyclesPerMmPerSample, samples, oversampling } = lineOf(
    design,
    design.dwellUs ?? RASTER_US,
    limits,
  );
  const ramp = rampSamples(mtPerM, limits);
  const toEcho = centreIndex(samples) + 0.5;
  const [ky, kz] = [encodeCyclesPerMm(design, 1), encodeCyclesPerMm(design, 2)];
  return joinWaves(
    moveBy([-cyclesPerMmPerSample * (ramp / 2 + toEcho), ky, kz], limits),
    {
      gxMtPerM: lobe(mtPerM, ramp, samples),
      centreUs: (ramp + toEcho) * RASTER_US,
      plateau: { first: ramp, samples, oversampling },
    },
    moveBy([-cyclesPerMmPerSample * (ramp / 2 + samples - toEcho), -ky, -kz], limits),
  );
}
