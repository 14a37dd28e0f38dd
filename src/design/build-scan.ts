import type { Core } from '../interpreter/createseq.js';
import { predownload } from '../interpreter/predownload.js';
import { resolveSettings, type Settings } from '../interpreter/settings.js';
import { COLUMN, COLUMN_COUNT } from '../scan/columns.js';
import { V2B_MOST } from '../scan/limits.js';
import type { Loop, Scan } from '../scan/model.js';
import { formatCount } from '../scan/text.js';
import { refuse } from './arguments.js';
import { encodeModule } from './encode-module.js';
import type { ModuleDesign } from './module.js';
import { waitsOf, type Repetition } from './repetition.js';
import { encodeRow, type Row } from './row.js';

/** The scanner whose full scale the files take, and the timing under which TE and TR are met. The CVs go into timing.txt. */
export type BuildSettings = Pick<Settings, 'scanner' | 'timing' | 'cvs'>;

const REQUIRED = [
  ['tipdown.mod', 'rf', 'an RF'],
  ['readout.mod', 'daq', 'a DAQ'],
] as const;
const COLUMNS = COLUMN_COUNT[2];

function demandLoadable(modules: readonly ModuleDesign[]): void {
  if (modules.length > V2B_MOST.modules) {
    refuse(
      `there are ${modules.length} modules, and toppev2b holds ${V2B_MOST.modules}`,
      'make modules of one length into waveforms of one module',
    );
  }
  for (const [name, kind, what] of REQUIRED) {
    if (modules.some((module) => module.file === name && module.kind === kind)) continue;
    refuse(
      `toppev2b needs ${what} module named ${name}`,
      'give one that name, and put it in the list of modules',
    );
  }
  const names = modules.map(({ file }) => file.toLowerCase());
  const repeated = names.find((name, index) => names.indexOf(name) < index);
  if (repeated) refuse(`two modules are named ${repeated}`, 'rename one, or list it once');
}

function loopOf(values: Int32Array): Loop {
  const most = (column: number): number => {
    let found = 0;
    for (let at = column; at < values.length; at += COLUMNS) found = Math.max(found, values[at]);
    return found;
  };
  const slices = most(COLUMN.slice);
  return {
    rows: values.length / COLUMNS,
    columns: COLUMNS,
    values,
    // An odd number of slices can corrupt the scanner's data, so the last may stay empty.
    maxSlice: slices > 1 ? slices + (slices % 2) : slices,
    maxEcho: most(COLUMN.echo),
    maxView: most(COLUMN.view),
  };
}

function encodeLoop(modules: readonly ModuleDesign[], cores: Core[], loop: Iterable<Row | Repetition>): Loop {
  let values = new Int32Array(1024 * COLUMNS);
  let count = 0;
  for (const entry of loop) {
    const repetition = 'rows' in entry ? entry : { rows: [entry] };
    const { rows } = repetition;
    const first = count;
    if (first + rows.length > V2B_MOST.rows) {
      refuse(
        `there are more than the ${formatCount(V2B_MOST.rows)} rows that toppev2b holds`,
        'split the scan',
      );
    }
    const played = rows.map((row) => {
      const index = modules.indexOf(row.module);
      count++;
      if (index < 0) refuse(`the module of row ${count} is not in the list of modules`, 'add it to the list');
      if (count * COLUMNS > values.length) {
        const full = values;
        values = new Int32Array(2 * full.length);
        values.set(full);
      }
      values.set(encodeRow(row, index + 1, `row ${count} (${row.module.file})`), (count - 1) * COLUMNS);
      return cores[index];
    });
    waitsOf(repetition, played, `the repetition from row ${first + 1}`).forEach((textraUs, i) => {
      values[(first + i) * COLUMNS + COLUMN.textra] = textraUs;
    });
  }
  if (count === 0) refuse('the loop has no rows', 'give at least one');
  return loopOf(values.slice(0, count * COLUMNS));
}

/** A version 2b scan, from modules in the order of modules.txt and a loop of rows and repetitions. */
export function buildScan(
  modules: readonly ModuleDesign[],
  loop: Iterable<Row | Repetition>,
  settings: BuildSettings = {},
): Scan {
  demandLoadable(modules);
  const { scanner, cvs } = resolveSettings(settings);
  // The interpreter has one frame size for all DAQ modules.
  const frame = Math.max(...modules.map(({ kind, samples }) => (kind === 'daq' ? samples : 0)));
  const unplayed: Scan = {
    version: 2,
    modules: modules.map((design) =>
      encodeModule(design, scanner, design.kind === 'daq' ? frame : design.samples),
    ),
    loop: loopOf(new Int32Array()),
    timing: { ...cvs },
  };
  const { cores } = predownload(unplayed, settings);
  modules.forEach(({ file, durationUs }, index) => {
    const { minimumUs } = cores[index];
    if (durationUs === 0 || durationUs >= minimumUs) return;
    refuse(
      `durationUs of ${file} is ${durationUs} µs, and the minimum is ${minimumUs} µs`,
      'ask for more, or leave it out for the minimum',
    );
  });
  return { ...unplayed, loop: encodeLoop(modules, cores, loop) };
}
