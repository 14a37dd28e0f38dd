import type { Program } from '../../interpreter/predownload.js';
import { sampleWindows, type SampleWindow } from '../../interpreter/windows.js';
import type { Diagnostic } from '../../scan/diagnostic.js';
import type { ImageExtent } from '../../trajectory/encoding/extent.js';

/** The size of the raw signal, from slowest to fastest. */
export interface RawShape {
  acquisitions: number;
  coils: number;
  /** In the longest acquisition. */
  samples: number;
}

export interface RawContext extends RawShape, ImageExtent {
  program: Program;
  playedTrajectory?: boolean;
}

export interface RawWriter {
  /** What is doubtful in the field of view and the counters, where the format holds them. */
  diagnostics?: Diagnostic[];
  /**
   * Takes each of `rawWindows(program)` in order: (coil, `window.samples`, real and imaginary), demodulated
   * and with noise. A window may be shorter than the shape's. The array is only valid during the call.
   */
  write(window: SampleWindow, samples: Float32Array): void;
  /** Completes the files after the last window. */
  finish(): void | Promise<void>;
  /** Releases what is open. It is called once, last, after success and after failure. */
  close(): void;
}

export interface RawFormat {
  /** Every file that `path` stands for, itself included. All are in its folder. */
  files(path: string): string[];
  /** `path` is in a private folder, whose files the run moves into place or removes: write them plainly. */
  open(path: string, context: RawContext): RawWriter | Promise<RawWriter>;
  /** The largest signal that it holds, where the format sets that. */
  limit?: { bytes: number; remedy: string };
}

/** The raw signal holds a Pulseq file's own ADC events, and otherwise the frames. */
export const rawKindOf = ({ scan }: Program): SampleWindow['kind'] => (scan.adcEvents ? 'adc' : 'frame');

/** The acquisitions of the raw signal, in the order played. */
export function* rawWindows(program: Program): Generator<SampleWindow> {
  const kind = rawKindOf(program);
  for (const window of sampleWindows(program, kind === 'adc')) if (window.kind === kind) yield window;
}

export function rawShapeOf(program: Program, coils: number): RawShape {
  const shape = { acquisitions: 0, coils, samples: program.scan.adcEvents ? 0 : program.layout.frameSize };
  for (const window of rawWindows(program)) {
    shape.acquisitions++;
    shape.samples = Math.max(shape.samples, window.samples);
  }
  return shape;
}

/** Copies one window into `target`, which holds as many coils at a length that is no shorter. */
export function zeroFill(samples: Float32Array, coils: number, target: Float32Array): void {
  const from = samples.length / coils;
  const to = target.length / coils;
  for (let coil = 0; coil < coils; coil++) {
    target.set(samples.subarray(coil * from, (coil + 1) * from), coil * to);
    target.fill(0, coil * to + from, (coil + 1) * to);
  }
}
