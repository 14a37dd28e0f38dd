import { isAscii } from 'node:buffer';
import { atOnce, type Work } from '../../math/work.js';
import { inputError } from '../../scan/diagnostic.js';
import { splitCells } from '../../scan/formats/table-cells.js';
import { NumberReader } from '../../scan/formats/table-numbers.js';
import { LIMITS } from '../../scan/limits.js';
import { decodeText } from '../../scan/text.js';
import { requireWithinLimit } from '../limits.js';
import type { Spins } from '../model.js';
import { isIn } from '../ranges.js';
import { ALL_SPIN_PROPERTIES, SPIN_PROPERTIES, spinsOf, VELOCITY_PROPERTIES } from '../spins.js';
import { HEADER_REMEDY, asHeader, layoutOf, type TableLayout } from './layout.js';
import { RowScanner } from './scanner.js';

const LF = 10;
/** Titles and comments may stand above the header. */
const HEADER_WITHIN_LINES = 100;
const COMMENT = /^(\s*[#%]|```|\cZ$)/;
/** #N/A, #DIV/0! or ####: a row that starts with one is no comment. */
const SPREADSHEET_ERROR = /^#(#{2,}|[¡¿]?\p{Lu}[\p{Lu}/0]+[!?]?)$/u;

/** The table as UTF-8 in which every line ends with LF. Most files are that already, and are not copied. */
function normalise(stored: Uint8Array, file: string): Buffer {
  const bytes = Buffer.from(stored.buffer, stored.byteOffset, stored.length);
  const hasBareCr = /\r[^\n]/.test(bytes.toString('latin1', 0, 4096));
  if (isAscii(bytes) && !bytes.includes(0) && !hasBareCr) {
    return bytes.at(-1) === LF ? bytes : Buffer.concat([bytes, Uint8Array.of(LF)]);
  }
  requireWithinLimit('decodedBytes', bytes.length, file);
  return Buffer.from(`${decodeText(stored, file)}\n`);
}

class Lines {
  /** Where the next line starts. */
  at = 0;
  /** The last line that was taken, from 1. */
  line = 0;

  constructor(
    readonly bytes: Buffer,
    readonly file: string,
  ) {}

  get isDone(): boolean {
    return this.at >= this.bytes.length;
  }

  get place(): { file: string; line: number } {
    return { file: this.file, line: this.line };
  }

  take(): string {
    const [start, end] = [this.at, this.bytes.indexOf(LF, this.at)];
    this.at = end + 1;
    this.line++;
    if (end - start <= LIMITS.lineBytes) return this.bytes.toString('utf8', start, end).trimEnd();
    throw inputError('phantom-format', 'this line is too long for one spin', {
      ...this.place,
      remedy: 'write one spin a line',
    });
  }

  /** How many of the lines ahead are long enough to be a spin. */
  countAhead(shortest: number): number {
    let count = 0;
    for (let start = this.at; start < this.bytes.length;) {
      const end = this.bytes[start] === LF ? start : this.bytes.indexOf(LF, start);
      if (end - start >= shortest) count++;
      start = end + 1;
    }
    return count;
  }
}

function readHeader(lines: Lines): TableLayout {
  let best = { known: 0, text: '', at: 0, line: 1 };
  while (!lines.isDone && lines.line < HEADER_WITHIN_LINES && best.known < SPIN_PROPERTIES.length - 1) {
    const text = lines.take();
    const { known } = asHeader(text);
    if (known > best.known) best = { known, text, at: lines.at, line: lines.line };
  }
  [lines.at, lines.line] = [best.at, best.line];
  if (best.known > 0) return layoutOf(best.text, lines.place);
  throw inputError('phantom-format', 'the table has no header', { ...lines.place, remedy: HEADER_REMEDY });
}

/** The slow path: any line that the scanner leaves. Fills `values` by cell; false for a line without a spin. */
function readLine(lines: Lines, layout: TableLayout, numbers: NumberReader, values: Float64Array): boolean {
  const text = lines.take();
  const { delimiter, headings, cellOf } = layout;
  const cells = splitCells(text, delimiter);
  const hasErrorCell = cells.length > Math.max(...cellOf) && SPREADSHEET_ERROR.test(cells[0]);
  if (cells.length === 0 || (COMMENT.test(text) && !hasErrorCell)) return false;
  if (cells.length > headings.length || cells.length <= Math.max(...cellOf)) {
    const mayBeCommas = delimiter === ',' && cells.length > headings.length;
    throw inputError(
      'phantom-format',
      `the header has ${headings.length} columns, and this row ${cells.length}`,
      {
        ...lines.place,
        remedy: mayBeCommas
          ? 'with decimal commas, put semicolons between the columns'
          : 'give a value in every column',
      },
    );
  }
  cellOf.forEach((cell, p) => {
    if (cell < 0) return;
    values[cell] = numbers.read({
      text: cells[cell],
      column: ALL_SPIN_PROPERTIES[p].column,
      line: lines.line,
    });
  });
  return true;
}

/** Reads a table of point spins: a header, and then one spin a line. */
export const readSpinTable = (stored: Uint8Array, file: string): Spins =>
  atOnce(parseSpinTable(stored, file));

const ROWS_AT_ONCE = 10_000;

export function* parseSpinTable(stored: Uint8Array, file: string): Work<Spins> {
  const lines = new Lines(normalise(stored, file), file);
  const layout = readHeader(lines);
  const { delimiter, headings, cellOf, diagnostics } = layout;
  const present = ALL_SPIN_PROPERTIES.filter((_, p) => cellOf[p] >= 0);
  const capacity = lines.countAhead(2 * present.length - 1);
  requireWithinLimit('spins', capacity, file);

  const cells = cellOf.filter((cell) => cell >= 0);
  // Shared memory spares the solver's threads a copy.
  const columns = present.map(() => new Float64Array(new SharedArrayBuffer(8 * capacity)));
  const scanner = new RowScanner(lines.bytes, delimiter.charCodeAt(0), headings.length);
  const numbers = new NumberReader(file, delimiter);
  let count = 0;
  while (!lines.isDone) {
    const next = scanner.scan(lines.at);
    if (next >= 0) {
      lines.at = next;
      lines.line++;
    } else {
      if (!readLine(lines, layout, numbers, scanner.cells)) continue;
      if (numbers.mark && numbers.mark !== delimiter) scanner.decimalMark = numbers.mark.charCodeAt(0);
    }
    for (let p = 0; p < present.length; p++) {
      const value = scanner.cells[cells[p]];
      const { column, range } = present[p];
      if (!isIn(value, range)) {
        throw inputError('phantom-value', `${column} is ${value}; it must be ${range.wanted}`, lines.place);
      }
      columns[p][count] = value;
    }
    if (++count % ROWS_AT_ONCE === 0) yield;
  }
  numbers.finish();
  if (count === 0) throw inputError('phantom-empty', 'the table has a header but no spins', { file });

  const spins = spinsOf(file, (property) => {
    const column = columns[present.indexOf(property)] ?? new Float64Array(count).fill(property.fallback);
    return column.length === count ? column : column.slice(0, count);
  });
  for (const property of VELOCITY_PROPERTIES)
    if (present.includes(property))
      spins[property.key] = columns[present.indexOf(property)].subarray(0, count);
  return { ...spins, diagnostics };
}
