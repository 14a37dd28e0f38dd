import { demodulator } from '../receiver/demodulate.js';
import { resolveReceiverOptions } from '../receiver/options.js';
import { rawKindOf, rawShapeOf, zeroFill, type RawShape } from '../receiver/raw/writer.js';
import type { Diagnostic } from '../scan/diagnostic.js';
import type { Scan } from '../scan/model.js';
import { prepareJob, type Played } from './job.js';
import { demandSize, MOST_MEMORY_BYTES, rawBytes } from './limits.js';
import { Monitor } from './monitor.js';
import type { SimulateOptions } from './options.js';

export interface Simulation extends RawShape, Played {
  /** (acquisition, coil, sample, real and imaginary), in the order played and before gain and rounding. */
  data: Float32Array;
  diagnostics: Diagnostic[];
}

/** Plays a scan on a phantom, and gives the signal in memory. */
export async function simulate(scan: Scan, options: SimulateOptions = {}): Promise<Simulation> {
  const monitor = new Monitor(options);
  const receiver = resolveReceiverOptions(options);
  const { program, coils, feed } = await prepareJob(scan, options, monitor);
  const shape = rawShapeOf(program, coils);
  demandSize('the signal', rawBytes(shape), MOST_MEMORY_BYTES, 'use run(), which streams to files');

  const kind = rawKindOf(program);
  const demodulate = demodulator(coils, receiver);
  const length = 2 * coils * shape.samples;
  const data = new Float32Array(shape.acquisitions * length);
  let at = 0;
  const played = await feed((window, samples) => {
    if (window.kind === kind) zeroFill(demodulate(window, samples), coils, data.subarray(at, (at += length)));
  }, kind === 'adc');
  return { ...shape, ...played, data, diagnostics: monitor.diagnostics };
}
