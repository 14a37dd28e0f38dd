// Compares the triggers of two scans, each by its place among the pulses.
import { figure } from '../checks/format.js';
import type { RowsAt } from './gradients.js';
import type { DiffTolerances, NoteDifference } from './model.js';
import type { Playback, PlayedTrigger } from './playback.js';

interface PlacedTrigger {
  row: number;
  /** The pulses that have started before it, and the time since the last of them, or since the first. */
  pulses: number;
  sinceUs: number;
}

function placed(triggers: PlayedTrigger[], startsUs: number[]): PlacedTrigger[] {
  let pulses = 0;
  return triggers.map(({ row, atUs }) => {
    while (startsUs[pulses] < atUs) pulses++;
    return { row, pulses, sinceUs: atUs - (startsUs[Math.max(pulses - 1, 0)] ?? 0) };
  });
}

export function compareTriggers(
  a: Playback,
  b: Playback,
  { timeUs }: DiffTolerances,
  at: (rows: RowsAt) => NoteDifference,
): void {
  for (const type of ['input', 'output'] as const) {
    const [xs, ys] = [a, b].map(({ triggers, pulses }) => placed(triggers[type], pulses.startsUs));
    for (let i = 0, j = 0; i < xs.length || j < ys.length;) {
      const [x, y] = [xs.at(i), ys.at(j)];
      const note = at([x?.row, y?.row]);
      if (x && y && x.pulses === y.pulses) {
        const lateUs = y.sinceUs - x.sinceUs;
        // An input comes when the heart beats, so its time shows in that of the next pulse.
        if (type === 'output' && Math.abs(lateUs) > timeUs)
          note(
            'trigger',
            0,
            () =>
              `the trigger output comes ${figure(Math.abs(lateUs), 7)} µs ${lateUs > 0 ? 'later' : 'earlier'} in b`,
          );
        [i, j] = [i + 1, j + 1];
        continue;
      }
      const inA = x !== undefined && (!y || x.pulses < y.pulses);
      const [own, other] = inA ? [x.row, b] : [y!.row, a];
      const beside = other.pulses.rows.at((inA ? x : y!).pulses);
      const what = type === 'input' ? 'waits for a heartbeat' : 'sends a trigger';
      at(inA ? [own, beside] : [beside, own])('trigger', 0, () => `only ${inA ? 'a' : 'b'} ${what} here`);
      if (inA) i++;
      else j++;
    }
  }
}
