import type { Core } from '../interpreter/createseq.js';
import type { Waveform } from '../scan/model.js';
import type { SampleRange } from '../physics/pulses.js';

/** A stretch of constant gradient. `size` is in the file's integers. */
export interface Plateau extends SampleRange {
  size: number;
}

const LEAST_SAMPLES = 6;
/** Resampling and rounding leave this much ripple. */
const RIPPLE = 4;

export const lengthOf = ({ first, end }: SampleRange): number => end - first;

/** The plateaus inside a module's DAQ window, in order. */
export function plateausOf(
  { windowFirst, windowSamples }: Pick<Core, 'windowFirst' | 'windowSamples'>,
  { gx, gy, gz }: Waveform,
): Plateau[] {
  const plateaus: Plateau[] = [];
  const stop = Math.min(windowFirst + windowSamples, gx.length);
  const differ = (i: number, j: number): boolean =>
    Math.max(Math.abs(gx[i] - gx[j]), Math.abs(gy[i] - gy[j]), Math.abs(gz[i] - gz[j])) > RIPPLE;
  for (let first = windowFirst, end = first; first < stop; first = end) {
    while (end < stop && !differ(first, end)) end++;
    const size = Math.hypot(gx[first], gy[first], gz[first]);
    if (end - first >= LEAST_SAMPLES && size > RIPPLE) plateaus.push({ first, end, size });
  }
  return plateaus;
}

/** The plateaus that look most like a readout, being long and low: prephasers and spoilers are as strong as they can be. */
export function likeliestPlateaus(plateaus: Plateau[]): Plateau[] {
  const merit = (plateau: Plateau): number => lengthOf(plateau) / plateau.size;
  const longest = plateaus.reduce((most, plateau) => Math.max(most, lengthOf(plateau)), 0);
  const long = plateaus.filter((plateau) => lengthOf(plateau) >= 0.3 * longest);
  const best = long.reduce((most, plateau) => Math.max(most, merit(plateau)), 0);
  return long.filter((plateau) => merit(plateau) >= 0.85 * best);
}
