import { fileNamesOf, lineOfRow } from '../scan/columns.js';
import type { Diagnostic, Severity } from '../scan/diagnostic.js';
import type { Scan } from '../scan/model.js';

export type Finding = Omit<Diagnostic, 'count'> & { count?: number };
export type Wording = Pick<Diagnostic, 'rule' | 'severity' | 'message' | 'remedy' | 'file'>;

const LINES_SHOWN = 5;
/** A rule that is broken in more modules than this is folded into one last diagnostic. */
const MOST_OF_A_RULE = 8;
const SEVERITIES: Severity[] = ['error', 'warning', 'note'];

/** Counts the rows that break one rule, and keeps the first few. */
export class RowTally {
  count = 0;
  /** From 1. */
  readonly firstRows: number[] = [];
  private lastRow = 0;

  /** Of tallies that share no row. */
  static joined(tallies: RowTally[]): RowTally {
    const joined = new RowTally();
    for (const row of tallies.flatMap(({ firstRows }) => firstRows).sort((a, b) => a - b)) joined.add(row);
    joined.count = tallies.reduce((sum, { count }) => sum + count, 0);
    return joined;
  }

  /** Call with the rows in order. A row counts once. */
  add(row: number): void {
    if (row === this.lastRow) return;
    this.lastRow = row;
    if (this.count++ < LINES_SHOWN) this.firstRows.push(row);
  }
}

/** Gathers what the rules find. */
export class RuleFindings {
  private readonly found: Diagnostic[] = [];
  private readonly byKind = new Map<string, Diagnostic[]>();

  constructor(private readonly scan: Scan) {}

  add(finding: Finding): void {
    const { rule, severity, count = 1 } = finding;
    const kind = `${rule} ${severity}`;
    const earlier = this.byKind.get(kind) ?? [];
    if (earlier.length > MOST_OF_A_RULE) {
      earlier[MOST_OF_A_RULE].count += count;
      return;
    }
    const diagnostic = { ...finding, count };
    if (earlier.length === MOST_OF_A_RULE) diagnostic.message += '; any more like it are only counted';
    this.byKind.set(kind, [...earlier, diagnostic]);
    this.found.push(diagnostic);
  }

  /** One diagnostic for all the rows of a tally, if it has any. `word` is given the first of them. */
  addRows({ count, firstRows }: RowTally, word: (row: number) => Wording): void {
    if (count === 0) return;
    const lines = [...new Set(firstRows.map((row) => lineOfRow(this.scan.loop, row)))];
    const place = this.scan.loop.binary ? {} : { line: lines[0], ...(lines.length > 1 && { lines }) };
    this.found.push({ ...word(firstRows[0]), file: fileNamesOf(this.scan).loop, ...place, count });
  }

  has(rule: string): boolean {
    return this.found.some((found) => found.rule === rule);
  }

  /** Makes errors of the warnings that a rule has given, and says why. */
  raise(rule: string, reason: string, remedy?: string): void {
    for (const found of this.found) {
      if (found.severity !== 'warning' || found.rule !== rule) continue;
      found.severity = 'error';
      found.message += reason;
      if (remedy) found.remedy = remedy;
    }
  }

  /** A finding about the numbers at the head of the loop file. */
  addHeader(finding: Finding): void {
    this.add({ ...finding, file: fileNamesOf(this.scan).loop, line: this.scan.loop.headerLine ?? 2 });
  }

  /** A finding about a line of the module list. `index` counts from 0. */
  addListed(index: number, finding: Finding): void {
    const line = this.scan.modules[index].line ?? index + 4;
    this.add({ ...finding, file: fileNamesOf(this.scan).modules, line });
  }

  /** With those of the readers, the gravest first. */
  diagnostics(): Diagnostic[] {
    const rank = ({ severity }: Diagnostic): number => SEVERITIES.indexOf(severity);
    return [...(this.scan.diagnostics ?? []), ...this.found].sort((a, b) => rank(a) - rank(b));
  }
}
