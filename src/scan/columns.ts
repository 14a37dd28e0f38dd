import { formatCount } from './diagnostic.js';
import { inputError, type InputError } from './diagnostic.js';
import type { Loop, Scan, ScanVersion } from './model.js';

/** The offset of each value in a row of the loop. */
export const COLUMN = {
  module: 0,
  rho: 1,
  theta: 2,
  gx: 3,
  gy: 4,
  gz: 5,
  slice: 6,
  echo: 7,
  view: 8,
  acquire: 9,
  rotation: 10,
  transmitPhase: 11,
  receivePhase: 12,
  textra: 13,
  frequency: 14,
  waveform: 15,
  /** The first of nine, row by row. */
  matrix: 16,
  triggerIn: 25,
  triggerOut: 26,
  segment: 27,
} as const;

export const COLUMN_COUNT: Readonly<Record<ScanVersion, number>> = {
  1: 15,
  2: 16,
  3: 25,
  4: 26,
  5: 27,
  6: 28,
};

/** The column count is what tells the versions apart. */
export function versionOfColumns(columns: number): ScanVersion {
  const counts = Object.values(COLUMN_COUNT);
  if (counts.includes(columns)) return (counts.indexOf(columns) + 1) as ScanVersion;
  throw inputError('file-syntax', `no version has ${columns} columns`, {
    remedy: `use ${counts.join(', ')}`,
  });
}

export const LOOP_HEADER_LINES = 3;

/** The line of the loop file that holds a row. Both count from 1. */
export function lineOfRow(loop: Loop, row: number): number {
  return loop.lines?.[row - 1] ?? row + LOOP_HEADER_LINES;
}

export function fileNamesOf(scan: Scan): NonNullable<Scan['fileNames']> {
  return scan.fileNames ?? { modules: 'modules.txt', loop: 'scanloop.txt' };
}

export function rowsPastEnd(row: number, rows: number): InputError {
  return inputError('setting', `there is no row ${row}`, { remedy: `ask for rows from 1 to ${rows}` });
}

/** A row as its author knows it: in a Pulseq file, by its block. */
export const nameOfRow = ({ blocks }: Loop, row: number): string =>
  blocks ? `block ${blocks[row - 1]}` : `row ${formatCount(row)}`;
