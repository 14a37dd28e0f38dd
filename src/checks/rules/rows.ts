// The rules on the numbers in each row, as they stand in the file.
import type { Program } from '../../interpreter/predownload.js';
import { COLUMN } from '../../scan/columns.js';
import { FULL_SCALE, RASTER_US } from '../../scan/constants.js';
import type { Loop } from '../../scan/model.js';
import { counted } from '../../scan/text.js';
import { RowTally, type RuleFindings } from '../findings.js';
import { whole } from '../format.js';

const LARGEST = FULL_SCALE + 1;
export const LONGEST_US = 2 ** 31 - 1;

const GRADIENTS = [COLUMN.gx, COLUMN.gy, COLUMN.gz];
const MATRIX = Array.from({ length: 9 }, (_, i) => COLUMN.matrix + i);
/** The columns that apply to each kind of module. The others may hold anything. */
const AMPLITUDES = { rf: [COLUMN.rho, COLUMN.theta, ...GRADIENTS], daq: GRADIENTS, gradient: GRADIENTS };
const PHASES = { rf: [COLUMN.transmitPhase], daq: [COLUMN.receivePhase], gradient: [] };

const COLUMN_NAMES: Record<number, string> = {
  [COLUMN.rho]: 'rho amplitude',
  [COLUMN.theta]: 'theta amplitude',
  [COLUMN.gx]: 'gx amplitude',
  [COLUMN.gy]: 'gy amplitude',
  [COLUMN.gz]: 'gz amplitude',
  [COLUMN.rotation]: 'rotation',
  [COLUMN.transmitPhase]: 'transmit phase',
  [COLUMN.receivePhase]: 'receive phase',
};

export const valueAt = (loop: Loop, row: number, column: number): number =>
  loop.values[(row - 1) * loop.columns + column];

/** A tally of rows that also knows the column at fault in the first. */
class ColumnTally extends RowTally {
  private column = 0;

  addColumn(row: number, column: number): void {
    if (this.count === 0) this.column = column;
    this.add(row);
  }

  describe(loop: Loop): string {
    const name = COLUMN_NAMES[this.column] ?? 'rotation matrix';
    return `the ${name} (column ${this.column + 1}) is ${valueAt(loop, this.firstRows[0], this.column)}`;
  }
}

/** Gives the rows that name a module or a waveform that does not exist, and so cannot be played. */
export function checkIndices({ scan, cores, traits }: Program, findings: RuleFindings): number[] {
  const { loop } = scan;
  const unplayable: number[] = [];
  const modules = new RowTally();
  const waveforms = new RowTally();
  for (let row = 1; row <= loop.rows; row++) {
    const module = valueAt(loop, row, COLUMN.module);
    if (module === 0 && traits.segmented) continue;
    const waveform = loop.columns > COLUMN.waveform ? valueAt(loop, row, COLUMN.waveform) : 1;
    const core = cores[module - 1];
    if (core?.mod.waveforms[waveform - 1]) continue;
    (core ? waveforms : modules).add(row);
    unplayable.push(row);
  }
  findings.addRows(modules, (row) => ({
    rule: 'module-index',
    severity: 'error',
    message: `there is no module ${valueAt(loop, row, COLUMN.module)}: the list has ${counted(cores.length, 'module')}`,
    remedy: `use a module from 1 to ${cores.length}${traits.segmented ? ', or 0 for a delay' : ''}`,
  }));
  findings.addRows(waveforms, (row) => {
    const { file, mod } = cores[valueAt(loop, row, COLUMN.module) - 1];
    return {
      rule: 'waveform-index',
      severity: 'error',
      message: `there is no waveform ${valueAt(loop, row, COLUMN.waveform)}: ${file} has ${counted(mod.waveforms.length, 'waveform')}`,
      remedy: `use a waveform from 1 to ${mod.waveforms.length} in column ${COLUMN.waveform + 1}`,
    };
  });
  return unplayable;
}

export function checkScaledValues({ scan, cores }: Program, findings: RuleFindings): void {
  const { loop } = scan;
  const { values, columns } = loop;
  const rotation = columns > COLUMN.matrix ? MATRIX : [COLUMN.rotation];
  const applying = cores.map(({ kind }) => ({
    scaled: [...AMPLITUDES[kind], ...PHASES[kind], ...rotation],
    amplitudes: AMPLITUDES[kind].length,
  }));
  const beyond = new ColumnTally();
  const odd = new ColumnTally();
  for (let row = 1, at = 0; row <= loop.rows; row++, at += columns) {
    const use = applying[values[at + COLUMN.module] - 1];
    if (!use) continue;
    for (let i = 0; i < use.scaled.length; i++) {
      const column = use.scaled[i];
      const value = values[at + column];
      if (!(Math.abs(value) <= LARGEST)) beyond.addColumn(row, column);
      else if (i < use.amplitudes && value & 1) odd.addColumn(row, column);
    }
  }
  findings.addRows(beyond, () => ({
    rule: 'value-range',
    severity: 'error',
    message: `${beyond.describe(loop)}, beyond ±${LARGEST}`,
    remedy: `scale amplitudes to ±${FULL_SCALE}, and wrap angles to ±π (±${FULL_SCALE})`,
  }));
  findings.addRows(odd, () => ({
    rule: 'odd-value',
    severity: 'warning',
    message: `${odd.describe(loop)}, and the hardware takes only even amplitudes`,
    remedy: 'round amplitudes to even numbers: 2*round(x/2)',
  }));
}

export function checkTextra({ scan, traits }: Program, findings: RuleFindings): void {
  const { loop } = scan;
  const [negative, long, offRaster, dropped] = [0, 1, 2, 3].map(() => new RowTally());
  const textraOf = (row: number): number => valueAt(loop, row, COLUMN.textra);
  for (let row = 1; row <= loop.rows; row++) {
    const textraUs = textraOf(row);
    if (traits.segmented && valueAt(loop, row, COLUMN.module) !== 0) {
      if (textraUs !== 0) dropped.add(row);
      continue;
    }
    if (textraUs < 0) negative.add(row);
    else if (textraUs % RASTER_US !== 0) offRaster.add(row);
    if (textraUs > LONGEST_US) long.add(row);
  }
  findings.addRows(negative, (row) => ({
    rule: 'value-range',
    severity: 'error',
    message: `textra (column ${COLUMN.textra + 1}) is negative, ${whole(textraOf(row))} µs`,
    remedy: 'the TE or TR that you ask for is shorter than the modules allow: lengthen it, or shorten them',
  }));
  findings.addRows(long, (row) => ({
    rule: 'interpreter-limit',
    severity: 'warning',
    message: `textra is ${whole(textraOf(row))} µs, more than the interpreter's 32-bit integers hold`,
    remedy: 'spread the wait over several rows',
  }));
  findings.addRows(dropped, (row) => ({
    rule: 'textra-dropped',
    severity: 'note',
    message: `textra is ${whole(textraOf(row))} µs, but version 6 waits only in a row of module 0`,
    remedy: 'put the wait in a delay row of its own, and list that in its segment',
  }));
  findings.addRows(offRaster, (row) => ({
    rule: 'off-raster',
    severity: 'note',
    message: `textra is ${whole(textraOf(row))} µs, no multiple of ${RASTER_US} µs`,
    remedy: `round it to a multiple of ${RASTER_US}`,
  }));
}
