import { K_PER_SAMPLE } from '../../physics/moments.js';
import type { Scanner } from '../../interpreter/scanners.js';
import { MT_PER_M_PER_GAUSS_PER_CM, RASTER_US } from '../../scan/constants.js';
import { demandPositive, refuse } from '../arguments.js';

/** What a waveform must stay within, on each axis. A `Scanner` will do; lower its slew rate to keep PNS down. */
export type DesignLimits = Pick<Scanner, 'maxGradientMtPerM' | 'maxSlewTPerMPerS' | 'maxB1Gauss'> &
  Partial<Pick<Scanner, 'forbiddenEchoSpacingUs'>>;

/** The k-space distance that 1 mT/m covers in one sample. */
export const CYCLES_PER_MM_PER_SAMPLE = K_PER_SAMPLE / MT_PER_M_PER_GAUSS_PER_CM;

/** Rounding to the scanner's integers steepens a ramp a little, so designs stay this far inside the slew limit. */
const SLEW_SHARE = 0.98;

export function demandLimits(limits: DesignLimits): void {
  if (typeof limits !== 'object')
    refuse('the limits are missing', 'give them second, such as SCANNERS.mr750');
  const { maxGradientMtPerM, maxSlewTPerMPerS, maxB1Gauss } = limits;
  demandPositive({ maxGradientMtPerM, maxSlewTPerMPerS, maxB1Gauss });
}

/** The most that a gradient may change in one sample. */
export const stepMtPerM = (limits: DesignLimits): number =>
  SLEW_SHARE * limits.maxSlewTPerMPerS * RASTER_US * 1e-3;

export function demandGradient(what: string, mtPerM: number, limits: DesignLimits, remedy: string): void {
  if (mtPerM <= limits.maxGradientMtPerM) return;
  refuse(`${what} needs ${mtPerM.toPrecision(4)} mT/m, and the limit is ${limits.maxGradientMtPerM}`, remedy);
}
