// First guesses at a shift in time and frequency, from the peaks of cross-correlations.
import { multiply } from '../../math/fft.js';
import { clamp } from '../../math/scalars.js';
import {
  conjugated,
  energyOf,
  inner,
  phasors,
  type CoilLines,
  type SignalShift,
  type Shifter,
} from './lines.js';

/** A delay is looked for up to this share of the samples. */
export const MOST_DELAY = 0.25;
/** The coils come in order of their energy, and the first few do for a guess. */
const COILS = 2;
const ROUNDS = 2;
const FINE_STEP = 0.2;

/** Where a parabola through three values a step apart turns, in steps from the middle one. */
export const vertexOf = (before: number, at: number, after: number): number =>
  clamp((before - after) / (2 * (before - 2 * at + after)) || 0, -1, 1);

interface LagSearch {
  /** Each term's index. */
  placeOf: (i: number) => number;
  /** What the power at a whole lag is multiplied by. It is 0 where none is looked for. */
  weightAt?: (lag: number) => number;
}

/** The lag at which Σ|Fourier sum of each series|² peaks. */
function peakOf(
  series: Float64Array[],
  shifter: Shifter,
  { placeOf, weightAt = () => 1 }: LagSearch,
): number {
  const { size, signed } = shifter;
  const power = new Float64Array(size);
  for (const terms of series) shifter.spectrum(terms).forEach((part, i) => (power[i >> 1] += part * part));
  const weighed = power.map((value, i) => value * weightAt(signed(i)));
  const top = weighed.reduce((top, value, i) => (value > weighed[top] ? i : top), 0);
  const lag = signed(top) + vertexOf(weighed.at(top - 1)!, weighed[top], weighed[(top + 1) % size]);
  const count = series[0].length / 2;
  const powerAt = (lag: number): number => {
    const wave = phasors(count, (i) => (-placeOf(i) * lag) / size);
    const [below, part] = [Math.floor(lag), lag - Math.floor(lag)];
    const weight = (1 - part) * weightAt(below) + part * weightAt(below + 1);
    return weight * series.reduce((sum, terms) => sum + Math.hypot(...inner(wave, terms, 0, count)) ** 2, 0);
  };
  return lag + FINE_STEP * vertexOf(powerAt(lag - FINE_STEP), powerAt(lag), powerAt(lag + FINE_STEP));
}

/** One over the energies that overlap at a delay. Without it, a signal at the ends of the readout draws the peak to 0. */
function overlapWeight(a: CoilLines[], b: CoilLines[]): (delay: number) => number {
  const samples = a[0][0].length / 2;
  const [inA, inB] = [a, b].map((all) => {
    const upTo = new Float64Array(samples + 1);
    for (let i = 0; i < samples; i++)
      upTo[i + 1] = all.reduce((sum, lines) => sum + energyOf(lines, i, i + 1), upTo[i]);
    // What little is left of a signal says nothing.
    return (delay: number): number =>
      Math.max(upTo[samples - Math.max(delay, 0)] - upTo[Math.max(-delay, 0)], upTo[samples] / 4);
  });
  return (delay) => (Math.abs(delay) <= MOST_DELAY * samples ? 1 / (inA(delay) * inB(-delay)) : 0);
}

/** For each two coils, conj(a)·b summed over the acquisitions. */
function products(a: CoilLines[], b: CoilLines[]): Float64Array[] {
  return a[0].flatMap((_, i) =>
    b[0].map((_, j) => {
      const sum = new Float64Array(a[0][0].length);
      a.forEach((lines, n) => {
        const product = multiply(conjugated(lines[i]), b[n][j]);
        for (let at = 0; at < sum.length; at++) sum[at] += product[at];
      });
      return sum;
    }),
  );
}

/** The root sum of squares, as one coil. */
function magnitudes(lines: CoilLines): CoilLines {
  const sum = new Float64Array(lines[0].length);
  for (const line of lines) for (let i = 0; i < sum.length; i++) sum[i & ~1] += line[i] * line[i];
  return [sum.map(Math.sqrt)];
}

/** Shifts of `a` that may give `b`: one from their magnitudes, which no phase upsets, and one from the complex values. */
export function guessShifts(a: CoilLines[], b: CoilLines[], shifter: Shifter): SignalShift[] {
  const { size, samples, signed } = shifter;
  const each = (all: CoilLines[], change: (line: Float64Array) => Float64Array): CoilLines[] =>
    all.map((lines) => lines.map(change));
  const spectra = (all: CoilLines[]): CoilLines[] => each(all, (line) => shifter.spectrum(line));
  // A delay is a ramp of phase across the spectrum, and an off-resonance one across the samples.
  const lagOf = (x: CoilLines[], y: CoilLines[], weightAt?: (lag: number) => number): number =>
    -peakOf(products(spectra(x), spectra(y)), shifter, { placeOf: signed, weightAt });
  const [x, y] = [a, b].map((all) => all.map((lines) => lines.slice(0, COILS)));
  const weightAt = overlapWeight(x, y);
  const most = MOST_DELAY * samples;
  const delayOf = (x: CoilLines[], y: CoilLines[]): number =>
    clamp(
      lagOf(x, y, (lag) => weightAt(-lag)),
      -most,
      most,
    );
  const frequencyOf = (x: CoilLines[], y: CoilLines[]): number =>
    peakOf(products(x, y), shifter, { placeOf: (i) => i }) / size;

  const coarse = {
    delay: delayOf(x.map(magnitudes), y.map(magnitudes)),
    frequency: lagOf(spectra(x).map(magnitudes), spectra(y).map(magnitudes)) / size,
  };
  const fine = [coarse.delay, 0].map((delay) => {
    let frequency = 0;
    for (let round = 0; round < ROUNDS; round++) {
      frequency = frequencyOf(each(x, shifter.by({ delay, frequency: 0 })), y);
      delay = delayOf(x, each(y, shifter.by({ delay: 0, frequency: -frequency })));
    }
    return { delay, frequency };
  });
  const isNew =
    Math.abs(fine[0].delay - fine[1].delay) + samples * Math.abs(fine[0].frequency - fine[1].frequency) > 0.1;
  return [coarse, ...fine.slice(0, isNew ? 2 : 1)];
}
