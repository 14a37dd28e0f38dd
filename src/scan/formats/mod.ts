import { inputError, type Diagnostic } from '../diagnostic.js';
import { Findings } from '../findings.js';
import { LIMITS } from '../limits.js';
import { padParams } from '../mod-header.js';
import type { ModFile, Waveform } from '../model.js';
import { concatBytes, counted, decodeBytes, encodeText, formatCount, parseNumber, quote } from '../text.js';

const NEWLINE = 0x0a;
const LONGEST_FLOAT_LINE = 400;
const REWRITE = 'write the file again, or copy it again in binary mode';
/** As MATLAB and C print them. An RF waveform of zeros gives such parameters. */
const NOT_FINITE = /^[+-]?(nan|inf)$/i;

class ModCursor {
  private readonly view: DataView;
  at = 0;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly findings: Findings,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  fail(message: string): Error {
    return this.findings.fatal('file-syntax', message, REWRITE);
  }

  need(length: number, what: string): void {
    if (this.at + length <= this.bytes.length) return;
    const sizes = `${counted(this.bytes.length, 'byte')}, and needs ${formatCount(this.at + length)} to hold ${what}`;
    throw this.fail(`the file is truncated or is no .mod file: it has ${sizes}`);
  }

  take(length: number, what: string): Uint8Array {
    this.need(length, what);
    return this.bytes.subarray(this.at, (this.at += length));
  }

  int16s(count: number, what: string): Int16Array {
    this.need(2 * count, what);
    const values = new Int16Array(count);
    for (let i = 0; i < count; i++) values[i] = this.view.getInt16(this.at + 2 * i);
    this.at += 2 * count;
    return values;
  }

  count(what: string, least: number): number {
    const [count] = this.int16s(1, what);
    if (count < least) throw this.fail(`${what} is ${count}, at byte ${this.at - 2}`);
    return count;
  }

  startsWith(text: string): boolean {
    return encodeText(text).every((byte, i) => this.bytes[this.at + i] === byte);
  }

  /** A line of text that holds `label` and a number. It takes exactly one newline, whatever follows. */
  float(what: string, label = ''): number {
    const start = this.at;
    const ahead = this.bytes.subarray(start, start + LONGEST_FLOAT_LINE);
    const line = decodeBytes(
      this.take(ahead.indexOf(NEWLINE) + 1 || Math.min(ahead.length + 1, LONGEST_FLOAT_LINE), what),
    );
    const text = line.slice(label.length).trim();
    if (!label && NOT_FINITE.test(text)) return Number(text.replace(/inf/i, 'Infinity'));
    const value = line.startsWith(label) ? parseNumber(text) : NaN;
    if (Number.isFinite(value)) return value;
    throw this.fail(`${what} should be at byte ${start}, but there is ${quote(line.trim().slice(0, 20))}`);
  }
}

/** Whether the scanner's loader, which skips white space after the header, would lose its place. */
export function startsWithWhiteSpace({ waveforms }: ModFile): boolean {
  const byte = waveforms[0].rho[0][0] >> 8;
  return (byte >= 0x09 && byte <= 0x0d) || byte === 0x20;
}

/** Reads a .mod file of either format. Warnings are added to `warnings`. */
export function readMod(bytes: Uint8Array, file = 'module.mod', warnings: Diagnostic[] = []): ModFile {
  const findings = new Findings(file);
  const cursor = new ModCursor(bytes, findings);
  const description = decodeBytes(
    cursor.take(cursor.count("the description's length", 0), 'the description'),
  );
  const coils = cursor.count('the number of coils', 1);
  const samples = cursor.count('the number of samples', 1);
  const format = cursor.startsWith('b1max:') ? 1 : 2;
  const pulses = format === 1 ? 1 : cursor.count('the number of waveforms', 1);
  const b1MaxGauss = cursor.float('b1max', 'b1max:');
  const gMaxGaussPerCm = cursor.float('gmax', 'gmax:');
  const intParams = [
    ...cursor.int16s(cursor.count('the number of integer parameters', 0), 'the integer parameters'),
  ];
  const floatParams = Array.from({ length: cursor.count('the number of float parameters', 0) }, (_, i) =>
    cursor.float(`float parameter ${i}`),
  );

  const channels = pulses * (2 * coils + 3);
  const shape = `${counted(pulses, 'waveform')} of ${counted(samples, 'sample')}`;
  cursor.need(2 * channels * samples, shape);
  if (channels > LIMITS.channels) {
    const message = `${counted(pulses, 'waveform')} on ${counted(coils, 'coil')} are past the limit of ${formatCount(LIMITS.channels)} channels`;
    throw findings.fatal('too-large', message, 'use fewer waveforms or coils');
  }
  const channel = (): Int16Array => cursor.int16s(samples, shape);
  const perCoil = (): Int16Array[] => Array.from({ length: coils }, channel);
  const waveforms = Array.from({ length: pulses }, (): Waveform => ({
    rho: perCoil(),
    theta: perCoil(),
    gx: channel(),
    gy: channel(),
    gz: channel(),
  }));
  const mod: ModFile = {
    description,
    format,
    samples,
    b1MaxGauss,
    gMaxGaussPerCm,
    intParams,
    floatParams,
    waveforms,
  };

  if (startsWithWhiteSpace(mod)) {
    const message =
      "the first byte of rho is white space, so the scanner's loader would skip it and misread every waveform";
    findings.warn('loader-misread', message, 'start the RF waveform with a sample of 0');
  }
  if (bytes.length - cursor.at >= 2) {
    const message = `${counted(bytes.length - cursor.at, 'byte')} after the ${shape} are ignored`;
    findings.warn('file-syntax', message, REWRITE);
  }
  findings.close(warnings);
  return mod;
}

/** As `%f` prints it, with more digits only where that would lose some. */
function formatFloat(value: number): string {
  if (!Number.isFinite(value)) return String(value).replace('Infinity', 'Inf');
  return Number(value.toFixed(6)) === value ? value.toFixed(6) : String(value);
}

function bigEndian(values: ArrayLike<number>): Uint8Array {
  const view = new DataView(new ArrayBuffer(2 * values.length));
  for (let i = 0; i < values.length; i++) view.setInt16(2 * i, values[i]);
  return new Uint8Array(view.buffer);
}

/** Writes a .mod file. Both lists of parameters are filled up to 32 with zeros. */
export function writeMod(mod: ModFile, file = 'module.mod'): Uint8Array {
  const { samples, waveforms } = mod;
  const demand = (holds: boolean, message: string, remedy: string): void => {
    if (!holds) throw inputError('file-syntax', `cannot write ${message}`, { file, remedy });
  };
  const description = encodeText(mod.description);
  const coils = waveforms[0]?.rho.length ?? 0;
  const channels = waveforms.flatMap(({ rho, theta, gx, gy, gz }) => [...rho, ...theta, gx, gy, gz]);
  const ints = padParams(mod.intParams);
  const floats = padParams(mod.floatParams);
  demand(
    samples >= 1 && samples <= LIMITS.samples,
    counted(samples, 'sample'),
    `give 1 to ${formatCount(LIMITS.samples)}`,
  );
  demand(coils >= 1, 'a module without an RF waveform', 'give it a dummy one');
  demand(
    channels.every(({ length }) => length === samples) &&
      waveforms.every(({ rho, theta }) => rho.length === coils && theta.length === coils),
    'waveforms of unequal size',
    `give each one ${counted(samples, 'sample')} on ${counted(coils, 'coil')}`,
  );
  demand(mod.format === 2 || waveforms.length === 1, 'several waveforms in format 1', 'use format 2');
  demand(
    Number.isFinite(mod.b1MaxGauss + mod.gMaxGaussPerCm),
    'a b1max or gmax that is no number',
    'give both',
  );
  const counts = [description.length, coils, waveforms.length, ints.length, floats.length];
  demand(
    [...counts, ...ints].every((value) => (value << 16) >> 16 === value),
    'a count, a length or an integer parameter that does not fit 16 bits',
    'keep each a whole number within ±32,767',
  );
  return concatBytes([
    bigEndian([description.length]),
    description,
    bigEndian(mod.format === 1 ? [coils, samples] : [coils, samples, waveforms.length]),
    encodeText(`b1max:  ${formatFloat(mod.b1MaxGauss)}\ngmax:   ${formatFloat(mod.gMaxGaussPerCm)}\n`),
    bigEndian([ints.length, ...ints, floats.length]),
    encodeText(floats.map((value) => `${formatFloat(value)}\n`).join('')),
    ...channels.map(bigEndian),
  ]);
}
