// One acquisition's samples, and what can be done to them.
import { multiply, powerOfTwoFrom } from '../../math/fft.js';
import { type Transform, type TransformOf } from '../../recon/fourier.js';

/** For each coil, (sample, real and imaginary). */
export type CoilLines = Float64Array[];

export function energyOf(lines: CoilLines, first = 0, end = lines[0].length / 2): number {
  let energy = 0;
  for (const line of lines) for (let i = 2 * first; i < 2 * end; i++) energy += line[i] * line[i];
  return energy;
}

/** Σ conj(x)·y over some samples. */
export function inner(
  x: Float64Array,
  y: Float64Array,
  first: number,
  end: number,
): [re: number, im: number] {
  let [re, im] = [0, 0];
  for (let i = 2 * first; i < 2 * end; i += 2) {
    re += x[i] * y[i] + x[i + 1] * y[i + 1];
    im += x[i] * y[i + 1] - x[i + 1] * y[i];
  }
  return [re, im];
}

export function conjugated(line: Float64Array): Float64Array {
  const copy = line.slice();
  for (let i = 1; i < copy.length; i += 2) copy[i] = -copy[i];
  return copy;
}

/** Its first `length` samples, last first. */
export function reversed(line: Float64Array, length: number): Float64Array {
  const copy = line.slice();
  for (let i = 0; i < 2 * length; i++) copy[i] = line[2 * (length - 1 - (i >> 1)) + (i & 1)];
  return copy;
}

/** exp(i2π·turns) at each of `count` places. */
export function phasors(count: number, turnsAt: (i: number) => number): Float64Array {
  const values = new Float64Array(2 * count);
  for (let i = 0; i < count; i++) {
    values[2 * i] = Math.cos(2 * Math.PI * turnsAt(i));
    values[2 * i + 1] = Math.sin(2 * Math.PI * turnsAt(i));
  }
  return values;
}

/** A delay in samples, and then an off-resonance in cycles a sample, which turns the signal by exp(−i2π·df·t). */
export interface SignalShift {
  delay: number;
  frequency: number;
}

export const NO_SHIFT: SignalShift = { delay: 0, frequency: 0 };

/** Shifts lines of one length by Fourier interpolation. */
export class Shifter {
  readonly size: number;
  readonly transform: Transform;
  private readonly fade: Float64Array;

  constructor(
    readonly samples: number,
    transformOf: TransformOf,
  ) {
    this.size = powerOfTwoFrom(Math.max(1.5 * samples, 4));
    this.transform = transformOf(this.size);
    const gap = this.size - samples;
    this.fade = Float64Array.from(
      { length: gap },
      (_, i) => (1 + Math.cos((Math.PI * (i + 1)) / (gap + 1))) / 2,
    );
  }

  /** The index of a padded line, or of its spectrum, with the upper half as negative. */
  signed = (i: number): number => (2 * i < this.size ? i : i - this.size);

  /** With `bridged`, the padding leads smoothly from the last sample round to the first, so that the ends do not ring. */
  spectrum(line: Float64Array, bridged = false): Float64Array {
    const padded = new Float64Array(2 * this.size);
    padded.set(line);
    for (let i = 0; bridged && i < 2 * this.fade.length; i++) {
      const share = this.fade[i >> 1];
      padded[line.length + i] = share * line[line.length - 2 + (i & 1)] + (1 - share) * line[i & 1];
    }
    return this.transform(padded).slice();
  }

  /** The samples that a delay leaves known. */
  known({ delay }: SignalShift): [first: number, end: number] {
    const lost = Math.ceil(Math.abs(delay) - 0.05);
    return delay > 0 ? [lost, this.samples] : [0, this.samples - lost];
  }

  by({ delay, frequency }: SignalShift): (line: Float64Array) => Float64Array {
    const { size, samples } = this;
    const ramp =
      delay !== 0 && phasors(size, (i) => (this.signed(i) * delay) / size).map((part) => part / size);
    const turn = frequency !== 0 && phasors(samples, (i) => -frequency * i);
    return (line) => {
      const delayed = ramp
        ? conjugated(
            this.transform(conjugated(multiply(this.spectrum(line, true), ramp))).subarray(0, 2 * samples),
          )
        : line;
      return turn ? multiply(delayed.slice(), turn) : delayed;
    };
  }
}
