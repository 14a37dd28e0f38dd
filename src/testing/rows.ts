import { COLUMN, COLUMN_COUNT } from '../scan/columns.js';
import { FULL_SCALE } from '../scan/constants.js';
import type { Loop, Scan, ScanVersion } from '../scan/model.js';

type ColumnName = Exclude<keyof typeof COLUMN, 'matrix'>;

/** One row of the loop by name, in the file's integers. A version ignores the fields that it has no column for. */
export type LoopRow = Record<ColumnName, number> & { matrix: number[] };

const F = FULL_SCALE;

/** Module 1 at full scale, unrotated, with acquisition off. */
export const PLAIN_ROW: Readonly<LoopRow> = {
  module: 1,
  rho: F,
  theta: F,
  gx: F,
  gy: F,
  gz: F,
  slice: 1,
  echo: 0,
  view: 1,
  acquire: 0,
  rotation: 0,
  transmitPhase: 0,
  receivePhase: 0,
  textra: 0,
  frequency: 0,
  waveform: 1,
  matrix: [F, 0, 0, 0, F, 0, 0, 0, F],
  triggerIn: 0,
  triggerOut: 0,
  segment: 1,
};

const NAMES = Object.keys(COLUMN).filter((name): name is ColumnName => name !== 'matrix');

/** The header's maxima are those of the rows. */
export function loopOf(rows: readonly Partial<LoopRow>[], version: ScanVersion = 2): Loop {
  const columns = COLUMN_COUNT[version];
  const values = new Int32Array(rows.length * columns);
  const all = new Int32Array(COLUMN_COUNT[6]);
  const loop = { rows: rows.length, columns, values, maxSlice: 0, maxEcho: 0, maxView: 0 };
  rows.forEach((row, index) => {
    for (const name of NAMES) all[COLUMN[name]] = row[name] ?? PLAIN_ROW[name];
    all.set(row.matrix ?? PLAIN_ROW.matrix, COLUMN.matrix);
    values.set(all.subarray(0, columns), index * columns);
    loop.maxSlice = Math.max(loop.maxSlice, all[COLUMN.slice]);
    loop.maxEcho = Math.max(loop.maxEcho, all[COLUMN.echo]);
    loop.maxView = Math.max(loop.maxView, all[COLUMN.view]);
  });
  return loop;
}

/** A scan's rows by name. */
export function rowsOf({ loop }: Scan): LoopRow[] {
  return Array.from({ length: loop.rows }, (_, index) => {
    const values = loop.values.subarray(index * loop.columns, (index + 1) * loop.columns);
    const row = {
      ...PLAIN_ROW,
      matrix: PLAIN_ROW.matrix.map((plain, i) => values[COLUMN.matrix + i] ?? plain),
    };
    for (const name of NAMES) row[name] = values[COLUMN[name]] ?? row[name];
    return row;
  });
}

/** The same scan with other rows. What a row leaves out is as in `PLAIN_ROW`, and the header's maxima follow the rows. */
export function withRows(scan: Scan, rows: readonly Partial<LoopRow>[]): Scan {
  return { ...scan, loop: loopOf(rows, scan.version) };
}
