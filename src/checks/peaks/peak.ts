import { lineOfRow, nameOfRow } from '../../scan/columns.js';
import type { Loop } from '../../scan/model.js';

/** A later row is named only if it is higher by this factor: repeats of one TR differ by less. */
const CLEARLY = 1.001;

/** The largest value so far, and an early row that comes within 0.1 % of it. */
export class Peak {
  value = 0;
  /** From 1; 0 while the value is 0. */
  row = 0;
  private inRow = 0;

  offer(value: number, row: number): void {
    if (!(value > this.value)) return;
    this.value = value;
    if (value <= this.inRow * CLEARLY) return;
    this.row = row;
    this.inRow = value;
  }

  where(loop: Loop): string {
    const name = nameOfRow(loop, this.row);
    return loop.binary ? name : `${name} (line ${lineOfRow(loop, this.row)})`;
  }
}
