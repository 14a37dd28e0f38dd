import { predownload } from '../interpreter/predownload.js';
import type { Settings } from '../interpreter/settings.js';
import { startseq } from '../interpreter/startseq.js';
import { COLUMN } from '../scan/columns.js';
import { InputError } from '../scan/diagnostic.js';
import type { Module, Scan } from '../scan/model.js';

const STAND_IN_SAMPLES = 4;

function standIn(): Module {
  const silence = new Int16Array(STAND_IN_SAMPLES);
  return {
    file: '(cannot be played)',
    durationUs: 0,
    hasRf: false,
    hasDaq: false,
    mod: {
      description: '',
      format: 2,
      samples: STAND_IN_SAMPLES,
      b1MaxGauss: 0,
      gMaxGaussPerCm: 0,
      intParams: [],
      floatParams: [],
      waveforms: [{ rho: [silence], theta: [silence], gx: silence, gy: silence, gz: silence }],
    },
  };
}

/** The scan with an empty last module in each row that the interpreter refuses, so that rows keep their numbers. */
export function playable(scan: Scan, settings: Settings): { scan: Scan; refusedRows: number } {
  const program = predownload(scan, settings);
  const { loop, modules } = scan;
  const verdicts = new Map<string, boolean>();
  const plays = (row: number): boolean => {
    try {
      startseq(program, row, 0);
      return true;
    } catch (error) {
      if (error instanceof InputError) return false;
      throw error;
    }
  };

  let values: typeof loop.values | undefined;
  let refusedRows = 0;
  const hasWaveform = loop.columns > COLUMN.waveform;
  for (let row = 1, at = 0; row <= loop.rows; row++, at += loop.columns) {
    // Throwing is slow, and a scan may have the same fault on every row.
    const key = `${loop.values[at + COLUMN.module]} ${hasWaveform ? loop.values[at + COLUMN.waveform] : 1}`;
    if (!verdicts.has(key)) verdicts.set(key, plays(row));
    if (verdicts.get(key)) continue;
    values ??= loop.values.slice();
    values[at + COLUMN.module] = modules.length + 1;
    if (hasWaveform) values[at + COLUMN.waveform] = 1;
    refusedRows++;
  }
  return {
    scan: values ? { ...scan, modules: [...modules, standIn()], loop: { ...loop, values } } : scan,
    refusedRows,
  };
}
