// The seam through which every gradient passes on its way to the spins. An effect on the gradients belongs here.
import { playsModule, waveformOf } from '../interpreter/fields.js';
import type { Program } from '../interpreter/predownload.js';
import { shots, type Shot } from '../interpreter/startseq.js';
import { remembered } from '../math/memo.js';
import { vectorOf, type Vector3 } from '../math/vector.js';
import { CYCLES_PER_MM_PER_GAUSS_PER_CM_US } from '../scan/constants.js';
import type { Waveform } from '../scan/model.js';
import { gradientMatrix } from './gradients.js';
import { areasOf, endOf, type Curve, type Track } from './moments.js';

/** Times run from the start of the row's own waveforms. */
export interface FeltRow {
  shot: Shot;
  /** The row's span, with any wait for a trigger. */
  fromUs: number;
  toUs: number;
  /** The row's own gradients, and those that a delay moves in from its neighbours. */
  tracks: Track[];
}

const originOf = (shot: Shot): number => shot.startUs + (shot.core?.gradientStartUs ?? 0);

/** Gives a row's own tracks. Axes with the same delay share one, and a gradient that is off has none. */
export function trackMaker(delaysUs: Vector3): (shot: Shot) => Track[] {
  const curves = new Map<Waveform, (Curve | undefined)[]>();
  const curvesOf = (waveform: Waveform): (Curve | undefined)[] =>
    remembered(curves, waveform, () =>
      areasOf(waveform).map((areas, axis) =>
        areas.some(Boolean) ? { id: 3 * curves.size + axis, areas } : undefined,
      ),
    );
  const distinctDelaysUs = [...new Set(delaysUs)];
  return (shot) => {
    if (!playsModule(shot)) return [];
    const matrix = gradientMatrix(shot);
    const tracks: Track[] = [];
    curvesOf(waveformOf(shot)).forEach((curve, logical) => {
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
