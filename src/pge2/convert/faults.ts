import { NS_PER_US, type Block } from '../../pulseq/sequence.js';
import type { Diagnostic } from '../../scan/diagnostic.js';
import { formatCount } from '../../scan/text.js';

export type FaultText = Pick<Diagnostic, 'rule' | 'severity' | 'message' | 'remedy'>;

const LINES_SHOWN = 5;

/** Gathers what the conversion finds. The same fault in many blocks is one diagnostic, worded for the first. */
export class BlockFaults {
  private readonly found = new Map<string, Diagnostic & { lines: number[] }>();
  private readonly lastLines = new Map<string, number>();

  constructor(private readonly file: string) {}

  add(kind: string, { line }: Block, word: () => FaultText): void {
    if (this.lastLines.get(kind) === line) return;
    this.lastLines.set(kind, line);
    const known = this.found.get(kind);
    if (!known) this.found.set(kind, { ...word(), file: this.file, line, lines: [line], count: 1 });
    else if (known.count++ < LINES_SHOWN) known.lines.push(line);
  }

  diagnostics(): Diagnostic[] {
    return [...this.found.values()];
  }
}

/** A block by its index, as "block 12". */
export const blockName = (index: number): string => `block ${formatCount(index + 1)}`;

export const microseconds = (ns: number): string => `${ns / NS_PER_US} µs`;

/** To four digits. */
export const rounded = (value: number): number => Number(value.toPrecision(4));
