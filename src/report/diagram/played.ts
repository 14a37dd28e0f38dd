// The gradients as a gradient response plays them, for any stretch of a scan.
import type { Shot } from '../../interpreter/startseq.js';
import { AXES } from '../../math/vector.js';
import { timesFrom } from '../../physics/imperfections/field.js';
import { K_PER_SAMPLE, momentsAt } from '../../physics/moments.js';
import { feltRows, originOf } from '../../physics/played.js';
import { MT_PER_M_PER_GAUSS_PER_CM, RASTER_US } from '../../scan/constants.js';
import type { TracePiece } from './pieces.js';
import type { RowRange, Timeline } from './timeline.js';

/** A view starts from rest this many rows before its own, for the tails that they leave and the pulses that it reads. */
const LOOK_BACK_ROWS = 600;
/** A tail is drawn for this long after a row's waveforms. */
const TAIL_US = 20_000;

/** Some rows, with those before and after them that bear on them. */
export const rowsAround = (timeline: Timeline, { first, last }: RowRange): Shot[] =>
  timeline.shots({ first: Math.max(first - LOOK_BACK_ROWS, 1), last: Math.min(last + 1, timeline.rows) });

/** On physical x, y and z, in mT/m. */
export function playedPieces(timeline: Timeline, rows: RowRange): TracePiece[][] {
  const pieces: TracePiece[][] = [[], [], []];
  for (const row of feltRows(timeline.program, rowsAround(timeline, rows))) {
    const { shot, fromUs, toUs, tracks } = row;
    if (shot.row < rows.first || shot.row > rows.last) continue;
    const firstUs = Math.max(fromUs, -TAIL_US);
    const count = Math.ceil(
      (Math.min(toUs, (shot.core?.mod.samples ?? 0) * RASTER_US + TAIL_US) - firstUs) / RASTER_US,
    );
    const k = momentsAt(tracks, firstUs, timesFrom(firstUs, RASTER_US, count + 1));
    for (const axis of AXES) {
      const values = k[axis]
        .subarray(1)
        .map((end, i) => ((end - k[axis][i]) / K_PER_SAMPLE) * MT_PER_M_PER_GAUSS_PER_CM);
      pieces[axis].push({ startUs: originOf(shot) + firstUs, values });
    }
  }
  return pieces;
}
