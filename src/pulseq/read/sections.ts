import { inputError, type InputError } from '../../scan/diagnostic.js';
import { parseNumber, quote } from '../../scan/text.js';
import type { Place } from '../limits.js';

/** The text under `[NAME]`, or under `extension NAME type`. */
export interface Section extends Required<Place> {
  name: string;
  /** The number by which the extension lists refer to an extension. */
  extensionType?: number;
  text: string;
}

const REWRITE = 'mend the line, or write the file again from the script that made it';

export const syntaxError = ({ file, line }: Place, message: string, remedy = REWRITE): InputError =>
  inputError('file-syntax', message, { file, line, remedy });

/** Far above any real value, and small enough that no product of a few overflows. */
const LARGEST = 1e15;

/** Most words are ids, and need no more than this. */
const DIGITS = /^\d+$/;

/** One line of a section. */
export class SectionLine {
  constructor(
    readonly file: string,
    readonly line: number,
    readonly words: string[],
  ) {}

  /** Refuses a line that has not one word for each of the named columns. */
  expect(what: string, columns: readonly string[]): this {
    if (this.words.length === columns.length) return this;
    throw syntaxError(
      this,
      `${what} has ${columns.length} values (${columns.join(' ')}), but this line has ${this.words.length}`,
      'check that the file is whole, that spaces separate the values, and that [VERSION] is right',
    );
  }

  number(column: number, what: string): number {
    const word = this.words[column] ?? '';
    const value = DIGITS.test(word) ? Number(word) : parseNumber(word);
    if (Math.abs(value) <= LARGEST) return value;
    if (!Number.isNaN(value)) throw syntaxError(this, `${what} is ${quote(word)}, which is out of range`);
    const remedy = /\d,\d/.test(word) ? 'write a decimal point, and no commas' : REWRITE;
    throw syntaxError(this, `${what} is ${quote(word)}, which is no number`, remedy);
  }

  /** A number that cannot be negative, such as a time. */
  size(column: number, what: string): number {
    const value = this.number(column, what);
    if (value >= 0) return value;
    throw syntaxError(this, `${what} is ${value}, and cannot be negative`);
  }

  whole(column: number, what: string, least = 0): number {
    const value = this.number(column, what);
    if (Number.isInteger(value) && value >= least) return value;
    const wanted = least === -Infinity ? '' : `, ${least} or more`;
    throw syntaxError(this, `${what} is ${value}, and must be a whole number${wanted}`);
  }

  /** The entry of a table whose id stands in a column. */
  lookUp<T>(column: number, what: string, table: ReadonlyMap<number, T>): T {
    const id = this.whole(column, 'an id');
    const found = table.get(id);
    if (found !== undefined) return found;
    throw syntaxError(this, `there is no ${what} ${id}`, 'check that the file is whole, or write it again');
  }

  /** Likewise, where 0 stands for none. */
  optional<T>(column: number, what: string, table: ReadonlyMap<number, T>): T | undefined {
    const none = this.words[column] === '0' || this.number(column, 'an id') === 0;
    return none ? undefined : this.lookUp(column, what, table);
  }
}

export function lineEnd(text: string, start: number): number {
  const newline = text.indexOf('\n', start);
  return newline < 0 ? text.length : newline;
}

/** Undefined for a comment or a blank line. */
export function entryOf(whole: string, file: string, line: number): SectionLine | undefined {
  const content = (whole.includes('#') ? whole.slice(0, whole.indexOf('#')) : whole).trim();
  return content === '' ? undefined : new SectionLine(file, line, content.split(/\s+/));
}

/** A section's lines, without comments and blank lines. */
export function* entriesOf(section: Section | undefined): Generator<SectionLine> {
  if (!section) return;
  const { text, file } = section;
  for (let start = 0, end, line = section.line; start < text.length; start = end + 1, line++) {
    end = lineEnd(text, start);
    const entry = entryOf(text.slice(start, end), file, line);
    if (entry) yield entry;
  }
}

/** Adds a section's lines to a table, by the id in their first column. */
export function readTable<T>(
  section: Section | undefined,
  what: string,
  columns: readonly string[],
  read: (entry: SectionLine) => T,
  table = new Map<number, T>(),
): Map<number, T> {
  for (const entry of entriesOf(section)) {
    const id = entry.expect(what, columns).whole(0, 'the id', 1);
    if (table.has(id)) throw syntaxError(entry, `${what} with the id ${id} is defined twice`);
    table.set(id, read(entry));
  }
  return table;
}

function linesIn(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

/** The sections by name; an extension's name starts with `extension `. Lines end in \n. */
export function splitSections(text: string, file: string): Map<string, Section> {
  const headings = text.matchAll(/^[^\S\n]*(?:\[(\w+)\]|extension[^\S\n]+(\S+)[^\S\n]+(\d+)(?!\S))/gim);
  const sections = new Map<string, Section>();
  let open: Section = { name: '', file, line: 1, text: '' };
  let from = 0;
  const close = (to: number): number => {
    open.text = text.slice(from, to);
    return open.line + linesIn(open.text);
  };
  for (const { 0: heading, 1: bracketed, 2: extension, 3: type, index } of headings) {
    const name = bracketed ? bracketed.toUpperCase() : `extension ${extension.toUpperCase()}`;
    open = { name, file, line: close(index), text: '', ...(type && { extensionType: Number(type) }) };
    if (sections.has(name)) throw syntaxError(open, `the section ${quote(name)} comes twice`);
    sections.set(name, open);
    from = index + heading.length;
  }
  close(text.length);
  return sections;
}
