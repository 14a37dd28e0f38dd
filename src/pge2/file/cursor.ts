import { inputError, type InputError } from '../../scan/diagnostic.js';
import { formatCount } from '../../scan/text.js';

/** Far above any real value, and small enough that no product of a few overflows. */
const LARGEST = 1e15;
const LONGEST_S = 86_400;

/** A time that a 32-bit float holds in seconds, in µs: on the raster where its rounding allows, and otherwise to 1 ns. */
export function microsecondsOf(seconds: number): number {
  const us = seconds * 1e6;
  const roundingUs = us * 2 ** -24 + 0.002;
  const onRaster = 4 * Math.round(us / 4);
  if (Math.abs(onRaster - us) <= roundingUs) return onRaster;
  return Math.abs(Math.round(us) - us) <= roundingUs ? Math.round(us) : Math.round(us * 1e3) / 1e3;
}

/** Reads packed numbers, and refuses those that make no sense. */
export class Cursor {
  at = 0;
  /** The part of the file that messages name. */
  part = 'its start';
  private readonly view: DataView;

  constructor(
    bytes: Uint8Array,
    readonly file: string,
    private readonly littleEndian: boolean,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }

  get left(): number {
    return this.view.byteLength - this.at;
  }

  damaged(fault: string, remedy = 'copy the file again, in binary mode, or write it again'): InputError {
    return inputError('file-syntax', `in ${this.part}, near byte ${formatCount(this.at)}, ${fault}`, {
      file: this.file,
      remedy,
    });
  }

  /** Steps over some bytes, and gives where they start. */
  skip(bytes: number): number {
    const short = bytes - this.left;
    this.at += Math.min(bytes, this.left);
    if (short > 0) throw this.damaged(`the file ends ${formatCount(short)} or more bytes too soon`);
    return this.at - bytes;
  }

  int(bits: 16 | 32, what: string, least = -Infinity, most = Infinity): number {
    const at = this.skip(bits / 8);
    const value =
      bits === 16 ? this.view.getInt16(at, this.littleEndian) : this.view.getInt32(at, this.littleEndian);
    if (value >= least && value <= most) return value;
    const range =
      most === Infinity ? `${least} or more` : least === most ? least : `from ${least} to ${most}`;
    throw this.damaged(`${what} is ${value}, and must be ${range}`);
  }

  /** Any value, NaN included. */
  floatAt(at: number): number {
    return this.view.getFloat32(at, this.littleEndian);
  }

  finite(value: number, what: string): number {
    if (Math.abs(value) <= LARGEST) return value;
    throw this.damaged(`${what} is ${value}`);
  }

  floats(count: number): Float64Array {
    const at = this.skip(4 * count);
    return new Float64Array(count).map((_, i) => this.floatAt(at + 4 * i));
  }

  /** Seconds as µs. */
  timeOf(seconds: number, what: string): number {
    // A difference of times can come out a rounding below zero.
    if (seconds > -1e-9 && seconds <= LONGEST_S) return microsecondsOf(Math.max(seconds, 0));
    throw this.damaged(`${what} is ${seconds} s`);
  }

  time(what: string): number {
    return this.timeOf(this.floatAt(this.skip(4)), what);
  }
}
