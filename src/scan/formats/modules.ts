import type { Diagnostic } from '../diagnostic.js';
import { Findings } from '../findings.js';
import type { Module, ScanVersion } from '../model.js';
import { counted, encodeText } from '../text.js';
import { countedRows, integersOf, isNumber, mostlyNumbers, type Line } from './lines.js';

/** One line of modules.txt. */
export type ModuleEntry = Omit<Module, 'mod'>;

const NO_TRIGGER = -1;

function isRow([name, ...values]: string[]): boolean {
  if (/\.(mod|wav)$/i.test(name)) return values.some(isNumber);
  return !isNumber(name) && values.length >= 3 && mostlyNumbers(values);
}

function entryOf(line: Line, version: ScanVersion | undefined, findings: Findings): ModuleEntry | undefined {
  const { fields, number } = line;
  if (fields.length !== 4 && fields.length !== 5) {
    const remedy = 'give a file name without spaces, the duration in µs, hasRF and hasDAQ';
    findings.syntax('columns', `the line has ${counted(fields.length, 'column')}, not 4`, remedy, number);
    return undefined;
  }
  if (fields.length === 5 && version !== undefined && version < 5) findings.misread('fifthColumn', number);
  const values = integersOf(line, findings, 1);
  if (!values) return undefined;
  const [durationUs, rf, daq, triggerUs = NO_TRIGGER] = values;
  if (![rf, daq].every((flag) => flag === 0 || flag === 1)) {
    findings.syntax('flag', `hasRF and hasDAQ are ${rf} and ${daq}`, 'give 0 or 1 for each', number);
  }
  const trigger = triggerUs < 0 ? {} : { triggerUs };
  return { file: fields[0], durationUs, hasRf: rf === 1, hasDaq: daq === 1, ...trigger, line: number };
}

/** Reads modules.txt. Warnings are added to `warnings`, with those that depend on the `version` if it is given. */
export function readModules(
  bytes: Uint8Array,
  file = 'modules.txt',
  warnings: Diagnostic[] = [],
  version?: ScanVersion,
): ModuleEntry[] {
  const findings = new Findings(file);
  const entries = countedRows(bytes, 'module', isRow, findings).flatMap(
    (line) => entryOf(line, version, findings) ?? [],
  );
  findings.close(warnings);
  return entries;
}

/** Writes modules.txt. The fifth column, the trigger's time, is for version 5 on. */
export function writeModules(
  modules: readonly ModuleEntry[],
  withTriggers = modules.some(({ triggerUs }) => triggerUs !== undefined),
): Uint8Array {
  const columns = withTriggers ? 5 : 4;
  const rows = [
    ['fname', 'duration(us)', 'hasRF?', 'hasDAQ?', 'trigpos'],
    ...modules.map((m) => [
      m.file,
      m.durationUs,
      Number(m.hasRf),
      Number(m.hasDaq),
      m.triggerUs ?? NO_TRIGGER,
    ]),
  ].map((row) => `${row.slice(0, columns).join('\t')}\n`);
  return encodeText(`Total number of unique cores\n${modules.length}\n${rows.join('')}`);
}
