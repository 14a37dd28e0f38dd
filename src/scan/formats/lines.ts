import type { Findings, Misread } from '../findings.js';
import { LIMITS } from '../limits.js';
import { counted, decodeText, detectEncoding, encodeText, formatCount, parseNumber, quote } from '../text.js';

/** A line that is not blank. */
export interface Line {
  /** From 1. */
  number: number;
  /** As in the file, and trimmed. */
  raw: string;
  text: string;
  fields: string[];
}

/** DOS editors end a file with Ctrl-Z, and some tools pad it with zeros. */
// eslint-disable-next-line no-control-regex
const FILLER = /[\0\x1a\u200b]/g;

/** Undefined for a blank line. Between tabs a comma inside a number parts nothing, as it may be a decimal comma. */
export function splitLine(raw: string, number: number): Line | undefined {
  const text = raw.replace(FILLER, ' ').trim();
  const separators = /[\t;]/.test(text) ? /(?:[\s;]|,(?!\d)|(?<!\d),)+/ : /[\s,]+/;
  const fields = text
    .split(separators)
    .map((field) => (field[0] === '"' ? field.replace(/^"(.*)"$/, '$1') : field))
    .filter((field) => field !== '');
  return fields.length === 0 ? undefined : { number, raw, text, fields };
}

const WRONG_FILE = 'check that this is the file you meant';

export function longLine(findings: Findings, number: number): Error {
  const message = `the line is longer than the limit of ${formatCount(LIMITS.lineBytes)} characters`;
  return findings.fatal('too-large', message, WRONG_FILE, number);
}

/** The lines of a small text file that are not blank. */
export function linesOf(bytes: Uint8Array, findings: Findings): Line[] {
  const lines = decodeText(bytes, findings.file).split('\n');
  if (lines.length > LIMITS.textLines) {
    const message = `the file has more than the limit of ${formatCount(LIMITS.textLines)} lines`;
    throw findings.fatal('too-large', message, WRONG_FILE);
  }
  return lines.flatMap((text, i) => {
    if (text.length > LIMITS.lineBytes) throw longLine(findings, i + 1);
    return splitLine(text, i + 1) ?? [];
  });
}

/** Warns of an encoding or of line ends that the scanner cannot read. */
export function noteEncoding(bytes: Uint8Array, findings: Findings): void {
  if (detectEncoding(bytes, findings.file) !== 'utf-8') findings.misread('utf16', 1);
  else if (bytes.includes(0x0d) && !bytes.includes(0x0a)) findings.misread('cr', 1);
}

export const isNumber = (field: string): boolean => !Number.isNaN(parseNumber(field));

export const mostlyNumbers = (fields: string[]): boolean =>
  2 * fields.filter(isNumber).length > fields.length;

function misreadsOf({ text }: Line, numbers: string): Misread[] {
  const found: Misread[] = [];
  if (/[,;\u00a0\u2000-\u200a\u202f\u3000]/.test(text)) found.push('separator');
  if (text.includes('"')) found.push('quotes');
  if (/[^ -~]/.test(numbers)) found.push('minus');
  if (/[.e]/i.test(numbers)) found.push('notation');
  return found;
}

/** A line's fields from `first` on as whole numbers, or undefined after reporting one that is not. */
export function integersOf(line: Line, findings: Findings, first = 0): number[] | undefined {
  const fields = line.fields.slice(first);
  const values = fields.map((field) => parseNumber(field) + 0);
  const bad = values.findIndex((value) => !Number.isSafeInteger(value));
  if (bad < 0) {
    for (const kind of misreadsOf(line, fields.join())) findings.misread(kind, line.number);
    return values;
  }
  const where = `column ${first + bad + 1} holds ${quote(fields[bad])}`;
  if (Number.isNaN(values[bad])) {
    findings.syntax(
      'word',
      `${where}, which is not a number`,
      'write a whole number in plain digits',
      line.number,
    );
  } else if (Math.abs(values[bad]) > Number.MAX_SAFE_INTEGER) {
    findings.syntax('huge', `${where}, which is too large to be exact`, 'correct the value', line.number);
  } else {
    findings.syntax('fraction', `${where}, which is not a whole number`, 'round it', line.number);
  }
  return undefined;
}

/** The scanner skips a title with one read into 200 bytes, which also hold the line's end and a closing zero. */
const LONGEST_TITLE_BYTES = 198;

/**
 * The scanner skips one line, reads the header's numbers, skips white space and one more line, and reads rows.
 * `titles` are the lines between the header and the first row.
 */
export function noteTitles(
  header: Line,
  titles: Line[],
  firstRow: Line | undefined,
  above: Line[],
  findings: Findings,
): void {
  const extra = above.find(({ number }) => number > 1) ?? titles[1];
  if (extra) findings.misread('extraTitle', extra.number);
  for (const { raw, number } of [...above, ...titles]) {
    if (encodeText(raw.replace(/\r?\n?$/, '')).length > LONGEST_TITLE_BYTES)
      findings.misread('longTitle', number);
  }
  if (header.number === 1) findings.misread('noTitle', 1);
  else if (firstRow && titles.length === 0) findings.misread('noTitle', firstRow.number);
}

/** Compares a header's count with the lines present. Too few lines are an error, and too many a warning. */
export function checkCount(
  claimed: number,
  present: number,
  noun: string,
  line: number,
  findings: Findings,
): void {
  const message = `the header gives ${counted(claimed, noun)}, and the file holds ${formatCount(present)}`;
  if (present < claimed) {
    throw findings.fatal(
      'row-count',
      message,
      'correct the count or, if the file is cut short, copy it again',
      line,
    );
  }
  if (present > claimed) {
    findings.warn(
      'row-count',
      `${message}: the rest are ignored`,
      'correct the count, or remove the extra lines',
      line,
    );
  }
}

/** The rows of a file that has a title, a count, a title and then that many rows: modules.txt and cores.txt. */
export function countedRows(
  bytes: Uint8Array,
  noun: string,
  isRow: (fields: string[]) => boolean,
  findings: Findings,
): Line[] {
  noteEncoding(bytes, findings);
  const lines = linesOf(bytes, findings);
  const isCount = (line?: Line): boolean => line?.fields.length === 1 && isNumber(line.fields[0]);
  // A title is free text, and may itself be a number.
  const at = lines.findIndex((line, i) => isCount(line) && !(line.number === 1 && isCount(lines[i + 1])));
  const remedy = `write a title on line 1, the number of ${noun}s on line 2 and column titles on line 3`;
  if (at < 0) {
    const message = lines.length === 0 ? 'the file is empty' : `the number of ${noun}s is missing`;
    throw findings.fatal('file-syntax', message, remedy, lines[1]?.number ?? lines.length + 1);
  }
  const header = lines[at];
  const count = parseNumber(header.fields[0]);
  if (!Number.isInteger(count) || count < 1) {
    throw findings.fatal(
      'file-syntax',
      `the number of ${noun}s is ${quote(header.fields[0])}`,
      'give a whole number, 1 or more',
      header.number,
    );
  }
  if (count > LIMITS.modules) {
    const message = `the header gives ${counted(count, noun)}, and the limit is ${formatCount(LIMITS.modules)}`;
    throw findings.fatal('too-large', message, 'correct the count', header.number);
  }
  integersOf(header, findings);
  const below = lines.slice(at + 1);
  const found = below.findIndex(({ fields }) => isRow(fields));
  // Where the lines would be too few, what looks like an extra title is a malformed row.
  const titles = Math.min(found < 0 ? below.length : found, Math.max(below.length - count, 1));
  const rows = below.slice(titles);
  noteTitles(header, below.slice(0, titles), rows[0], lines.slice(0, at), findings);
  checkCount(count, rows.length, noun, header.number, findings);
  return rows.slice(0, count);
}
