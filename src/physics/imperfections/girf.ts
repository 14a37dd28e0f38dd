// A measured gradient impulse response (GIRF), as a delay and a filter on the 4 µs raster.
import type { Girf } from '../../interpreter/imperfections.js';
import { fft, powerOfTwoFrom } from '../../math/fft.js';
import { median } from '../../math/lists.js';
import { clamp, sinc, wrapped } from '../../math/scalars.js';
import { RASTER_US } from '../../scan/constants.js';

export interface GirfFilter {
  /** When the first tap acts, after the sample that drives it. */
  startUs: number;
  /** They add up to 1. */
  taps: Float64Array;
  /** The group delay at low frequencies. */
  delayUs: number;
  /** Where noise ends the table's use, if it does. */
  cutoffHz?: number;
}

const RASTER_HZ = 1e6 / RASTER_US;
/** The delay is fitted below this frequency. */
const DELAY_BAND_HZ = 3000;
/** The table ends at the first block of rows whose scatter is this share of its size. It fades from `fade` of the way there. */
const NOISE = { rows: 32, share: 0.1, fade: 0.7 };
/** So much of the response is kept before the delay, and at most so much after it. The outer half of each fades. */
const KEPT_US = { before: 250, after: 50_000 };
/** Taps at either end that add up to less than this are dropped. */
const NEGLIGIBLE = 1e-8;

/** 1 up to `from`, and a half cosine down to 0 at `to`. */
const fade = (x: number, from: number, to: number): number =>
  (1 + Math.cos(Math.PI * clamp((x - from) / (to - from), 0, 1))) / 2;

/** The slope of the phase, by least squares. */
function delayOf({ frequencyHz, re, im }: Girf): number {
  let [phase, moment, norm] = [0, 0, 0];
  for (let i = 1; i < re.length && (i === 1 || frequencyHz[i] <= DELAY_BAND_HZ); i++) {
    phase += wrapped(Math.atan2(im[i], re[i]) - phase);
    moment += phase * frequencyHz[i];
    norm += frequencyHz[i] ** 2;
  }
  return (-1e6 * moment) / (2 * Math.PI * norm);
}

function withoutDelay({ frequencyHz, re, im }: Girf, delayUs: number): Girf {
  const angles = frequencyHz.map((hz) => 2 * Math.PI * hz * delayUs * 1e-6);
  return {
    frequencyHz,
    re: angles.map((angle, i) => re[i] * Math.cos(angle) - im[i] * Math.sin(angle)),
    im: angles.map((angle, i) => (i === 0 ? 0 : re[i] * Math.sin(angle) + im[i] * Math.cos(angle))),
  };
}

/** A second difference has √6 times the noise of one value. */
function noiseCutoffHz({ frequencyHz, re, im }: Girf): number | undefined {
  const bend = (part: number[], i: number): number => part[i - 1] - 2 * part[i] + part[i + 1];
  for (let first = 1; first + NOISE.rows < re.length; first += NOISE.rows) {
    const rows = Array.from({ length: NOISE.rows }, (_, i) => first + i);
    const scatter = median(rows.map((i) => Math.hypot(bend(re, i), bend(im, i)))) / Math.sqrt(6);
    if (scatter > NOISE.share * median(rows.map((i) => Math.hypot(re[i], im[i]))))
      return frequencyHz[first + NOISE.rows / 2];
  }
  return undefined;
}

/** Cubic between the rows, and held beyond the last. The real part is even about 0 Hz. */
function interpolant(xs: number[], ys: number[], even: boolean): (x: number) => number {
  const last = xs.length - 1;
  const slopes = ys.map((_, i) => {
    const [a, b] = [Math.max(i - 1, 0), Math.min(i + 1, last)];
    return i === 0 && even ? 0 : (ys[b] - ys[a]) / (xs[b] - xs[a]);
  });
  let i = 0;
  return (x) => {
    if (x >= xs[last]) return ys[last];
    while (xs[i] > x) i--;
    while (xs[i + 1] <= x) i++;
    const step = xs[i + 1] - xs[i];
    const s = (x - xs[i]) / step;
    return (
      ys[i] +
      (ys[i + 1] - ys[i]) * s * s * (3 - 2 * s) +
      step * s * (1 - s) * (slopes[i] * (1 - s) - slopes[i + 1] * s)
    );
  };
}

/** The response of each 4 µs mean to a 4 µs step of input, round a period of `size` samples. */
function impulseResponse(girf: Girf, size: number, cutoffHz?: number): Float64Array {
  const topHz = girf.frequencyHz.at(-1)!;
  // Beyond a clean table the response stays at its last value, as a pure delay's does; beyond noise it is 0.
  const far = cutoffHz ? 0 : girf.re.at(-1)!;
  const [from, to] = cutoffHz ? [NOISE.fade * cutoffHz, cutoffHz] : [topHz, 2 * topHz];
  const [realAt, imaginaryAt] = [girf.re, girf.im].map((part, i) =>
    interpolant(girf.frequencyHz, part, i === 0),
  );
  const [re, im] = [new Float64Array(size).fill(far), new Float64Array(size)];
  // Frequencies above the raster's fold back, weighted by the spectra of the step and of the mean.
  for (let i = 0; i < 4 * size && (i * RASTER_HZ) / size < to; i++) {
    const hz = (i * RASTER_HZ) / size;
    const weight = fade(hz, from, to) * sinc(i / size) ** 2 * (i === 0 ? 1 : 2);
    re[i % size] += weight * (realAt(hz) - far);
    im[i % size] += weight * imaginaryAt(hz);
  }
  fft(re, im, 1);
  return re.map((value) => value / size);
}

export function girfFilter(given: Girf): GirfFilter {
  const delayUs = delayOf(given);
  const girf = withoutDelay(given, delayUs);
  const cutoffHz = noiseCutoffHz(girf);
  // A table says nothing of times beyond half the inverse of its step.
  const after = Math.ceil(Math.min(0.5e6 / girf.frequencyHz[1], KEPT_US.after) / RASTER_US);
  const before = Math.min(Math.ceil(KEPT_US.before / RASTER_US), after);
  const size = powerOfTwoFrom(4 * after);
  const response = impulseResponse(girf, size, cutoffHz);
  const all = Float64Array.from({ length: before + after }, (_, i) => {
    const reach = i < before ? before : after;
    return response[(i - before + size) % size] * fade(Math.abs(i - before), reach / 2, reach);
  });
  let [first, end] = [0, all.length];
  for (let lost = Math.abs(all[0]); lost < NEGLIGIBLE; lost += Math.abs(all[first])) first++;
  for (let lost = Math.abs(all[end - 1]); lost < NEGLIGIBLE; lost += Math.abs(all[end - 1])) end--;
  const taps = all.subarray(first, end);
  const gain = taps.reduce((sum, tap) => sum + tap);
  return {
    startUs: delayUs + (first - before) * RASTER_US,
    taps: taps.map((tap) => tap / gain),
    delayUs,
    cutoffHz,
  };
}
