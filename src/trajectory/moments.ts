import { gradientMatrix, waveformOf, type ModuleShot } from '../interpreter/fields.js';
import type { SampleWindow } from '../interpreter/windows.js';
import { apply, plus, type Matrix3, type Vector3 } from '../math/vector.js';
import { CYCLES_PER_MM_PER_GAUSS_PER_CM_US, RASTER_US } from '../scan/constants.js';
import type { Waveform } from '../scan/model.js';

/** The k-space distance, in cycles/mm, that 1 G/cm covers in one sample. */
export const K_PER_SAMPLE = CYCLES_PER_MM_PER_GAUSS_PER_CM_US * RASTER_US;

const cache = new WeakMap<Waveform, Float64Array>();

/** The running sums of gx, gy and gz before each sample and after the last, times `K_PER_SAMPLE`. */
function sumsOf(waveform: Waveform): Float64Array {
  let sums = cache.get(waveform);
  if (sums) return sums;
  const { gx, gy, gz } = waveform;
  sums = new Float64Array(3 * (gx.length + 1));
  for (let i = 0, x = 0, y = 0, z = 0; i < gx.length; i++) {
    sums[3 * i + 3] = (x += gx[i]) * K_PER_SAMPLE;
    sums[3 * i + 4] = (y += gy[i]) * K_PER_SAMPLE;
    sums[3 * i + 5] = (z += gz[i]) * K_PER_SAMPLE;
  }
  cache.set(waveform, sums);
  return sums;
}

/**
 * A waveform's area up to a place, counted in samples from its start: the middle of sample i is i + ½.
 * A row's `gradientMatrix` takes it to cycles/mm.
 */
export function areaUpTo(waveform: Waveform, place: number): Vector3 {
  const sums = sumsOf(waveform);
  const whole = Math.floor(place);
  const at = 3 * Math.min(Math.max(whole, 0), waveform.gx.length);
  if (place < 0 || whole >= waveform.gx.length) return [sums[at], sums[at + 1], sums[at + 2]];
  const share = (place - whole) * K_PER_SAMPLE;
  return [
    sums[at] + share * waveform.gx[whole],
    sums[at + 1] + share * waveform.gy[whole],
    sums[at + 2] + share * waveform.gz[whole],
  ];
}

/** k in cycles/mm on the physical axes at any place in a row, given k at the row's start. */
export function pathOf(shot: ModuleShot, startK: Vector3): (place: number) => Vector3 {
  const waveform = waveformOf(shot);
  const matrix: Matrix3 = gradientMatrix(shot);
  return (place) => plus(startK, apply(matrix, areaUpTo(waveform, place)));
}

/** The k of each sample of a window in cycles/mm on the physical axes, as (x, y, z) after each other. */
export function windowTrajectory(
  {
    shot,
    samples,
    firstSampleUs,
    dwellUs,
  }: Pick<SampleWindow, 'samples' | 'firstSampleUs' | 'dwellUs'> & { shot: ModuleShot },
  startK: Vector3,
): Float64Array {
  const sums = sumsOf(waveformOf(shot));
  const last = sums.length / 3 - 1;
  const m = gradientMatrix(shot);
  const k = new Float64Array(3 * samples);
  for (let i = 0; i < samples; i++) {
    const place = Math.min(Math.max((firstSampleUs + i * dwellUs) / RASTER_US, 0), last);
    const whole = Math.min(Math.floor(place), last - 1);
    const at = 3 * whole;
    const x = sums[at] + (place - whole) * (sums[at + 3] - sums[at]);
    const y = sums[at + 1] + (place - whole) * (sums[at + 4] - sums[at + 1]);
    const z = sums[at + 2] + (place - whole) * (sums[at + 5] - sums[at + 2]);
    k[3 * i] = startK[0] + m[0] * x + m[1] * y + m[2] * z;
    k[3 * i + 1] = startK[1] + m[3] * x + m[4] * y + m[5] * z;
    k[3 * i + 2] = startK[2] + m[6] * x + m[7] * y + m[8] * z;
  }
  return k;
}
