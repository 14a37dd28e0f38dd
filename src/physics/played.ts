// The seam through which every gradient passes on its way to the spins. An effect on the gradients belongs here.
// In order: the row's amplitudes and rotation, the prescription, each axis's delay, and the gradient response.
import { playsModule, waveformOf } from '../interpreter/fields.js';
import type { Program } from '../interpreter/predownload.js';
import type { ResolvedSettings } from '../interpreter/settings.js';
import { shots, type Shot } from '../interpreter/startseq.js';
import { remembered } from '../math/memo.js';
import { AXES, times, vectorOf, ZERO, type Vector3 } from '../math/vector.js';
import { CYCLES_PER_MM_PER_GAUSS_PER_CM_US, RASTER_US } from '../scan/constants.js';
import type { Waveform } from '../scan/model.js';
import { physicalMatrix, prescriptionOf } from './gradients.js';
import { leadUsOf, responder, withDecaysJoined } from './imperfections/response.js';
import { areasOf, drivenEndOf, endOf, type Curve, type Track } from './moments.js';

export type GradientSettings = Partial<
  Pick<ResolvedSettings, 'rotationDeg' | 'gradientDelayUs' | 'gradientResponse'>
>;

/** Whether `check`, the plots and k-space show the played gradient beside the nominal one. */
export const isDistorted = ({ gradientResponse }: GradientSettings): boolean => Boolean(gradientResponse);

/** Times run from the start of the row's own waveforms. */
export interface FeltRow {
  shot: Shot;
  /** The row's span, with any wait for a trigger. */
  fromUs: number;
  toUs: number;
  /** The row's own gradients, and those that a delay or a gradient response carries in from other rows. */
  tracks: Track[];
}

/** When a row's waveforms start, on the scan's clock. */
export const originOf = (shot: Shot): number => shot.startUs + (shot.core?.gradientStartUs ?? 0);

/** Gives a row's own tracks. Axes with the same delay share one, and a gradient that is off has none. */
export function trackMaker(settings: GradientSettings): (shot: Shot) => Track[] {
  const delaysUs: Vector3 = settings.gradientDelayUs ?? ZERO;
  const prescription = prescriptionOf(settings);
  const respond = settings.gradientResponse && responder(settings.gradientResponse);
  const curves = new Map<Waveform, (Curve | undefined)[]>();
  const curvesOf = (waveform: Waveform): (Curve | undefined)[] =>
    remembered(curves, waveform, () =>
      areasOf(waveform).map((areas, axis) =>
        areas.some(Boolean)
          ? { id: 3 * curves.size + axis, areas, drivenUs: (areas.length - 1) * RASTER_US, tauUs: 0 }
          : undefined,
      ),
    );
  const distinctDelaysUs = [...new Set(delaysUs)];
  return (shot) => {
    if (!playsModule(shot)) return [];
    const matrix = physicalMatrix(shot, prescription);
    const tracks: Track[] = [];
    curvesOf(waveformOf(shot)).forEach((curve, logical) => {
      if (!curve) return;
      for (const startUs of distinctDelaysUs) {
        const weight = vectorOf((axis) =>
          delaysUs[axis] === startUs ? matrix[3 * axis + logical] * CYCLES_PER_MM_PER_GAUSS_PER_CM_US : 0,
        );
        if (weight.some(Boolean)) tracks.push({ curve, startUs, weight, turns: 0 });
      }
    });
    return respond ? tracks.flatMap((track) => responseTo(track, respond)) : tracks;
  };
}

const responseTo = ({ curve, startUs, weight }: Track, respond: ReturnType<typeof responder>): Track[] =>
  AXES.filter((axis) => weight[axis] !== 0).flatMap((axis) =>
    respond(curve, axis).map((part) => ({
      curve: part.curve,
      startUs: startUs + part.startUs,
      weight: times(part.weight, weight[axis]),
      turns: part.turns * weight[axis],
    })),
  );

/** Every row, with the gradients that act during it. */
export function* feltRows(program: Program, rows: Iterable<Shot> = shots(program)): Generator<FeltRow> {
  const { gradientDelayUs, gradientResponse } = program.settings;
  const reachUs = Math.max(...gradientDelayUs.map(Math.abs)) + leadUsOf(gradientResponse);
  const tracksOf = trackMaker(program.settings);
  // The rows that a later row's gradient may still reach, and the tracks that may still reach a row, on the scan's clock.
  const waiting: Shot[] = [];
  let live: Track[] = [];

  const release = (shot: Shot): FeltRow => {
    const originUs = originOf(shot);
    const fromUs = shot.startUs - shot.triggerWaitUs;
    const toUs = shot.startUs + shot.durationUs;
    live = live.filter((track) => endOf(track) > fromUs);
    if (gradientResponse) live = withDecaysJoined(live, fromUs);
    const tracks = live
      .filter((track) => track.startUs < toUs)
      .map(({ curve, startUs, weight, turns }) => ({
        curve,
        startUs: roundUs(startUs - originUs),
        weight,
        turns,
      }));
    return { shot, fromUs: fromUs - originUs, toUs: toUs - originUs, tracks };
  };

  for (const shot of rows) {
    for (const { curve, startUs, weight, turns } of tracksOf(shot))
      live.push({ curve, startUs: startUs + originOf(shot), weight, turns });
    waiting.push(shot);
    const settledUs = shot.startUs + shot.durationUs - reachUs;
    while (waiting.length > 0 && waiting[0].startUs + waiting[0].durationUs <= settledUs)
      yield release(waiting.shift()!);
  }
  for (const shot of waiting) yield release(shot);
}

/** Where only tails play, a step is this share of the time that they have had to decay. */
const TAIL_STEP = 0.05;

/**
 * The times, from a row's start on, between which its gradient may be taken as steady: each 4 µs while it is driven.
 * They go on past the row's end where its waveforms do.
 */
export function edgesOf({ shot, fromUs, toUs, tracks }: FeltRow): number[] {
  const waveUs = (shot.core?.mod.samples ?? 0) * RASTER_US;
  const edges = [fromUs];
  /** Steps grow with the time since `sinceUs`. */
  const stepTo = (endUs: number, sinceUs = Infinity): void => {
    for (let us = edges[edges.length - 1]; us < endUs; edges.push(us)) {
      const stepUs = Math.max(RASTER_US, TAIL_STEP * (us - sinceUs));
      us = Math.min(RASTER_US * Math.floor((us + stepUs) / RASTER_US), endUs);
    }
  };
  // Before the row's waveforms there may be a long wait, with the last row's tails at its start and early gradients at its end.
  const inherited = tracks.filter((track) => drivenEndOf(track) <= 0);
  const earlyUs = Math.min(
    0,
    ...tracks.filter((track) => drivenEndOf(track) > 0).map(({ startUs }) => startUs),
  );
  stepTo(earlyUs, Math.max(...inherited.map(drivenEndOf)));
  const drivenUs = Math.max(waveUs, ...tracks.map(drivenEndOf));
  stepTo(Math.min(drivenUs, toUs));
  stepTo(Math.min(Math.max(...tracks.map(endOf)), toUs), drivenUs);
  stepTo(toUs, -Infinity);
  stepTo(waveUs);
  return edges;
}

/** Undoes the rounding that a fractional delay suffers on the scan's clock, so that equal rows stay equal. */
const roundUs = (us: number): number => Math.round(us * 1e4) / 1e4;
