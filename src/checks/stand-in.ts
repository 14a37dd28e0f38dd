import { COLUMN } from '../scan/columns.js';
import type { Module, Scan } from '../scan/model.js';

/** A copy of a scan in which some rows play a last, empty module, so that all the others can still be checked. */
export function withRowsBlanked(scan: Scan, rows: number[]): Scan {
  const none = new Int16Array(1);
  const blank: Module = {
    file: '',
    durationUs: 0,
    hasRf: false,
    hasDaq: false,
    mod: {
      description: '',
      format: 2,
      samples: none.length,
      b1MaxGauss: 1,
      gMaxGaussPerCm: 1,
      intParams: [],
      floatParams: [],
      waveforms: [{ rho: [none], theta: [none], gx: none, gy: none, gz: none }],
    },
  };
  const { columns } = scan.loop;
  const values = scan.loop.values.slice();
  for (const row of rows) {
    values[(row - 1) * columns + COLUMN.module] = scan.modules.length + 1;
    if (columns > COLUMN.waveform) values[(row - 1) * columns + COLUMN.waveform] = 1;
  }
  return { ...scan, modules: [...scan.modules, blank], loop: { ...scan.loop, values } };
}
