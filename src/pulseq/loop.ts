import { COLUMN } from '../scan/columns.js';
import type { Loop, Scan, Statements } from '../scan/model.js';
import type { Block, Sequence } from './sequence.js';
import { extentOf, type Slot } from './slots.js';

export function writeSlot(row: Loop['values'], { slice, echo, view }: Slot): void {
  row[COLUMN.slice] = slice;
  row[COLUMN.echo] = echo;
  row[COLUMN.view] = view;
  row[COLUMN.acquire] = 1;
}

export const statementsOf = ({ fovMm, fromToppe }: Statements = {}): Pick<Scan, 'stated'> =>
  fovMm || fromToppe ? { stated: { ...(fovMm && { fovMm }), ...(fromToppe && { fromToppe }) } } : {};

/** A scan's loop, with each row placed at a block's line so that diagnostics point into the .seq file. */
export function loopOf(
  { file, blocks, fovMm, fromToppe }: Sequence,
  values: Loop['values'],
  named: readonly { block: Block }[],
  slots: Iterable<Slot>,
): Pick<Scan, 'loop' | 'fileNames' | 'stated'> {
  const { slice: maxSlice, echo: maxEcho, view: maxView } = extentOf(slots);
  const lines = Uint32Array.from(named, ({ block }) => block.line);
  const ids = Uint32Array.from(named, ({ block }) => block.id);
  const [rows, headerLine] = [lines.length, blocks[0].line];
  return {
    loop: {
      rows,
      columns: values.length / rows,
      values,
      maxSlice,
      maxEcho,
      maxView,
      headerLine,
      lines,
      blocks: ids,
    },
    ...statementsOf({ fovMm, fromToppe }),
    fileNames: { modules: file, loop: file },
  };
}
