import type { Program } from '../../interpreter/predownload.js';
import { rowClocksUs, startseq, type Shot } from '../../interpreter/startseq.js';
import { countUpTo } from '../../math/lists.js';
import { clamp } from '../../math/scalars.js';

/** A stretch of the sequencer's clock. */
export interface TimeRange {
  fromUs: number;
  toUs: number;
}

/** Rows from 1, both ends included. */
export interface RowRange {
  first: number;
  last: number;
}

const ACTIVE_MARGIN = 1.15;

/** A scan at random access: any row, and the row at any time. */
export class Timeline {
  readonly rows: number;
  readonly clocksUs: Float64Array;

  constructor(readonly program: Program) {
    this.rows = program.scan.loop.rows;
    this.clocksUs = rowClocksUs(program);
  }

  get durationUs(): number {
    return this.clocksUs[this.rows];
  }

  shot(row: number): Shot {
    return startseq(this.program, row, this.clocksUs[row - 1]);
  }

  shots({ first, last }: RowRange): Shot[] {
    return Array.from({ length: last - first + 1 }, (_, index) => this.shot(first + index));
  }

  /** A wait for a trigger belongs to the row that waits. */
  rowAt(timeUs: number): number {
    return clamp(countUpTo(this.clocksUs, timeUs), 1, this.rows);
  }

  rowsIn({ fromUs, toUs }: TimeRange): RowRange {
    const first = this.rowAt(fromUs);
    const last = this.rowAt(toUs);
    return { first, last: last > first && this.clocksUs[last - 1] >= toUs ? last - 1 : last };
  }

  rangeOf({ first, last }: RowRange): TimeRange {
    return { fromUs: this.clocksUs[first - 1], toUs: this.clocksUs[last] };
  }

  /**
   * Without a wait for a trigger at the start, or a dead time at the end that is so long as to squeeze the waveforms.
   * The row `kept` always shows.
   */
  activeRangeOf({ first, last }: RowRange, kept = first): TimeRange {
    let shot = this.shot(last);
    while (!shot.core && shot.row > kept) shot = this.shot(shot.row - 1);
    const fromUs = this.shot(first).startUs;
    const activeUs = shot.startUs + (shot.core?.minimumUs ?? 0) - fromUs;
    const wholeUs = this.clocksUs[last] - fromUs;
    return {
      fromUs,
      toUs: fromUs + (activeUs > 0 && activeUs < wholeUs / 2 ? ACTIVE_MARGIN * activeUs : wholeUs),
    };
  }
}
