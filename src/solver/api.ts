import type { Diagnostic } from '../scan/diagnostic.js';

export interface SolveOptions {
  /** Default: `fast`. `reference` is the float64 solver for point spins. */
  solver?: 'fast' | 'reference';
  /** Default: one for each core. The result does not depend on it. */
  threads?: number;
  /** A ring of this many receive coils, up to 32. Default: 1, which is uniform or the phantom's own receive maps. */
  coils?: number;
  /** Tissue: the relative error to aim for. Default: 0.01. A lower one also tightens the readout of fast point spins. */
  tolerance?: number;
  /** Do about 1/count of the work. The shards' signals add up to the whole. */
  shard?: { index: number; count: number };
  /** Also sample a Pulseq file's own ADC events. */
  withAdc?: boolean;
  signal?: AbortSignal;
  /** Called with the share of the work done, from 0 to 1. */
  onProgress?: (fraction: number) => void;
}

/**
 * Takes each window of `sampleWindows(program, withAdc)` in order: (coil, sample, real and imaginary),
 * before the receive phase. The array is only valid during the call; a returned promise holds the solver back.
 */
export type WindowSink = (samples: Float32Array) => void | Promise<void>;

export interface SolveReport {
  /** The solver that ran. */
  method: 'reference' | 'points' | 'tissue';
  threads: number;
  /** Tissue: an estimate of the signal's relative error. */
  estimatedError?: number;
  diagnostics: Diagnostic[];
}
