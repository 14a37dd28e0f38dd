import { groupBy, median } from '../math/lists.js';
import { across, dot, times } from '../math/vector.js';
import { directionOf, idOf } from '../trajectory/strokes.js';
import type { StoredStroke } from './acquisitions.js';

/** No scan's readout runs at right angles to this, so it tells the two ways along a line apart. */
const FORWARD = [0.8191, 0.5293, 0.2211] as const;

/** The same for strokes that cover the same k, in either direction. */
export function placeOf(stroke: StoredStroke): number {
  if (!stroke.sweep.straight) return stroke.id;
  const direction = directionOf(stroke);
  if (dot(direction, FORWARD) > 0) return stroke.id;
  return idOf(across(stroke.nearest, direction), times(direction, -1));
}

/** Whether the loop's echo slots hold the same k again, and so are echoes rather than more room. */
function slotsAreEchoes(strokes: StoredStroke[]): boolean {
  const places = [...groupBy(strokes, placeOf).values()];
  const shared = places.filter((same) => same.some(({ shot }) => shot.daq.echo !== same[0].shot.daq.echo));
  return shared.length > places.length / 2;
}

/** Sorts one slice's strokes into echoes, each under a name that holds across slices. */
export function byEcho(strokes: StoredStroke[]): Map<string, StoredStroke[]> {
  const useSlots = slotsAreEchoes(strokes);
  const echoes = new Map<string, StoredStroke[]>();
  const kinds = groupBy(strokes, ({ shot, echo }) => `${useSlots ? shot.daq.echo : 0} ${echo.pathway}`);
  for (const [kind, alike] of kinds) {
    const trains = [...groupBy(alike, ({ echo }) => echo.excitation).values()];
    const visits = new Map<StoredStroke, number>();
    for (const train of trains) {
      for (const same of groupBy(train, placeOf).values())
        same.forEach((stroke, visit) => visits.set(stroke, visit));
    }
    const byVisit = groupBy(alike, (stroke) => visits.get(stroke));
    if ((byVisit.get(1)?.length ?? 0) > (byVisit.get(0)?.length ?? 0) / 2) {
      for (const [visit, echo] of byVisit) echoes.set(`${kind} ${visit}`, echo);
    } else {
      echoes.set(`${kind} 0`, byVisit.size > 1 ? trains.flatMap(withoutNavigators) : alike);
    }
  }
  return echoes;
}

/** Navigators read one line several times in a row. */
function withoutNavigators(train: StoredStroke[]): StoredStroke[] {
  const places = train.map(placeOf);
  return train.filter((_, i) => places[i] !== places[i - 1] && places[i] !== places[i + 1]);
}

/** Splits the strokes of one slice and echo into volumes, by how often each has covered its k before. */
export function byRepeat(strokes: StoredStroke[], keyOf: (stroke: StoredStroke) => number): StoredStroke[][] {
  const repeats = [...groupBy(strokes, keyOf).values()];
  const usual = median(repeats.map((same) => same.length));
  // A few lines that come more often than the rest were played first for calibration.
  const surplus = repeats.filter((same) => same.length > usual);
  const early = new Set(
    surplus.length < 0.1 * repeats.length ? surplus.flatMap((same) => same.slice(0, -usual)) : [],
  );
  const kept = strokes.filter((stroke) => !early.has(stroke));

  // Where one volume ends before the next begins, a stroke that strays from the pattern stays with its neighbours.
  const start = kept.slice(0, Math.ceil((1.2 * kept.length) / usual));
  const inTurn = usual > 1 && new Set(start.map(keyOf)).size > 0.8 * repeats.length;
  const next = new Map<number, number>();
  const volumes: StoredStroke[][] = [];
  for (const stroke of kept) {
    const volume = Math.max(next.get(keyOf(stroke)) ?? 0, inTurn ? volumes.length - 1 : 0);
    next.set(keyOf(stroke), volume + 1);
    (volumes[volume] ??= []).push(stroke);
  }
  return volumes;
}

/** Splits them into volumes of a given number of acquisitions. */
export function byCount(strokes: StoredStroke[], acquisitions: number): StoredStroke[][] {
  const rows = [...groupBy(strokes, ({ shot }) => shot).values()];
  return Array.from({ length: Math.ceil(rows.length / acquisitions) }, (_, i) =>
    rows.slice(i * acquisitions, (i + 1) * acquisitions).flat(),
  );
}
