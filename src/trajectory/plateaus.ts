import type { Core } from '../interpreter/createseq.js';
import { best, groupBy } from '../math/lists.js';
import type { Waveform } from '../scan/model.js';
import type { SampleRange } from '../physics/pulses.js';

/** A stretch of constant gradient. `size` is in the file's integers. */
export interface Plateau extends SampleRange {
  size: number;
}

const LEAST_SAMPLES = 6;
/** Resampling and rounding leave this much ripple. */
const RIPPLE = 4;
/** This many plateaus of one height are an echo train. */
const LEAST_TRAIN = 4;

export const lengthOf = ({ first, end }: SampleRange): number => end - first;
export const totalLengthOf = (spans: SampleRange[]): number =>
  spans.reduce((sum, span) => sum + lengthOf(span), 0);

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

/** Prephasers and spoilers are mostly as strong as they can be. */
function longAndLow(plateaus: Plateau[]): Plateau[] {
  const merit = (plateau: Plateau): number => lengthOf(plateau) / plateau.size;
  const longest = plateaus.reduce((most, plateau) => Math.max(most, lengthOf(plateau)), 0);
  const long = plateaus.filter((plateau) => lengthOf(plateau) >= 0.3 * longest);
  const highest = long.reduce((most, plateau) => Math.max(most, merit(plateau)), 0);
  return long.filter((plateau) => merit(plateau) >= 0.85 * highest);
}

/** The plateaus that look most like a readout: those that are long and low, unless an echo train outlasts them. */
export function likeliestPlateaus(plateaus: Plateau[]): Plateau[] {
  const low = longAndLow(plateaus);
  const heights = [...groupBy(plateaus, ({ size }) => Math.round(size / (4 * RIPPLE))).values()];
  const { size = 0 } = best(heights, totalLengthOf)?.[0] ?? {};
  const train = longAndLow(plateaus.filter((plateau) => Math.abs(plateau.size - size) <= 4 * RIPPLE));
  return train.length >= LEAST_TRAIN && totalLengthOf(train) > totalLengthOf(low) ? train : low;
}

/** The middle half of a span. A blip or a rephaser that overlaps the ends of a line leaves it alone. */
export const middleOf = ({ first, end }: SampleRange): SampleRange => ({
  first: (3 * first + end) / 4,
  end: (first + 3 * end) / 4,
});
