import { COLUMN } from '../scan/columns.js';
import type { Loop, Scan } from '../scan/model.js';
import type { Sequence } from './sequence.js';
import { extentOf, type Slot } from './slots.js';

export function writeSlot(row: Loop['values'], { slice, echo, view }: Slot): void {
  row[COLUMN.slice] = slice;
  row[COLUMN.echo] = echo;
  row[COLUMN.view] = view;
  row[COLUMN.acquire] = 1;
}

/** A scan's loop, with each row placed at a block's line so that diagnostics point into the .seq file. */
export function loopOf(
  { file, blocks }: Sequence,
  values: Loop['values'],
  lines: Uint32Array,
  slots: Iterable<Slot>,
): Pick<Scan, 'loop' | 'fileNames'> {
  const { slice: maxSlice, echo: maxEcho, view: maxView } = extentOf(slots);
  const [rows, headerLine] = [lines.length, blocks[0].line];
  return {
    loop: { rows, columns: values.length / rows, values, maxSlice, maxEcho, maxView, headerLine, lines },
    fileNames: { modules: file, loop: file },
  };
}
