// The Bloch equation, as in the textbook: float64, one spin, one step at a time.
import { b1Gauss, playsModule } from '../interpreter/fields.js';
import type { Vector3 } from '../math/vector.js';
import { GAMMA_HZ_PER_GAUSS, RASTER_US } from '../scan/constants.js';
import { endOf, momentBetween } from './moments.js';
import type { FeltRow } from './played.js';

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
  b1ReGauss: number;
  b1ImGauss: number;
  /** The gradient's moment, in cycles/mm. */
  k: Vector3;
}

/** Cuts a row at every 4 µs sample of its waveforms and at `timesUs`. */
export function intervalsOf({ shot, fromUs, toUs, tracks }: FeltRow, timesUs: number[] = []): Interval[] {
  const waveUs = Math.max((shot.core?.mod.samples ?? 0) * RASTER_US, ...tracks.map(endOf));
  const edges = [...timesUs, toUs];
  for (let us = 0; us <= Math.min(waveUs, toUs); us += RASTER_US) edges.push(us);
  const b1 = playsModule(shot) && shot.rf ? b1Gauss(shot, shot.rf) : undefined;

  let startUs = fromUs;
  return [...new Set(edges)]
    .sort((a, b) => a - b)
    .map((endUs) => {
      const sample = Math.floor((startUs + endUs) / 2 / RASTER_US) - (shot.core?.windowFirst ?? 0);
      const interval = {
        endUs,
        durationUs: endUs - startUs,
        b1ReGauss: b1?.re[sample] ?? 0,
        b1ImGauss: b1?.im[sample] ?? 0,
        k: momentBetween(tracks, startUs, endUs),
      };
      startUs = endUs;
      return interval;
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
export function advance(spin: Isochromat, { durationUs, b1ReGauss, b1ImGauss, k }: Interval): void {
  const r = spin.positionMm;
  const seconds = durationUs * 1e-6;
  const turnsPerGauss = GAMMA_HZ_PER_GAUSS * seconds * spin.b1;
  const precession = k[0] * r[0] + k[1] * r[1] + k[2] * r[2] + spin.dfHz * seconds;
  relax(spin, durationUs / 2000);
  rotate(spin, b1ReGauss * turnsPerGauss, b1ImGauss * turnsPerGauss, precession);
  relax(spin, durationUs / 2000);
}
