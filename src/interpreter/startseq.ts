import { COLUMN } from '../scan/columns.js';
import type { Core } from './createseq.js';
import type { Program } from './program.js';
import type { Receive, Shot } from './shot.js';

export type { Receive, Shot, Transmit } from './shot.js';

/** Plays one row (from 1), with the previous one ending at `clockUs`. Nothing else carries over between rows. */
export const startseq = (program: Program, row: number, clockUs: number): Shot =>
  program.interpreter.startseq(program, row, clockUs);

/** Whether a row's samples are kept. */
export function acquires(shot: Shot): shot is Shot & { core: Core; daq: Receive } {
  return shot.daq !== undefined && shot.daq.mode !== 'off';
}

/** Whether a row starts on a heartbeat, even if it need not wait for one. */
export const waitsForTrigger = ({ scan: { loop } }: Program, row: number): boolean =>
  loop.columns > COLUMN.triggerIn && loop.values[(row - 1) * loop.columns + COLUMN.triggerIn] !== 0;

/** The scan, row by row, lazily. */
export function* shots(program: Program): Generator<Shot> {
  let clockUs = 0;
  for (let row = 1; row <= program.scan.loop.rows; row++) {
    const shot = startseq(program, row, clockUs);
    clockUs = shot.startUs + shot.durationUs;
    yield shot;
  }
}

/** The clock before each row and, last, the scan's duration: `startseq(program, row, clocks[row - 1])` plays any row. */
export function rowClocksUs(program: Program): Float64Array {
  const clocks = new Float64Array(program.scan.loop.rows + 1);
  for (const shot of shots(program)) clocks[shot.row] = shot.startUs + shot.durationUs;
  return clocks;
}
