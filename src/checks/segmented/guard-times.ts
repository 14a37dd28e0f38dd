// RF events, ADC events and variable delays share one control bus, so the times that they hold it must not overlap.
import { GUARD_US, pge2Timing, type Pge2Timing } from '../../interpreter/pge2/timing.js';
import type { Program } from '../../interpreter/predownload.js';
import { COLUMN, nameOfRow } from '../../scan/columns.js';
import { VARIABLE_DELAY, type BaseBlock, type SegmentedLoop } from '../../scan/pge2.js';
import { figure } from '../format.js';
import { columnAt, type InstanceRows, type RowFaults } from './instances.js';

/** On the instance's clock, which starts with its first block. */
interface Guard {
  what: 'RF pulse' | 'ADC event' | 'variable delay';
  row: number;
  fromUs: number;
  toUs: number;
}

function addGuards(
  guards: Guard[],
  { rf, adc }: BaseBlock,
  row: number,
  startUs: number,
  timing: Pge2Timing,
): void {
  if (rf) {
    const onUs = startUs + rf.delayUs + timing.rfWaitUs;
    guards.push({
      what: 'RF pulse',
      row,
      fromUs: onUs - GUARD_US.beforeRf,
      toUs: onUs + rf.lengthUs + GUARD_US.afterRf,
    });
  }
  if (adc) {
    const onUs = startUs + adc.delayUs + timing.adcWaitUs;
    guards.push({
      what: 'ADC event',
      row,
      fromUs: onUs - GUARD_US.beforeAdc,
      toUs: onUs + adc.samples * adc.dwellUs,
    });
  }
}

const micro = (us: number): string => figure(us, 7);

export function checkGuardTimes(
  program: Program,
  segmented: SegmentedLoop,
  instances: InstanceRows[],
  faults: RowFaults,
): void {
  const { loop } = program.scan;
  const { baseBlocks, baseIds, segments } = segmented;
  const blocks = loop.blocks!;
  const timing = pge2Timing(program.settings);
  const varies = segments.map((segment) => segment.baseIds.includes(VARIABLE_DELAY));
  const nameOf = ({ what, row }: Guard): string => `the ${what} of ${nameOfRow(loop, row)}`;

  const judge = (guard: Guard, before: Guard | undefined, lengthUs: number): void => {
    const { what, row, fromUs, toUs } = guard;
    // Two waits can overlap only where one is too short, which has its own rule.
    if (before && fromUs < before.toUs && !(what === 'variable delay' && before.what === what)) {
      faults.add(`${before.what} then ${what}`, row, () => ({
        rule: 'pge2-guard-time',
        severity: 'error',
        message: `with their guard times, ${nameOf(guard)} starts ${micro(fromUs)} µs into its instance, but ${nameOf(before)} lasts until ${micro(before.toUs)} µs`,
        remedy: `put ${micro(before.toUs - fromUs)} µs more between them, in a block of constant length`,
      }));
    }
    if (what === 'variable delay') return;
    if (toUs > lengthUs) {
      faults.add(`${what} ends`, row, () => ({
        rule: 'pge2-segment-end',
        severity: 'error',
        message: `with its ${what === 'RF pulse' ? 'wait and ring-down' : 'wait'}, ${nameOf(guard)} ends at ${micro(toUs)} µs in a segment of ${micro(lengthUs)} µs`,
        remedy: `lengthen the segment by ${micro(4 * Math.ceil((toUs - lengthUs) / 4))} µs after it`,
      }));
    }
    if (fromUs < -timing.deadUs) {
      faults.add(`${what} starts`, row, () => ({
        rule: 'pge2-segment-start',
        severity: 'warning',
        message: `the dead time of ${nameOf(guard)} starts ${micro(-fromUs)} µs before the first block, where the instance has ${timing.deadUs} µs, which presumably fails`,
        remedy: `delay it by ${micro(-fromUs - timing.deadUs)} µs`,
      }));
    }
  };

  /** Instances that had no fault, by their segment and their variable delays. */
  const sound = new Set<string>();
  for (const { segment, first, end, isTemplate } of instances) {
    if (!isTemplate && !varies[segment - 1]) continue;
    let key = `${segment}`;
    for (let row = first; row < end; row++)
      if (baseIds[row - 1] === VARIABLE_DELAY) key += ` ${columnAt(loop, row, COLUMN.textra)}`;
    if (sound.has(key)) continue;
    const faultsBefore = faults.count;
    const guards: Guard[] = [];
    let clockUs = 0;
    for (let row = first; row < end; row++) {
      const id = baseIds[row - 1];
      if (row > first && blocks[row - 2] === blocks[row - 1]) continue;
      if (id === VARIABLE_DELAY)
        guards.push({ what: 'variable delay', row, fromUs: clockUs, toUs: clockUs + GUARD_US.wait });
      if (id > 0) addGuards(guards, baseBlocks[id - 1], row, clockUs, timing);
      clockUs += id > 0 ? baseBlocks[id - 1].durationUs : columnAt(loop, row, COLUMN.textra);
    }
    let latest: Guard | undefined;
    for (const guard of guards.sort((a, b) => a.fromUs - b.fromUs)) {
      judge(guard, latest, clockUs);
      if (!latest || guard.toUs > latest.toUs) latest = guard;
    }
    if (faults.count === faultsBefore) sound.add(key);
  }
}
