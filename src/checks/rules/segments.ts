import type { Program } from '../../interpreter/predownload.js';
import { COLUMN, fileNamesOf } from '../../scan/columns.js';
import { counted } from '../../scan/text.js';
import { RowTally, type RuleFindings } from '../findings.js';
import { valueAt } from './rows.js';

/** Version 6: consecutive rows must spell out the segment that they name. */
export function checkSegments({ scan, cores }: Program, findings: RuleFindings): void {
  const { loop, segments } = scan;
  if (!segments) return;
  const file = fileNamesOf(scan).cores ?? 'cores.txt';
  segments.forEach((modules, index) => {
    const missing = modules.find((module) => module !== 0 && !cores[module - 1]);
    if (missing === undefined) return;
    findings.add({
      rule: 'segment-order',
      severity: 'error',
      message: `segment ${index + 1} holds module ${missing}, but the list has ${counted(cores.length, 'module')}`,
      remedy: `use modules from 1 to ${cores.length}, or 0 for a delay`,
      file,
    });
  });

  const unknown = new RowTally();
  const misspelt = new RowTally();
  let firstFault = '';
  const fault = (row: number, segment: number, what: string): void => {
    firstFault ||= `segment ${segment} is modules ${segments[segment - 1].join(' ')}, but ${what}`;
    misspelt.add(row);
  };
  let played = 0;
  let sound = true;
  for (let row = 1; row <= loop.rows; row++) {
    const segment = valueAt(loop, row, COLUMN.segment);
    const modules = segments[segment - 1];
    if (!modules) {
      unknown.add(row);
      continue;
    }
    // After one fault the rest of the segment is out of step, and says nothing new.
    const module = valueAt(loop, row, COLUMN.module);
    if (sound && module !== modules[played]) {
      fault(row, segment, `this row, number ${played + 1} in it, plays module ${module}`);
      sound = false;
    }
    played++;
    if (played < modules.length && valueAt(loop, row + 1, COLUMN.segment) === segment) continue;
    if (sound && played < modules.length)
      fault(row, segment, `it ends here, after ${counted(played, 'row')}`);
    played = 0;
    sound = true;
  }
  findings.addRows(unknown, (row) => ({
    rule: 'segment-order',
    severity: 'error',
    message: `there is no segment ${valueAt(loop, row, COLUMN.segment)}: ${file} has ${counted(segments.length, 'segment')}`,
    remedy: `use a segment from 1 to ${segments.length} in column ${COLUMN.segment + 1}`,
  }));
  findings.addRows(misspelt, () => ({
    rule: 'segment-order',
    severity: 'error',
    message: firstFault,
    remedy: `write one row for each module of the segment, in the order of ${file}`,
  }));
}
