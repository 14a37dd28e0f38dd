import { remembered } from '../math/memo.js';
import { fileNamesOf, lineOfRow } from '../scan/columns.js';
import type { Scan } from '../scan/model.js';
import { DIFFERENCE_UNITS, type DifferenceKind, type DifferenceTally, type RowPlace } from './model.js';

function placeOf(scan: Scan, row: number): RowPlace {
  const { loop } = scan;
  return {
    row,
    ...(loop.blocks && { block: loop.blocks[row - 1] }),
    file: fileNamesOf(scan).loop,
    ...(!loop.binary && { line: lineOfRow(loop, row) }),
  };
}

interface LogEntry {
  tally?: DifferenceTally;
  /** The rows that it last came in. */
  last?: [number, number];
}

/** Counts each kind of difference by the rows that it is in, and keeps the first. */
export class DifferenceLog {
  private readonly kinds = new Map<DifferenceKind, LogEntry>();

  constructor(private readonly scans: [Scan, Scan]) {}

  add(kind: DifferenceKind, rows: [number, number], size: number, message: () => string): void {
    const entry = remembered(this.kinds, kind, (): LogEntry => ({}));
    const unit = DIFFERENCE_UNITS[kind];
    if (!entry.tally || rows[0] < entry.tally.first.a.row) {
      const first = {
        kind,
        a: placeOf(this.scans[0], rows[0]),
        b: placeOf(this.scans[1], rows[1]),
        message: message(),
      };
      entry.tally = { kind, count: 0, ...(unit && { largest: 0, unit }), ...entry.tally, first };
    }
    const { tally, last } = entry;
    // What only b plays has no row of its own in a.
    if (last?.[0] !== rows[0] || (unit === '' && last[1] !== rows[1])) tally.count++;
    entry.last = rows;
    if (unit) tally.largest = Math.max(tally.largest ?? 0, Math.abs(size));
  }

  /** In the order in which they first come. */
  tallies(): DifferenceTally[] {
    return Array.from(this.kinds.values(), ({ tally }) => tally!).sort(
      (x, y) => x.first.a.row - y.first.a.row,
    );
  }
}
