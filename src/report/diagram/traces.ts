import { pnsCurve } from '../../checks/safety/pns.js';
import type { Program } from '../../interpreter/predownload.js';
import type { Shot } from '../../interpreter/startseq.js';
import { prescriptionOf } from '../../physics/gradients.js';
import { isDistorted } from '../../physics/played.js';
import { CHANNEL, Envelopes } from './envelope.js';
import { piecesOf, type DrawnField, type TracePiece } from './pieces.js';
import { playedPieces } from './played.js';
import type { RowRange, Timeline, TimeRange } from './timeline.js';

export type TraceName = DrawnField | 'pns';

/** What a stretch of a scan looks like at some width. */
export interface Traces {
  program: Program;
  range: TimeRange;
  rows: RowRange;
  /** The rows, where they are few enough to tell apart. */
  shots?: Shot[];
  /** The samples, where they are few enough to draw. */
  pieces?: Record<TraceName, TracePiece[]>;
  /** With the samples and a gradient response: x, y and z as they are played. */
  played?: TracePiece[][];
  /** The extents in each column: see `CHANNEL`. */
  envelope: Float32Array;
}

export type Peaks = Record<Exclude<TraceName, 'phase'>, number>;

const LEAST_COLUMNS_A_ROW = 4;
const MOST_SAMPLES_A_COLUMN = 60;
/** A view that touches no more than this many rows always gets samples, however long the rows are. */
const FEW_ROWS = 3;
const ROWS_A_STEP = 4096;

/** Builds the traces of any stretch of a scan. The cost follows the picture's width, not the stretch's length. */
export class Tracer {
  private readonly envelopes: Envelopes;
  /** A zoom or a pan within the same rows needs no new samples. */
  private last?: Pick<Traces, 'rows' | 'pieces' | 'played'>;

  constructor(
    readonly timeline: Timeline,
    rowPnsPercent: ArrayLike<number>,
  ) {
    this.envelopes = new Envelopes(timeline, rowPnsPercent);
  }

  trace(range: TimeRange, columns: number): Traces {
    const { timeline } = this;
    const { program } = timeline;
    const rows = timeline.rowsIn(range);
    const envelope = this.envelopes.columns(range, columns);
    if (rows.last - rows.first >= columns / LEAST_COLUMNS_A_ROW) return { program, range, rows, envelope };
    const shots = timeline.shots(rows);
    const samples = shots.reduce((sum, { core }) => sum + (core?.mod.samples ?? 0), 0);
    if (shots.length > FEW_ROWS && samples > MOST_SAMPLES_A_COLUMN * columns) {
      return { program, range, rows, shots, envelope };
    }
    if (this.last?.rows.first !== rows.first || this.last.rows.last !== rows.last) {
      // The row before leaves a decay that may reach into the view.
      const curve = pnsCurve(program, timeline.clocksUs, Math.max(rows.first - 1, 1), rows.last);
      const pns = curve.map(({ startUs, percent }) => ({ startUs, values: percent }));
      const played = isDistorted(program.settings) ? playedPieces(timeline, rows) : undefined;
      this.last = { rows, played, pieces: { ...piecesOf(shots, prescriptionOf(program.settings)), pns } };
    }
    return { program, range, shots, envelope, ...this.last };
  }

  /** Does ahead of time, a few ms at each step, the work that a first view of the whole scan would need. */
  *prepare(): Generator<void> {
    const { timeline } = this;
    for (let first = 1; first <= timeline.rows; first += ROWS_A_STEP) {
      this.envelopes.columns(
        timeline.rangeOf({ first, last: Math.min(first + ROWS_A_STEP - 1, timeline.rows) }),
        1,
      );
      yield;
    }
  }

  /** The largest magnitude of each curve. */
  peaks(rows: RowRange): Peaks {
    const extents = this.envelopes.ofRows(rows);
    const peak = (curve: keyof Peaks): number =>
      Math.max(-extents[CHANNEL[curve]], extents[CHANNEL[curve] + 1]);
    return { b1: peak('b1'), gx: peak('gx'), gy: peak('gy'), gz: peak('gz'), pns: peak('pns') };
  }
}
