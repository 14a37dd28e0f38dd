// The Bloch equation, as in the textbook: float64, one spin, one step at a time.
import { b1Gauss, playsModule } from '../interpreter/fields.js';
import { dot, type Vector3 } from '../math/vector.js';
import { GAMMA_HZ_PER_GAUSS, RASTER_US } from '../scan/constants.js';
import { concomitantRate } from './imperfections/concomitant.js';
import { momentBetween, momentsAt } from './moments.js';
import { edgesOf, type FeltRow } from './played.js';

export const SAMPLE_S = RASTER_US * 1e-6;
/** How far 1 G turns a spin in one sample. */
export const TURNS_PER_GAUSS_SAMPLE = GAMMA_HZ_PER_GAUSS * SAMPLE_S;

export interface Magnetisation {
  mx: number;
  my: number;
  mz: number;
}

export interface Isochromat extends Magnetisation {
  positionMm: Vector3;
  t1Ms: number;
  t2Ms: number;
  dfHz: number;
  b1: number;
}

/** A time in which the fields are constant. */
export interface Interval {
  endUs: number;
  durationUs: number;
  /** The middle of the 4 µs that it lies in, when a moving spin's position is taken. */
  sampleUs: number;
  b1ReGauss: number;
  b1ImGauss: number;
  /** The gradient's moment, in cycles/mm. */
  k: Vector3;
  /** What B0 eddy currents turn every spin by. */
  turns: number;
  /** See `concomitantRate`. */
  concomitant?: (positionMm: Vector3) => number;
}

/** Cuts a row at its edges and at `timesUs`. `concomitantTesla` is B0, where the concomitant field counts. */
export function intervalsOf(row: FeltRow, timesUs: number[] = [], concomitantTesla?: number): Interval[] {
  const { shot, fromUs, toUs, tracks } = row;
  const edges = edgesOf(row);
  const ends = [...new Set([...edges.slice(1), toUs, ...timesUs])].sort((a, b) => a - b);
  const uniform = momentsAt(
    tracks.filter(({ turns }) => turns !== 0),
    fromUs,
    Float64Array.from(ends),
  )[3];
  const b1 = playsModule(shot) && shot.rf ? b1Gauss(shot, shot.rf) : undefined;
  let edge = 0;
  return ends.map((endUs, i) => {
    const startUs = ends[i - 1] ?? fromUs;
    while (edge < edges.length - 2 && edges[edge + 1] < endUs) edge++;
    const [firstUs, lastUs = firstUs] = edges.slice(edge, edge + 2);
    const sample = Math.floor((startUs + endUs) / 2 / RASTER_US) - (shot.core?.windowFirst ?? 0);
    return {
      endUs,
      durationUs: endUs - startUs,
      sampleUs: (firstUs + lastUs) / 2,
      b1ReGauss: b1?.re[sample] ?? 0,
      b1ImGauss: b1?.im[sample] ?? 0,
      k: momentBetween(tracks, startUs, endUs),
      turns: uniform[i] - (uniform[i - 1] ?? 0),
      concomitant: concomitantTesla
        ? concomitantRate(momentBetween(tracks, firstUs, lastUs), lastUs - firstUs, concomitantTesla)
        : undefined,
    };
  });
}

function relax(spin: Isochromat, ms: number): void {
  if (ms === 0) return;
  const e2 = Math.exp(-ms / spin.t2Ms);
  spin.mx *= e2;
  spin.my *= e2;
  spin.mz = 1 + (spin.mz - 1) * Math.exp(-ms / spin.t1Ms);
}

/** dM/dt = 2πγ·M × B: a left-handed turn about B, by Rodrigues' formula. B is given as the turns that it makes. */
export function rotate(spin: Magnetisation, bx: number, by: number, bz: number): void {
  const turns = Math.sqrt(bx * bx + by * by + bz * bz);
  if (turns === 0) return;
  const nx = bx / turns;
  const ny = by / turns;
  const nz = bz / turns;
  const cos = Math.cos(2 * Math.PI * turns);
  const sin = Math.sin(2 * Math.PI * turns);
  const { mx, my, mz } = spin;
  const along = (1 - cos) * (mx * nx + my * ny + mz * nz);
  spin.mx = mx * cos + (my * nz - mz * ny) * sin + nx * along;
  spin.my = my * cos + (mz * nx - mx * nz) * sin + ny * along;
  spin.mz = mz * cos + (mx * ny - my * nx) * sin + nz * along;
}

/** Relax half, rotate exactly, relax half. */
export function advance(spin: Isochromat, interval: Interval): void {
  const { durationUs, b1ReGauss, b1ImGauss, k, turns, concomitant } = interval;
  const r = spin.positionMm;
  const seconds = durationUs * 1e-6;
  const turnsPerGauss = GAMMA_HZ_PER_GAUSS * seconds * spin.b1;
  let precession = dot(k, r) + spin.dfHz * seconds + turns;
  if (concomitant) precession += durationUs * concomitant(r);
  relax(spin, durationUs / 2000);
  rotate(spin, b1ReGauss * turnsPerGauss, b1ImGauss * turnsPerGauss, precession);
  relax(spin, durationUs / 2000);
}
