import { LOOP_HEADER_LINES, versionOfColumns } from '../columns.js';
import type { Diagnostic } from '../diagnostic.js';
import { Findings } from '../findings.js';
import { LIMITS } from '../limits.js';
import type { Loop } from '../model.js';
import { concatBytes, counted, decodeBytes, detectEncoding, encodeText, formatCount } from '../text.js';
import { checkCount, integersOf, longLine, splitLine, type Line } from './lines.js';
import { readLoopHeader, type LoopHeader } from './loop-header.js';

/** An enum is inlined by the bundler, where constants would be looked up for every byte. */
const enum Byte {
  TAB = 0x09,
  LF = 0x0a,
  CR = 0x0d,
  SPACE = 0x20,
  COMMA = 0x2c,
  MINUS = 0x2d,
  ZERO = 0x30,
}

/** The lines that are read as text, to find the header and the column count. */
const HEAD_LINES = 40;
/** After so many bad rows the file is not worth reading on. */
const MOST_BAD_ROWS = 100_000;
export const CHUNK_BYTES = 1 << 18;

/** Parses rows from bytes straight into the loop's array. Only a line out of the ordinary becomes a string. */
class LoopParser {
  private head: Line[] = [];
  private header?: LoopHeader;
  private values: Int32Array | Float64Array = new Int32Array();
  private lines?: Uint32Array;
  /** The rows that are stored: none where the file is too small for its header's count. */
  private capacity = 0;
  private rows = 0;
  private badRows = 0;
  private lineNumber = 0;
  /** A row with too few columns is held back, as it may be where a truncated file ends. */
  private short?: Line;

  constructor(
    private readonly fileBytes: number,
    private readonly findings: Findings,
  ) {}

  /** Takes whole lines: `bytes[end - 1]` ends one. */
  push(bytes: Uint8Array, end: number): void {
    for (let at = 0; at < end;) {
      this.lineNumber++;
      let stop = this.rows < this.capacity && !this.short ? this.plainRow(bytes, at) : -1;
      if (stop < 0) {
        for (stop = at; bytes[stop] !== Byte.LF && bytes[stop] !== Byte.CR;) stop++;
        if (stop > at) this.otherLine(bytes.subarray(at, stop));
      }
      at = stop + 1;
      if (bytes[stop] !== Byte.CR) continue;
      if (bytes[at] === Byte.CR && bytes[at + 1] === Byte.LF) at += 2;
      else if (bytes[at] === Byte.LF) at++;
      else if (this.lineNumber === 1) this.findings.misread('cr', 1);
    }
  }

  /** Stores a row of plain integers and gives the place of its line end, or −1 for any other line. */
  private plainRow(bytes: Uint8Array, at: number): number {
    const { values } = this;
    const { columns } = this.header!;
    let to = this.rows * columns;
    const full = to + columns;
    let commas = false;
    let tabs = false;
    let byte = bytes[at];
    for (;;) {
      if (byte === Byte.TAB) tabs = true;
      else if (byte === Byte.COMMA) commas = true;
      else if (byte === Byte.LF || byte === Byte.CR) break;
      else if (byte !== Byte.SPACE) {
        const negative = byte === Byte.MINUS;
        if (negative) byte = bytes[++at];
        const start = at;
        let value = 0;
        for (; (byte - Byte.ZERO) >>> 0 < 10; byte = bytes[++at]) value = (value * 10 + byte - Byte.ZERO) | 0;
        // Nine digits always fit 32 bits.
        if (at === start || at - start > 9 || byte === Byte.MINUS || to === full) return -1;
        values[to++] = negative ? -value | 0 : value;
        continue;
      }
      byte = bytes[++at];
    }
    if (to !== full || (commas && tabs)) return -1;
    if (commas) this.findings.misread('separator', this.lineNumber);
    this.countRow(this.lineNumber);
    return at;
  }

  private countRow(line: number): void {
    if (this.rows < this.capacity) {
      if (!this.lines && line !== this.rows + 1 + LOOP_HEADER_LINES) {
        this.lines = new Uint32Array(this.capacity).map((_, index) => index + 1 + LOOP_HEADER_LINES);
      }
      if (this.lines) this.lines[this.rows] = line;
    }
    this.rows++;
  }

  private otherLine(bytes: Uint8Array): void {
    if (bytes.length > LIMITS.lineBytes) throw this.tooLong(0);
    // Past the header's count a row is only counted.
    if (this.header && this.rows >= this.header.rows && (bytes[0] - Byte.ZERO) >>> 0 < 10)
      return this.countRow(0);
    const line = splitLine(decodeBytes(bytes), this.lineNumber);
    if (!line) return;
    if (this.header) this.textRow(line, this.header);
    else if (this.head.push(line) === HEAD_LINES) this.start();
  }

  tooLong(linesAhead: number): Error {
    return longLine(this.findings, this.lineNumber + linesAhead);
  }

  private start(): LoopHeader {
    const { header, rows } = readLoopHeader(this.head, this.findings);
    this.header = header;
    // A value takes at least a digit and a separator.
    this.capacity = 2 * header.rows * header.columns <= this.fileBytes ? header.rows : 0;
    this.values = new Int32Array(this.capacity * header.columns);
    for (const line of rows) this.textRow(line, header);
    return header;
  }

  private textRow(line: Line, { rows, columns }: LoopHeader): void {
    if (this.short) this.wrongColumns(this.short, columns);
    this.short = undefined;
    if (this.rows < rows) {
      if (line.fields.length < columns) this.short = line;
      else if (line.fields.length > columns) this.wrongColumns(line, columns);
      else this.store(integersOf(line, this.findings));
    }
    this.countRow(line.number);
  }

  private store(row: number[] | undefined): void {
    if (!row) return this.countBadRow();
    if (this.rows >= this.capacity) return;
    if (this.values instanceof Int32Array && row.some((value) => (value | 0) !== value)) {
      this.values = new Float64Array(this.values);
    }
    this.values.set(row, this.rows * row.length);
  }

  private wrongColumns({ fields, number }: Line, columns: number): void {
    const message = `the row has ${counted(fields.length, 'column')}, and version ${versionOfColumns(columns)} has ${columns}`;
    this.findings.syntax('columns', message, `give every row ${columns} whole numbers`, number);
    this.countBadRow();
  }

  private countBadRow(): void {
    if (++this.badRows >= MOST_BAD_ROWS) throw this.findings.failure();
  }

  finish(): Loop {
    const header = this.header ?? this.start();
    if (this.short && this.rows < header.rows && this.badRows === 0) {
      const message = `the file is truncated: it ends within row ${formatCount(this.rows)} of ${formatCount(header.rows)}`;
      throw this.findings.fatal('file-syntax', message, 'write or copy the file again', this.short.number);
    }
    if (this.short) this.wrongColumns(this.short, header.columns);
    checkCount(header.rows, this.rows, 'row', header.headerLine ?? 2, this.findings);
    return { ...header, values: this.values, ...(this.lines && { lines: this.lines }) };
  }
}

function* asUtf8(chunks: Iterable<Uint8Array>, findings: Findings): Generator<Uint8Array> {
  let utf16: TextDecoder | false | undefined;
  for (const chunk of chunks) {
    if (utf16 === undefined) {
      const encoding = detectEncoding(chunk, findings.file);
      utf16 = encoding !== 'utf-8' && new TextDecoder(encoding);
      if (utf16) findings.misread('utf16', 1);
    }
    yield utf16 ? encodeText(utf16.decode(chunk, { stream: true })) : chunk;
  }
}

/** The end of the last whole line. A CR at the very end is left, as its LF may follow. */
function wholeLinesEnd(bytes: Uint8Array): number {
  let end = bytes.length;
  for (let left = 0; left < 2 && bytes[end - 1] === Byte.CR; left++) end--;
  while (end > 0 && bytes[end - 1] !== Byte.LF && bytes[end - 1] !== Byte.CR) end--;
  return end;
}

/** Reads a loop file of `fileBytes` bytes piece by piece. No chunk is kept, so each may reuse one buffer. */
export function readLoopChunks(
  chunks: Iterable<Uint8Array>,
  fileBytes: number,
  file: string,
  warnings: Diagnostic[],
): Loop {
  const findings = new Findings(file);
  const parser = new LoopParser(fileBytes, findings);
  let buffer = new Uint8Array();
  let held = 0;
  for (const chunk of asUtf8(chunks, findings)) {
    if (buffer.length < held + chunk.length)
      buffer = concatBytes([buffer, new Uint8Array(LIMITS.lineBytes + chunk.length)]);
    buffer.set(chunk, held);
    const bytes = buffer.subarray(0, held + chunk.length);
    const end = wholeLinesEnd(bytes);
    parser.push(bytes, end);
    held = bytes.length - end;
    if (held > LIMITS.lineBytes) throw parser.tooLong(1);
    buffer.copyWithin(0, end, bytes.length);
  }
  parser.push(concatBytes([buffer.subarray(0, held), Uint8Array.of(Byte.LF)]), held + 1);
  const loop = parser.finish();
  findings.close(warnings);
  return loop;
}

export function* chunksOf(bytes: Uint8Array): Generator<Uint8Array> {
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) yield bytes.subarray(at, at + CHUNK_BYTES);
}

/** Reads scanloop.txt of any version. Warnings are added to `warnings`. */
export function readLoop(bytes: Uint8Array, file = 'scanloop.txt', warnings: Diagnostic[] = []): Loop {
  return readLoopChunks(chunksOf(bytes), bytes.length, file, warnings);
}
