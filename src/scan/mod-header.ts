import { RASTER_US } from './constants.js';

/** How many integer parameters a .mod file holds, and how many float parameters. */
const PARAM_COUNT = 32;

/** The scanner's standard pulse, a hard 180° of 1 ms, has this B1. */
const STANDARD_PULSE_GAUSS = 0.117;
/** A sample counts toward the duty cycle above this share of the peak: 5 % of the peak power. */
const DUTY_THRESHOLD = 0.2236;

/**
 * The 32 float parameters of a .mod file. The first 16 give the scanner its B1 scaling, and the rest are 0.
 * `b1Gauss` is the magnitude of the module's first RF waveform, or of its dummy.
 */
export function floatParamsOf(
  b1Gauss: ArrayLike<number>,
  b1MaxGauss: number,
  nominalFlipDeg: number,
): number[] {
  const magnitudes = Array.from(b1Gauss, Math.abs);
  const peak = magnitudes.reduce((most, b1) => Math.max(most, b1), 0);
  const mean = (of: (relative: number) => number): number =>
    peak === 0 ? 0 : magnitudes.reduce((sum, b1) => sum + of(b1 / peak), 0) / magnitudes.length;
  const widthUs = magnitudes.length * RASTER_US;
  const widthMs = widthUs / 1000;
  const area = mean((b1) => b1);
  const power = mean((b1) => b1 * b1);
  const duty = mean((b1) => Number(b1 > DUTY_THRESHOLD));
  const energy = power * peak ** 2 * widthMs;
  const rounded = (...values: number[]): number[] => values.map((value) => Number(value.toPrecision(7)));
  const params = [
    ...rounded(widthMs, area, power, area, duty, duty, 1),
    b1MaxGauss,
    ...rounded(energy, peak * Math.sqrt(power), 90, widthUs, 2000, 1),
    ...rounded(energy / STANDARD_PULSE_GAUSS ** 2, nominalFlipDeg),
  ];
  return padParams(params);
}

export const padParams = (params: readonly number[]): number[] =>
  Array.from({ length: Math.max(params.length, PARAM_COUNT) }, (_, i) => params[i] ?? 0);
