import type { Shot } from '../../interpreter/startseq.js';
import { COLUMN } from '../../scan/columns.js';
import type { Loop } from '../../scan/model.js';
import type { PlayedPulse, PulseRole } from '../../trajectory/coherences.js';

/**
 * Cuts a scan into TRs. One begins with an excitation, or with the pulses that prepare for it. Where that module
 * plays with its RF off, as in a noise scan, one begins too. Give it every row, in order.
 */
export class TrCutter {
  private readonly starts = [1];
  /** The module that began the last TR: until an excitation, the first row's. */
  private opener: Shot['core'];
  private preparedAt?: number;
  private readSinceExcitation = true;
  /** The first row with a pulse or a DAQ window, and whether it is a pulse. */
  private firstActive?: { row: number; pulse: boolean };

  constructor(private readonly loop: Loop) {}

  add({ row, core, daq }: Shot, pulses: readonly PlayedPulse[]): void {
    if (row === 1) this.opener = core;
    if (daq !== undefined || pulses.length > 0) this.firstActive ??= { row, pulse: !daq };
    const has = (role: PulseRole): boolean => pulses.some((pulse) => pulse.role === role);
    if (has('excitation') || (core === this.opener && pulses.length === 0)) {
      const start = this.preparedAt ?? row;
      if (start > 1) this.starts.push(start);
      this.opener = core;
      this.preparedAt = undefined;
      this.readSinceExcitation = false;
    } else if (has('inversion') || has('saturation') || (has('off-resonant') && this.readSinceExcitation)) {
      this.preparedAt ??= row;
    } else if (daq) {
      this.preparedAt = undefined;
      this.readSinceExcitation = true;
    }
  }

  /** The first row of each TR. Rows that lead up to the first pulse, such as a trigger or a ramp, lead up to the others too. */
  finish(): Uint32Array {
    const { starts, firstActive, loop } = this;
    if (!firstActive?.pulse || firstActive.row !== starts[1]) return Uint32Array.from(starts);
    const leading = firstActive.row - 1;
    const moduleOf = (row: number): number => loop.values[(row - 1) * loop.columns + COLUMN.module];
    const ledUpTo = (start: number): boolean => {
      for (let row = 1; row <= leading; row++)
        if (moduleOf(row) !== moduleOf(start - leading + row - 1)) return false;
      return true;
    };
    return Uint32Array.from(starts.slice(1), (start, i) =>
      start - leading >= starts[i] && ledUpTo(start) ? start - leading : start,
    );
  }
}
