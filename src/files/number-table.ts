// A small table of numbers, as spreadsheets, MATLAB and NumPy save it.
import { DELIMITERS, plainHeading, splitCells } from '../scan/formats/table-cells.js';
import { NumberReader } from '../scan/formats/table-numbers.js';
import { inputError } from '../scan/diagnostic.js';
import { decodeText, quote } from '../scan/text.js';

export interface NumberRow {
  line: number;
  /** In the order of the columns that were asked for. */
  values: number[];
}

export const MOST_TABLE_BYTES = 32 * 2 ** 20;

const COMMENT = /^(\s*[#%](?![#A-Z/0]{3,})|```|\cZ$)/;
const WORDING = { rule: 'file-syntax', notNumber: 'write a plain, finite number' };

interface TextLine {
  line: number;
  text: string;
}

const linesOf = (bytes: Uint8Array, file: string): TextLine[] =>
  decodeText(bytes, file)
    .split('\n')
    .map((text, i) => ({ line: i + 1, text: text.trimEnd() }));

function readRows(
  lines: TextLine[],
  file: string,
  delimiter: string,
  headings: string[],
  columns: string[],
): NumberRow[] {
  const numbers = new NumberReader(file, delimiter, WORDING);
  const cellOf = columns.map((column) => headings.map(plainHeading).indexOf(plainHeading(column)));
  const rows = lines.flatMap(({ line, text }) => {
    const cells = splitCells(text, delimiter);
    if (cells.length === 0 || COMMENT.test(text)) return [];
    if (cells.length > headings.length || cells.length <= Math.max(...cellOf)) {
      const mayBeCommas = delimiter === ',' && cells.length > headings.length;
      const remedy = mayBeCommas
        ? 'with decimal commas, put semicolons between the columns'
        : `give ${columns.join(', ')}`;
      throw inputError('file-syntax', `this row has ${cells.length} values, and not ${headings.length}`, {
        file,
        line,
        remedy,
      });
    }
    return {
      line,
      values: cellOf.map((cell, c) => numbers.read({ text: cells[cell], column: columns[c], line })),
    };
  });
  numbers.finish();
  return rows;
}

/** A table whose header names these columns, in any order and among any others. */
export function readHeadedTable(bytes: Uint8Array, file: string, columns: string[], hint = ''): NumberRow[] {
  const lines = linesOf(bytes, file);
  const candidates = lines.slice(0, 100).flatMap(({ line, text }) =>
    DELIMITERS.map((delimiter) => {
      const headings = splitCells(text.replace(/^[#%]+ */, ''), delimiter);
      const times = columns.map(
        (column) => headings.filter((heading) => plainHeading(heading) === plainHeading(column)).length,
      );
      return { line, delimiter, headings, times, known: times.filter(Boolean).length };
    }),
  );
  const { line, delimiter, headings, times, known } = candidates.reduce((best, next) =>
    next.known > best.known ? next : best,
  );
  const remedy = `start with the line ${columns.join()}, and give the values in those units${hint}`;
  const refuse = (message: string): Error => inputError('file-syntax', message, { file, line, remedy });
  if (known === 0) throw refuse('the table has no header');
  if (known < columns.length)
    throw refuse(`the header lacks ${columns.filter((_, c) => times[c] === 0).join(', ')}`);
  if (times.some((count) => count > 1))
    throw refuse(`the header has ${quote(columns[times.findIndex((count) => count > 1)])} twice`);
  return readRows(lines.slice(line), file, delimiter, headings, columns);
}

/** A table without a header, whose columns are these. */
export function readBareTable(bytes: Uint8Array, file: string, columns: string[]): NumberRow[] {
  const lines = linesOf(bytes, file);
  const first = lines.find(({ text }) => text !== '' && !COMMENT.test(text))?.text ?? '';
  const delimiter = [';', ' ', ','].find((mark) => {
    const cells = splitCells(first, mark);
    return cells.length === columns.length && !cells[0].endsWith(',');
  });
  return readRows(lines, file, delimiter ?? ' ', columns, columns);
}
