import type { Diagnostic } from '../diagnostic.js';
import { Findings } from '../findings.js';
import { counted, encodeText } from '../text.js';
import { countedRows, integersOf, mostlyNumbers } from './lines.js';

/** Reads cores.txt: the module numbers of each segment, with 0 for a delay. */
export function readCores(bytes: Uint8Array, file = 'cores.txt', warnings: Diagnostic[] = []): number[][] {
  const findings = new Findings(file);
  const segments = countedRows(bytes, 'segment', mostlyNumbers, findings).map((line) => {
    const [count, ...modules] = integersOf(line, findings) ?? [];
    if (count !== undefined && (count !== modules.length || count === 0)) {
      const message = `the segment gives ${counted(count, 'module')}, and lists ${modules.length}`;
      findings.syntax(
        'length',
        message,
        'give the number of modules, 1 or more, and then their numbers',
        line.number,
      );
    }
    return modules;
  });
  findings.close(warnings);
  return segments;
}

/** Writes cores.txt. */
export function writeCores(segments: readonly (readonly number[])[]): Uint8Array {
  const rows = segments.map((modules) => `${[modules.length, ...modules].join('\t')}\n`);
  return encodeText(`Total number of cores\n${segments.length}\nnmodules modIds...\n${rows.join('')}`);
}
