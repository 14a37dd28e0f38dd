// PNS for plots, in percent of the mean threshold of stimulation.
import { playsModule } from '../../interpreter/fields.js';
import type { Program } from '../../interpreter/predownload.js';
import { shots, startseq } from '../../interpreter/startseq.js';
import { RASTER_US } from '../../scan/constants.js';
import { Nerves } from './nerves.js';
import { place } from '../played.js';

/** The PNS from the start of a row's waveforms, a value every 4 µs, until the next waveforms or it has died away. */
export interface PnsPiece {
  row: number;
  startUs: number;
  percent: Float32Array;
}

/** In chronaxies: how far a curve looks back, and how far it follows a decay. */
const MEMORY = 600;
const TAIL = 15;
const ROW_PEAK_TOLERANCE = 5e-3;

/** Each row's peak during its waveforms, at most 0.5 % low. A delay has 0. */
export function pnsByRow(program: Program): Float32Array {
  const peaks = new Float32Array(program.scan.loop.rows);
  const nerves = new Nerves(program, ROW_PEAK_TOLERANCE);
  for (const shot of shots(program)) {
    if (!playsModule(shot)) continue;
    nerves.play(place(shot));
    peaks[shot.row - 1] = nerves.peak(0, 0);
  }
  return peaks;
}

const kept = new WeakMap<Program, Nerves>();

/** The curve over rows `first` to `last`, from 1, at a cost that follows their samples. `clocksUs` is `rowClocksUs`. */
export function pnsCurve(program: Program, clocksUs: Float64Array, first: number, last: number): PnsPiece[] {
  const nerves = kept.get(program) ?? new Nerves(program);
  kept.set(program, nerves);
  nerves.rest();
  const { chronaxieUs } = program.settings.scanner;
  const { rows } = program.scan.loop;
  const shotAt = (row: number): ReturnType<typeof startseq> => startseq(program, row, clocksUs[row - 1]);
  const nextStartUs = (row: number, latestUs: number): number => {
    for (let next = row + 1; next <= rows && clocksUs[next - 1] < latestUs; next++) {
      const shot = shotAt(next);
      if (playsModule(shot)) return Math.min(place(shot).startUs, latestUs);
    }
    return Math.min(clocksUs[rows], latestUs);
  };

  let row = first;
  while (row > 1 && clocksUs[first - 1] - clocksUs[row - 1] < MEMORY * chronaxieUs) row--;
  const pieces: PnsPiece[] = [];
  for (; row <= Math.min(last, rows); row++) {
    const shot = shotAt(row);
    if (!playsModule(shot)) continue;
    const played = place(shot);
    nerves.play(played);
    if (row < first) continue;
    const { samples } = shot.core.mod;
    const untilUs = nextStartUs(row, played.endUs + TAIL * chronaxieUs);
    const percent = new Float32Array(Math.ceil((untilUs - played.startUs) / RASTER_US));
    for (let n = 0; n < percent.length; n++) {
      percent[n] = n < samples ? nerves.during(n) : nerves.after((n - samples) * RASTER_US);
    }
    pieces.push({ row, startUs: played.startUs, percent });
  }
  return pieces;
}
