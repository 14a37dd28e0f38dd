// What pge2's rules share: the instances as runs of rows, and findings by block.
import { COLUMN } from '../../scan/columns.js';
import type { Diagnostic } from '../../scan/diagnostic.js';
import type { Loop } from '../../scan/model.js';
import type { SegmentedLoop } from '../../scan/pge2.js';
import { RowTally, type RuleFindings } from '../findings.js';

/** Rows from 1: `first` up to, but not including, `end`. */
export interface InstanceRows {
  segment: number;
  first: number;
  end: number;
  /** Whether it is its segment's first. */
  isTemplate: boolean;
}

export const columnAt = ({ values, columns }: Loop, row: number, column: number): number =>
  values[(row - 1) * columns + column];

export function instancesOf(loop: Loop, { instances }: SegmentedLoop): InstanceRows[] {
  const runs: InstanceRows[] = [];
  const seen = new Set<number>();
  for (let first = 1, end = 2; first <= loop.rows; end++) {
    if (end <= loop.rows && instances[end - 1] === instances[first - 1]) continue;
    const segment = columnAt(loop, first, COLUMN.segment);
    runs.push({ segment, first, end, isTemplate: seen.size < seen.add(segment).size });
    first = end;
  }
  return runs;
}

export type RuleText = Pick<Diagnostic, 'rule' | 'severity' | 'message' | 'remedy'>;

/** Counts the rows that have each kind of fault, and words it for the first. */
export class RowFaults {
  count = 0;
  private readonly kinds = new Map<string, { rows: RowTally; text: RuleText }>();

  add(kind: string, row: number, word: () => RuleText): void {
    let known = this.kinds.get(kind);
    if (!known) this.kinds.set(kind, (known = { rows: new RowTally(), text: word() }));
    known.rows.add(row);
    this.count++;
  }

  report(findings: RuleFindings): void {
    for (const { rows, text } of this.kinds.values()) findings.addRows(rows, () => text);
  }
}
