// How a spin table is laid out: its header.
import { inputError, type Diagnostic } from '../../scan/diagnostic.js';
import { DELIMITERS, plainHeading, splitCells } from '../../scan/formats/table-cells.js';
import { quote } from '../../scan/text.js';
import { finding } from '../findings.js';
import { ALL_SPIN_PROPERTIES, SPIN_PROPERTIES } from '../spins.js';

export interface TableLayout {
  /** A space stands for any run of blanks. */
  delimiter: string;
  /** Without the empty ones at the end. */
  headings: string[];
  /** The cell of each of `ALL_SPIN_PROPERTIES`, or −1. */
  cellOf: number[];
  diagnostics: Diagnostic[];
}

const OPTIONAL = 'b1';
const REQUIRED = SPIN_PROPERTIES.map(({ column }) => column).filter((column) => column !== OPTIONAL);

export const HEADER_REMEDY = `start with the line ${REQUIRED.join()} (in any order; ${OPTIONAL} is optional)`;

const PLAIN_COLUMNS = ALL_SPIN_PROPERTIES.map(({ column }) => plainHeading(column));

/** The line split by the delimiter that finds the most of our columns in it, and how many that is. */
export function asHeader(line: string): { delimiter: string; headings: string[]; known: number } {
  // NumPy and MATLAB users write the header as a comment.
  const text = line.replace(/^[#%]+ */, '');
  return DELIMITERS.map((delimiter) => {
    const headings = splitCells(text, delimiter);
    return {
      delimiter,
      headings,
      known: headings.filter((h) => PLAIN_COLUMNS.includes(plainHeading(h))).length,
    };
  }).reduce((best, next) => (next.known > best.known ? next : best));
}

export function layoutOf(header: string, place: { file: string; line: number }): TableLayout {
  const { delimiter, headings } = asHeader(header);
  const names = headings.map(plainHeading);
  const cellOf = PLAIN_COLUMNS.map((column) => names.indexOf(column));
  const missing = ALL_SPIN_PROPERTIES.filter(({ column }, p) => cellOf[p] < 0 && REQUIRED.includes(column));
  if (missing.length > 0) {
    const message = `the header lacks ${missing.map(({ column }) => column).join(', ')}`;
    throw inputError('phantom-format', message, { ...place, remedy: HEADER_REMEDY });
  }
  const twice = ALL_SPIN_PROPERTIES.find((_, p) => names.lastIndexOf(PLAIN_COLUMNS[p]) !== cellOf[p]);
  if (twice) {
    throw inputError('phantom-format', `the header has ${twice.column} twice`, {
      ...place,
      remedy: 'remove one',
    });
  }
  const unused = headings.filter((heading, cell) => heading !== '' && !cellOf.includes(cell));
  const message = `a spin has no ${unused.slice(0, 5).map(quote).join(', ')}, so that is not used`;
  const diagnostics = unused.length > 0 ? [finding('warning', 'phantom-unused', message, place)] : [];
  return { delimiter, headings, cellOf, diagnostics };
}
