// k(t) = γ∫G dt. Each waveform is integrated once, and a row only weights the result.
import { waveformOf, type ModuleShot } from '../interpreter/fields.js';
import type { SampleWindow } from '../interpreter/windows.js';
import { remembered } from '../math/memo.js';
import { clamp } from '../math/scalars.js';
import { apply, plus, ZERO, type Vector3 } from '../math/vector.js';
import { CYCLES_PER_MM_PER_GAUSS_PER_CM_US, RASTER_US } from '../scan/constants.js';
import type { Waveform } from '../scan/model.js';
import { gradientMatrix } from './gradients.js';

/** The k-space distance, in cycles/mm, that 1 G/cm covers in one sample. */
export const K_PER_SAMPLE = CYCLES_PER_MM_PER_GAUSS_PER_CM_US * RASTER_US;

/** One gradient waveform of a .mod file, integrated. */
export interface Curve {
  id: number;
  /** The area up to each sample's start, and the whole area last, in the file's integers × µs. */
  areas: Float64Array;
  /** How long it is driven. What follows is the weak tail of a gradient response. */
  drivenUs: number;
  /** Where it is not 0, the curve is instead the area of exp(−t/τ). */
  tauUs: number;
}

/** A curve as played: it adds `weight` × its area to k, in cycles/mm. */
export interface Track {
  curve: Curve;
  startUs: number;
  weight: Vector3;
  /** And it turns every spin by this × its area. */
  turns: number;
}

const integrated = ({ gx, gy, gz }: Waveform): Float64Array[] =>
  [gx, gy, gz].map((samples) => {
    const areas = new Float64Array(samples.length + 1);
    for (let i = 0; i < samples.length; i++) areas[i + 1] = areas[i] + samples[i] * RASTER_US;
    return areas;
  });

const integrals = new WeakMap<Waveform, Float64Array[]>();

/** The `areas` of gx, gy and gz. */
export const areasOf = (waveform: Waveform): Float64Array[] => remembered(integrals, waveform, integrated);

/** A place counts samples from the waveform's start: the middle of sample i is i + ½. */
function areaAtPlace(areas: Float64Array, place: number): number {
  if (place <= 0) return 0;
  if (place >= areas.length - 1) return areas[areas.length - 1];
  const sample = Math.floor(place);
  return areas[sample] + (place - sample) * (areas[sample + 1] - areas[sample]);
}

export function areaAt({ curve: { areas, tauUs }, startUs }: Track, us: number): number {
  if (tauUs === 0) return areaAtPlace(areas, (us - startUs) / RASTER_US);
  return us > startUs ? -tauUs * Math.expm1((startUs - us) / tauUs) : 0;
}

/** After this many time constants, a decay is below float64's precision beside the gradient that drove it. */
const DECAYED = 30;

export const endOf = ({ curve, startUs }: Track): number =>
  startUs + (curve.areas.length - 1) * RASTER_US + DECAYED * curve.tauUs;

export const drivenEndOf = ({ curve, startUs }: Track): number => startUs + curve.drivenUs;

/** Whether some times lie one sample apart. */
function isOnRaster(timesUs: Float64Array): boolean {
  for (let i = 1; i < timesUs.length; i++) if (timesUs[i] - timesUs[i - 1] !== RASTER_US) return false;
  return true;
}

/** Adds weight × (a track's area − `less`) at times one sample apart. A response has many tracks, so this is kept tight. */
function addOnRaster(sum: Float64Array, track: Track, firstUs: number, weight: number, less: number): void {
  const { areas, tauUs } = track.curve;
  const place = (firstUs - track.startUs) / RASTER_US;
  const shift = Math.floor(place);
  const from = clamp(-shift, 0, sum.length);
  const to = tauUs > 0 ? sum.length : clamp(areas.length - 1 - shift, from, sum.length);
  const whole = weight * ((tauUs || areas[areas.length - 1]) - less);
  if (less !== 0) for (let i = 0; i < from; i++) sum[i] -= weight * less;
  if (tauUs > 0) {
    const step = Math.exp(-RASTER_US / tauUs);
    const end = Math.min(to, from + Math.ceil((DECAYED * tauUs) / RASTER_US));
    let owed = weight * tauUs * Math.exp((-(place + from) * RASTER_US) / tauUs);
    for (let i = from; i < end; i++, owed *= step) sum[i] += whole - owed;
    for (let i = end; i < to; i++) sum[i] += whole;
    return;
  }
  const [early, late, offset] = [weight * (1 + shift - place), weight * (place - shift), weight * less];
  for (let i = from, at = (from + shift) | 0; i < to; i++, at++)
    sum[i] += early * areas[at] + late * areas[at + 1] - offset;
  for (let i = to; i < sum.length; i++) sum[i] += whole;
}

/** kx, ky, kz and the turns that all spins share, from `fromUs` to each of some rising times. */
export function momentsAt(tracks: Track[], fromUs: number, timesUs: Float64Array): Float64Array[] {
  const count = timesUs.length;
  const moments = [0, 1, 2, 3].map(() => new Float64Array(count));
  const onRaster = count > 1 && isOnRaster(timesUs);
  for (const track of tracks) {
    if (track.startUs >= timesUs[count - 1]) continue;
    const start = areaAt(track, fromUs);
    for (let m = 0; m < 4; m++) {
      const [moment, weight] = [moments[m], m < 3 ? track.weight[m] : track.turns];
      if (weight === 0) continue;
      if (onRaster) addOnRaster(moment, track, timesUs[0], weight, start);
      else for (let i = 0; i < count; i++) moment[i] += weight * (areaAt(track, timesUs[i]) - start);
    }
  }
  return moments;
}

/** The gradient's moment between two times, in cycles/mm. */
export function momentBetween(tracks: Track[], fromUs: number, toUs: number): Vector3 {
  let k = ZERO;
  for (const track of tracks) k = plus(k, track.weight, areaAt(track, toUs) - areaAt(track, fromUs));
  return k;
}

/** A waveform's area up to a place. A row's `gradientMatrix` takes it to cycles/mm. */
export function areaUpTo(waveform: Waveform, place: number): Vector3 {
  const areas = areasOf(waveform);
  return [
    areaAtPlace(areas[0], place) * CYCLES_PER_MM_PER_GAUSS_PER_CM_US,
    areaAtPlace(areas[1], place) * CYCLES_PER_MM_PER_GAUSS_PER_CM_US,
    areaAtPlace(areas[2], place) * CYCLES_PER_MM_PER_GAUSS_PER_CM_US,
  ];
}

/** The nominal k in cycles/mm at any place in a row, given k at the row's start. */
export function pathOf(shot: ModuleShot, startK: Vector3): (place: number) => Vector3 {
  const waveform = waveformOf(shot);
  const matrix = gradientMatrix(shot);
  return (place) => plus(startK, apply(matrix, areaUpTo(waveform, place)));
}

/** The nominal k of each sample of a window in cycles/mm, as (x, y, z) after each other. */
export function windowTrajectory(
  window: Pick<SampleWindow, 'samples' | 'firstSampleUs' | 'dwellUs'> & { shot: ModuleShot },
  startK: Vector3,
): Float64Array {
  const { shot, samples, firstSampleUs, dwellUs } = window;
  const [gx, gy, gz] = areasOf(waveformOf(shot));
  const m = gradientMatrix(shot).map((element) => element * CYCLES_PER_MM_PER_GAUSS_PER_CM_US);
  const k = new Float64Array(3 * samples);
  for (let i = 0; i < samples; i++) {
    const place = (firstSampleUs + i * dwellUs) / RASTER_US;
    const x = areaAtPlace(gx, place);
    const y = areaAtPlace(gy, place);
    const z = areaAtPlace(gz, place);
    for (let axis = 0; axis < 3; axis++)
      k[3 * i + axis] = startK[axis] + m[3 * axis] * x + m[3 * axis + 1] * y + m[3 * axis + 2] * z;
  }
  return k;
}
