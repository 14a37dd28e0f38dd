import { COLUMN_COUNT, versionOfColumns } from '../columns.js';
import type { Findings } from '../findings.js';
import { LIMITS } from '../limits.js';
import type { Loop } from '../model.js';
import { counted, formatCount } from '../text.js';
import { integersOf, isNumber, mostlyNumbers, noteTitles, type Line } from './lines.js';

export type LoopHeader = Omit<Loop, 'values' | 'lines'>;

const LAYOUT = 'write titles on line 1, "nt maxslice maxecho maxview" on line 2 and column titles on line 3';
const COUNTS = Object.values(COLUMN_COUNT);

const isHeader = ({ fields }: Line): boolean =>
  fields.length >= 4 && fields.length <= 6 && fields.every(isNumber);

/** Column titles are free text, so they may be the columns' numbers. */
const isRow = ({ fields }: Line): boolean =>
  mostlyNumbers(fields) && (fields.length < COUNTS[0] || fields.some((field, i) => field !== String(i + 1)));

function findHeader(lines: Line[], findings: Findings): number {
  const firstRow = lines.findIndex((line) => line.fields.length >= COUNTS[0] && isRow(line));
  const above = firstRow < 0 ? lines : lines.slice(0, firstRow);
  // A title is free text, and may itself be numbers.
  const usual = above.findIndex((line) => line.number === 2 && isHeader(line));
  const at = usual < 0 ? above.findIndex(isHeader) : usual;
  if (at >= 0) return at;
  const line = above.find(({ fields }) => fields.some(isNumber));
  if (lines.length === 0) throw findings.fatal('file-syntax', 'the file is empty', LAYOUT, 1);
  const message = 'the header must hold 4 to 6 whole numbers';
  throw findings.fatal('file-syntax', message, LAYOUT, line?.number ?? 2);
}

/** By a vote of the first rows, so that a fault in the very first is not blamed on all the others. */
function columnsOf(rows: Line[]): number {
  const votes = COUNTS.map((count) => rows.filter(({ fields }) => fields.length === count).length);
  const most = Math.max(...votes);
  return most === 0 ? COLUMN_COUNT[2] : COUNTS[votes.lastIndexOf(most)];
}

/** Reads the header from the first lines of a loop file, and gives back those of them that are rows. */
export function readLoopHeader(lines: Line[], findings: Findings): { header: LoopHeader; rows: Line[] } {
  const at = findHeader(lines, findings);
  const line = lines[at];
  const values = integersOf(line, findings);
  if (!values) throw findings.failure();
  const [count, maxSlice, maxEcho, maxView, durationUs = 0, version = 0] = values;
  if (count < 1 || Math.min(maxSlice, maxEcho, maxView) < 0) {
    const message = `the header gives nt ${count}, maxslice ${maxSlice}, maxecho ${maxEcho} and maxview ${maxView}`;
    throw findings.fatal('file-syntax', message, 'give at least 1 row, and maxima of 0 or more', line.number);
  }
  if (count > LIMITS.rows) {
    const message = `the header gives ${counted(count, 'row')}, and the limit is ${formatCount(LIMITS.rows)}`;
    throw findings.fatal('too-large', message, 'correct nt, or split the scan', line.number);
  }
  const stated = (COLUMN_COUNT as Record<number, number | undefined>)[version];
  if (version !== 0 && !stated) {
    throw findings.fatal(
      'file-syntax',
      `the header gives version ${version}`,
      'write the scan as one of versions 1 to 6',
      line.number,
    );
  }

  const below = lines.slice(at + 1);
  const first = below.findIndex((next, i) => isRow(next) && (i > 0 || next.fields.length >= COUNTS[0]));
  const rows = first < 0 ? [] : below.slice(first);
  noteTitles(line, below.slice(0, below.length - rows.length), rows[0], lines.slice(0, at), findings);
  const columns = stated ?? columnsOf(rows.slice(0, count));
  return {
    header: {
      rows: count,
      columns,
      maxSlice,
      maxEcho,
      maxView,
      ...(durationUs !== 0 && { durationUs }),
      ...(line.number !== 2 && { headerLine: line.number }),
    },
    rows,
  };
}

/** The first three lines of a loop file. Without a duration, versions 1 and 2 get the four numbers that toppev2b reads. */
export function writeLoopHeader({ rows, columns, maxSlice, maxEcho, maxView, durationUs }: Loop): string {
  const version = versionOfColumns(columns);
  const values = [rows, maxSlice, maxEcho, maxView];
  if (version >= 3) values.push(durationUs ?? 0, version);
  else if (durationUs !== undefined) values.push(durationUs);
  const names = ['nt', 'maxslice', 'maxecho', 'maxview', 'scandur', 'version'].slice(0, values.length);
  const titles = 'module rho theta gx gy gz slice echo view dabon rot txphase rxphase textra freq waveform';
  const later = 'r11 r12 r13 r21 r22 r23 r31 r32 r33 trigin trigout segment';
  const lines = [names, values, `${titles} ${later}`.split(' ').slice(0, columns)];
  return lines.map((line) => `${line.join('\t')}\n`).join('');
}
