import type { Core } from '../../interpreter/createseq.js';
import { predownload } from '../../interpreter/predownload.js';
import type { Settings } from '../../interpreter/settings.js';
import { COLUMN_COUNT } from '../../scan/columns.js';
import type { ModFile, Module } from '../../scan/model.js';
import { NS_PER_US } from '../sequence.js';

/** The modules as the interpreter places them in time. */
export function coresOf(modules: Module[], settings: Settings): Core[] {
  const loop = {
    rows: 0,
    columns: COLUMN_COUNT[2],
    values: new Int32Array(),
    maxSlice: 0,
    maxEcho: 0,
    maxView: 0,
  };
  return predownload({ version: 2, modules, loop, timing: {} }, settings).cores;
}

/** The most that the interpreter puts between the waveforms of one row and those of the next. */
export function overheadNs(settings: Settings): number {
  const mod: ModFile = {
    description: '',
    format: 2,
    samples: 0,
    b1MaxGauss: 1,
    gMaxGaussPerCm: 1,
    intParams: [],
    floatParams: [],
    waveforms: [],
  };
  const kinds = [
    { hasRf: true, hasDaq: false },
    { hasRf: false, hasDaq: true },
    { hasRf: false, hasDaq: false },
  ];
  const cores = coresOf(
    kinds.map((kind) => ({ file: '', durationUs: 0, mod, ...kind })),
    settings,
  );
  const beforeUs = Math.max(...cores.map(({ gradientStartUs }) => gradientStartUs));
  const afterUs = Math.max(...cores.map(({ gradientStartUs, rowUs }) => rowUs(0) - gradientStartUs));
  return (beforeUs + afterUs) * NS_PER_US;
}

/** The `textra` that brings a row nearest to a duration. Some profiles treat a small one differently. */
export function textraFor({ rowUs }: Core, durationUs: number): number {
  const longUs = 1000;
  return durationUs <= rowUs(0) ? 0 : Math.max(durationUs - (rowUs(longUs) - longUs), 0);
}
