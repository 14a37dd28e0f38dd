import { lineOfRow } from '../scan/columns.js';
import type { Loop } from '../scan/model.js';
import { whole } from './format.js';
import { PEAK_TOLERANCE } from './peak-search.js';

/** The largest value so far, and the first row that reached it. */
export class Peak {
  value = 0;
  /** From 1; 0 while the value is 0. */
  row = 0;

  offer(value: number, row: number): void {
    if (!(value > this.value)) return;
    if (value > this.value * (1 + PEAK_TOLERANCE)) this.row = row;
    this.value = value;
  }

  where(loop: Loop): string {
    return `row ${whole(this.row)} (line ${lineOfRow(loop, this.row)})`;
  }
}
