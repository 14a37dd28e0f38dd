import { RASTER_US } from '../../scan/constants.js';
import { demandFields, demandNumber, refuse, samplesIn } from '../arguments.js';
import type { Waves } from '../waves.js';
import { demandLimits, type DesignLimits } from './limits.js';
import { leastSamples, lobeOfArea } from './lobe.js';

export type Axis = 'x' | 'y' | 'z';

export function channelOf(axis: Axis): `g${Axis}MtPerM` {
  if (!['x', 'y', 'z'].includes(axis)) refuse(`there is no axis "${axis}"`, 'use x, y or z');
  return `g${axis}MtPerM`;
}

export interface TrapezoidDesign {
  axis: Axis;
  /** The distance that it covers in k-space. It may be negative. */
  areaCyclesPerMm: number;
  /** Default: the shortest. */
  durationUs?: number;
}

/** A trapezoid or triangle of exactly this area. */
export function makeTrapezoid(design: TrapezoidDesign, limits: DesignLimits): Waves {
  demandFields('a trapezoid', design, ['axis', 'areaCyclesPerMm', 'durationUs']);
  demandLimits(limits);
  const { axis, areaCyclesPerMm, durationUs } = design;
  demandNumber('areaCyclesPerMm', areaCyclesPerMm);
  const least = leastSamples(areaCyclesPerMm, limits);
  const samples = durationUs === undefined ? least : samplesIn('durationUs', durationUs);
  if (samples < least) {
    refuse(
      `durationUs is ${durationUs} µs, and the minimum for this area is ${least * RASTER_US} µs`,
      'ask for more, or leave it out for the minimum',
    );
  }
  return { [channelOf(axis)]: lobeOfArea(areaCyclesPerMm, limits, samples) };
}
