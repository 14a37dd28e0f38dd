import { InputError, type Diagnostic, type Severity } from './diagnostic.js';

const LINES_SHOWN = 5;

/** Ways of saving a file that we can read and the scanner's loader cannot. */
const MISREADS = {
  utf16: ['the file is in UTF-16', 'save it as plain ASCII text'],
  cr: ['the lines end in CR alone', 'save it with LF line ends'],
  separator: ['values are parted by commas, semicolons or special spaces', 'part them by tabs'],
  quotes: ['values are in quotes', 'remove the quotes'],
  minus: ['a minus sign is a Unicode dash', 'type it again as "-"'],
  notation: [
    'a whole number has a decimal point or an exponent',
    `write plain digits; in MATLAB, give dlmwrite 'precision', '%d'`,
  ],
  extraTitle: ['there is an extra line among the titles', 'keep exactly one title line above each part'],
  longTitle: ['a title line is longer than 198 bytes', 'shorten it'],
  fifthColumn: ['there is a fifth column before version 5', 'remove it'],
  noTitle: ['a title line is missing', 'keep exactly one title line above each part'],
} as const;

export type Misread = keyof typeof MISREADS;

/** What reading one file has found. The same fault on many lines is one diagnostic with a count. */
export class Findings {
  private readonly found = new Map<string, Diagnostic>();
  private readonly lastLines = new Map<string, number | undefined>();

  constructor(readonly file: string) {}

  /** Findings of one `kind` are merged under the first one's message. */
  private add(
    kind: string,
    severity: Severity,
    rule: string,
    message: string,
    remedy: string,
    line?: number,
  ): void {
    const first = this.found.get(kind);
    if (!first) {
      const place = line === undefined ? {} : { line };
      this.lastLines.set(kind, line);
      this.found.set(kind, { rule, severity, message, remedy, file: this.file, ...place, count: 1 });
      return;
    }
    if (line === undefined || first.line === undefined) return;
    if (this.lastLines.get(kind) === line) return;
    this.lastLines.set(kind, line);
    first.count++;
    first.lines ??= [first.line];
    if (first.lines.length < LINES_SHOWN) first.lines.push(line);
  }

  syntax(kind: string, message: string, remedy: string, line?: number): void {
    this.add(kind, 'error', 'file-syntax', message, remedy, line);
  }

  misread(kind: Misread, line: number): void {
    const [cause, remedy] = MISREADS[kind];
    this.add(
      kind,
      'warning',
      'loader-misread',
      `${cause}, which the scanner's loader would misread`,
      remedy,
      line,
    );
  }

  warn(rule: string, message: string, remedy: string, line?: number): void {
    this.add(`${rule} warning`, 'warning', rule, message, remedy, line);
  }

  /** An error after which there is nothing more to read. */
  fatal(rule: string, message: string, remedy: string, line?: number): InputError {
    this.add('fatal', 'error', rule, message, remedy, line);
    return this.failure();
  }

  failure(): InputError {
    return new InputError([...this.found.values()]);
  }

  /** Throws if there was an error, and otherwise hands over the warnings. */
  close(warnings: Diagnostic[]): void {
    const all = [...this.found.values()];
    if (all.some(({ severity }) => severity === 'error')) throw this.failure();
    warnings.push(...all);
  }
}
