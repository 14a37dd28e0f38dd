// The gradient as the spins feel it: on their clock, with any delay error, as a moment k(t).
import { gradientMatrix, playsModule, waveformOf } from '../interpreter/fields.js';
import type { Program } from '../interpreter/predownload.js';
import { shots, type Shot } from '../interpreter/startseq.js';
import { plus, vectorOf, ZERO, type Vector3 } from '../math/vector.js';
import { CYCLES_PER_MM_PER_GAUSS_PER_CM_US, RASTER_US } from '../scan/constants.js';

/** One gradient waveform of a .mod file, integrated. */
export interface Curve {
  id: number;
  /** The area up to each sample's start, and the whole area last, in the file's integers × µs. */
  areas: Float64Array;
}

/** A curve as played: it adds `weight` × its area to k, in cycles/mm. */
export interface Track {
  curve: Curve;
  startUs: number;
  weight: Vector3;
}

/** Times run from the start of the row's own waveforms. */
export interface FeltRow {
  shot: Shot;
  /** The row's span, with any wait for a trigger. */
  fromUs: number;
  toUs: number;
  /** The row's own gradients, and those that a delay moves in from its neighbours. */
  tracks: Track[];
}

export const endOf = ({ curve, startUs }: Track): number => startUs + (curve.areas.length - 1) * RASTER_US;

export function areaAt({ curve: { areas }, startUs }: Track, us: number): number {
  const position = (us - startUs) / RASTER_US;
  if (position <= 0) return 0;
  if (position >= areas.length - 1) return areas[areas.length - 1];
  const sample = Math.floor(position);
  return areas[sample] + (position - sample) * (areas[sample + 1] - areas[sample]);
}

/** The gradient's moment between two times, in cycles/mm. */
export function momentBetween(tracks: Track[], fromUs: number, toUs: number): Vector3 {
  let k = ZERO;
  for (const track of tracks) k = plus(k, track.weight, areaAt(track, toUs) - areaAt(track, fromUs));
  return k;
}

const originOf = (shot: Shot): number => shot.startUs + (shot.core?.gradientStartUs ?? 0);

/** Gives a row's own tracks. Axes with the same delay share one, and a gradient that is off has none. */
export function trackMaker(delaysUs: Vector3): (shot: Shot) => Track[] {
  const curves = new Map<Int16Array, Curve | undefined>();
  const curveOf = (samples: Int16Array): Curve | undefined => {
    if (!curves.has(samples)) {
      const areas = new Float64Array(samples.length + 1);
      samples.forEach((value, i) => (areas[i + 1] = areas[i] + value * RASTER_US));
      curves.set(samples, samples.some(Boolean) ? { id: curves.size, areas } : undefined);
    }
    return curves.get(samples);
  };
  const distinctDelaysUs = [...new Set(delaysUs)];
  return (shot) => {
    if (!playsModule(shot)) return [];
    const { gx, gy, gz } = waveformOf(shot);
    const matrix = gradientMatrix(shot);
    const tracks: Track[] = [];
    [gx, gy, gz].forEach((samples, logical) => {
      const curve = curveOf(samples);
      if (!curve) return;
      for (const startUs of distinctDelaysUs) {
        const weight = vectorOf((axis) =>
          delaysUs[axis] === startUs ? matrix[3 * axis + logical] * CYCLES_PER_MM_PER_GAUSS_PER_CM_US : 0,
        );
        if (weight.some(Boolean)) tracks.push({ curve, startUs, weight });
      }
    });
    return tracks;
  };
}

/** Every row, with the gradients that act during it. */
export function* feltRows(program: Program): Generator<FeltRow> {
  const delaysUs = program.settings.gradientDelayUs;
  const reachUs = Math.max(...delaysUs.map(Math.abs));
  const tracksOf = trackMaker(delaysUs);
  // The rows that a later row's gradient may still reach, and the tracks that may still reach a row, on the scan's clock.
  const waiting: Shot[] = [];
  let live: Track[] = [];

  const release = (shot: Shot): FeltRow => {
    const originUs = originOf(shot);
    const fromUs = shot.startUs - shot.triggerWaitUs;
    const toUs = shot.startUs + shot.durationUs;
    live = live.filter((track) => endOf(track) > fromUs);
    const tracks = live
      .filter((track) => track.startUs < toUs)
      .map(({ curve, weight, startUs }) => ({ curve, weight, startUs: roundUs(startUs - originUs) }));
    return { shot, fromUs: fromUs - originUs, toUs: toUs - originUs, tracks };
  };

  for (const shot of shots(program)) {
    for (const { curve, weight, startUs } of tracksOf(shot))
      live.push({ curve, weight, startUs: startUs + originOf(shot) });
    waiting.push(shot);
    const settledUs = shot.startUs + shot.durationUs - reachUs;
    while (waiting.length > 0 && waiting[0].startUs + waiting[0].durationUs <= settledUs)
      yield release(waiting.shift()!);
  }
  for (const shot of waiting) yield release(shot);
}

/** Undoes the rounding that a fractional delay suffers on the scan's clock, so that equal rows stay equal. */
const roundUs = (us: number): number => Math.round(us * 1e4) / 1e4;
