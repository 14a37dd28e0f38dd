import { inputError, type InputError } from '../diagnostic.js';
import { parseNumber, quote } from '../text.js';

const INFINITE = /^\+?(?:inf|infinity|∞)$/i;
/** 1,300 is 1.3 in Paris and 1300 in London. */
const MAY_BE_THOUSANDS = /^\D?[1-9]\d{0,2}[.,]\d{3}$/;
const GROUPED = /^\D?\d{1,3}(?:[.,'’\s]\d{2,3})+(?:[.,]\d+)?$/;

interface TableCell {
  text: string;
  column: string;
  line: number;
}

/** Reads the cells of one table, and holds it to one decimal mark. */
export class NumberReader {
  /** The first cell with each mark. */
  private readonly firstWith = new Map<string, TableCell>();
  /** The decimal mark, once a cell has shown it beyond doubt. */
  mark?: string;

  constructor(
    private readonly file: string,
    private readonly delimiter: string,
    private readonly wording = {
      rule: 'phantom-format',
      notNumber: 'write a plain number, or Inf for no relaxation',
    },
  ) {}

  read(cell: TableCell): number {
    const { text } = cell;
    if (INFINITE.test(text)) return Infinity;
    const value = parseNumber(text.replace(',', '.'));
    if (Number.isNaN(value)) {
      if (GROUPED.test(text)) throw this.error(cell, 'which has a thousands separator', 'leave it out');
      throw this.error(cell, 'which is not a number', this.wording.notNumber);
    }
    const mark = /[.,]/.exec(text)?.[0];
    if (mark === undefined) return value;
    if (!this.firstWith.has(mark)) this.firstWith.set(mark, cell);
    const other = this.firstWith.get(mark === '.' ? ',' : '.');
    if (other) {
      const fault = `but line ${other.line} has ${quote(other.text)}`;
      throw this.error(cell, fault, 'use one decimal mark throughout, and no thousands separators');
    }
    if (!MAY_BE_THOUSANDS.test(text)) this.mark = mark;
    return value;
  }

  /** Refuses a table whose every comma could as well part thousands. Between semicolons, a comma is decimal. */
  finish(): void {
    const comma = this.firstWith.get(',');
    if (!comma || this.mark || this.delimiter === ';') return;
    throw this.error(
      comma,
      'where the comma may mark decimals or thousands',
      'use a decimal point, or no mark',
    );
  }

  private error({ text, column, line }: TableCell, fault: string, remedy: string): InputError {
    const message = text === '' ? `${column} is empty` : `${column} is ${quote(text)}, ${fault}`;
    return inputError(this.wording.rule, message, { file: this.file, line, remedy });
  }
}
