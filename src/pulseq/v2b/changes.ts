import { RASTER_US } from '../../scan/constants.js';
import type { Diagnostic } from '../../scan/diagnostic.js';
import { finding } from '../findings.js';
import { adcEndNs, NS_PER_US, RASTER_NS, type Block } from '../sequence.js';
import type { Span } from '../span.js';
import type { Role } from './roles.js';

/** A time that version 2b plays more than 4 µs differently from the file. */
export interface TimingChange {
  /**
   * `TE`: from the centre of an excitation to a row's echo, where k comes nearest the centre. `TR`: from one excitation to the next.
   * `spacing`: from a pulse to a refocusing pulse, or from a preparation pulse to the next pulse.
   */
  what: 'TE' | 'TR' | 'spacing';
  /** The block at which the time ends, and its line. */
  block: number;
  line: number;
  writtenUs: number;
  playedUs: number;
}

interface MovedTime {
  timeNs: number;
  shiftNs: number;
}

/** `echoUsOf` gives the time of a row's echo from the start of its waveforms, by the row's number. */
export function timingChanges(
  spans: Span[],
  shiftsNs: number[],
  roles: Map<Block, Role>,
  echoUsOf: (row: number) => number,
): TimingChange[] {
  const changes: TimingChange[] = [];
  const compare = (
    what: TimingChange['what'],
    { id, line }: Block,
    from: MovedTime | undefined,
    to: MovedTime,
  ): void => {
    const changeUs = from ? (to.shiftNs - from.shiftNs) / NS_PER_US : 0;
    if (!from || Math.abs(changeUs) <= RASTER_US) return;
    const writtenUs = Math.round((to.timeNs - from.timeNs) / NS_PER_US);
    changes.push({ what, block: id, line, writtenUs, playedUs: writtenUs + Math.round(changeUs) });
  };
  let excitation: MovedTime | undefined;
  let last: (MovedTime & { role?: Role }) | undefined;
  spans.forEach(({ pulses, readouts, startNs }, i) => {
    const shiftNs = shiftsNs[i];
    for (const pulse of pulses) {
      const now = { timeNs: pulse.startNs + pulse.rf.centreNs, shiftNs, role: roles.get(pulse) };
      if (now.role === 'refocusing' || last?.role === 'preparation') compare('spacing', pulse, last, now);
      if (now.role === 'excitation') {
        compare('TR', pulse, excitation, now);
        excitation = now;
      }
      last = now;
    }
    if (readouts.length === 0) return;
    const from = excitation ?? last;
    // Finding the echoes takes a pass over the scan, which one that keeps its times is spared.
    if (!from || Math.abs(shiftNs - from.shiftNs) <= RASTER_NS) return;
    const timeNs = startNs + echoUsOf(i + 1) * NS_PER_US;
    const reading = readouts.find((block) => timeNs <= block.startNs + adcEndNs(block.adc)) ?? readouts[0];
    compare('TE', reading, from, { timeNs, shiftNs });
  });
  return changes;
}

const WORDING = {
  TE: { name: 'TE', where: 'between the pulse and the readout' },
  TR: { name: 'TR', where: 'in each TR' },
  spacing: { name: 'the time between two pulses', where: 'between the pulses' },
} as const;

export function describeRange(valuesUs: number[], text: (us: number) => string): string {
  const [least, most] = [Math.min, Math.max].map((pick) => valuesUs.reduce((a, b) => pick(a, b)));
  return least === most ? text(least) : `${text(least)} to ${text(most)}`;
}

/** One warning for each kind of change, with its range where it has no single value. */
export function describeChanges(changes: TimingChange[], file: string): Diagnostic[] {
  const ms = (us: number): string => (us / 1000).toFixed(3);
  return Object.entries(WORDING).flatMap(([kind, { name, where }]) => {
    const own = changes.filter(({ what }) => what === kind);
    if (own.length === 0) return [];
    const written = describeRange(
      own.map(({ writtenUs }) => writtenUs),
      ms,
    );
    const played = describeRange(
      own.map(({ playedUs }) => playedUs),
      ms,
    );
    const byUs = own.map(({ writtenUs, playedUs }) => playedUs - writtenUs);
    const by = describeRange(byUs, (us) => `${us > 0 ? '+' : ''}${us}`);
    return finding(file, own, {
      rule: 'seq-timing',
      severity: 'warning',
      message: `${name} is written as ${written} ms and plays as ${played} ms (${by} µs): the delays leave no room for TOPPE's time between modules`,
      remedy: `design for the longer time, with a delay ${where}; --timing ideal plays the sequence as written`,
    });
  });
}
