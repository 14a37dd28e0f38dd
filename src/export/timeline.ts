// A scan as the blocks that it plays, each at its time. What lies between them is silence.
import { playsModule, waveformOf, type ModuleShot } from '../interpreter/fields.js';
import type { Program } from '../interpreter/predownload.js';
import { acquires, shots, waitsForTrigger } from '../interpreter/startseq.js';
import { best } from '../math/lists.js';
import { remembered } from '../math/memo.js';
import { fileNamesOf, lineOfRow } from '../scan/columns.js';
import { RASTER_US } from '../scan/constants.js';
import { formatCount, inputError } from '../scan/diagnostic.js';
import { Coherences, type PlayedPulse } from '../trajectory/coherences.js';
import { stretchesOf, type BlockStretch } from './stretches.js';

/** Times are on the scan's clock, less its waits for triggers. */
export interface TimedBlock {
  type: 'block';
  row: number;
  startUs: number;
  endUs: number;
  shot: ModuleShot;
  stretch: BlockStretch;
  /** The strongest in its RF event. Absent at an amplitude of 0. */
  pulse?: PlayedPulse;
}

export interface TimedMark {
  type: 'trigger-in' | 'trigger-out' | 'end';
  row: number;
  startUs: number;
  /** Of an output: from `startUs`, which is its row's start. */
  delayUs?: number;
}

/** In the order of the rows. A row's triggers come before its blocks. */
export function* timeline(program: Program): Generator<TimedBlock | TimedMark> {
  const { scan } = program;
  const coherences = new Coherences(program);
  const known = new Map<number, BlockStretch[]>();
  let [clockUs, last]: [number, TimedBlock?] = [0];
  for (const shot of shots(program)) {
    const { row } = shot;
    const rowUs = clockUs;
    clockUs += shot.durationUs;
    const pulses = coherences.play(shot);
    if (waitsForTrigger(program, row)) yield { type: 'trigger-in', row, startUs: rowUs };
    if (!playsModule(shot)) continue;
    const { core } = shot;
    if (shot.triggerOut && core.triggerUs !== undefined)
      yield { type: 'trigger-out', row, startUs: rowUs, delayUs: Math.min(core.triggerUs, shot.durationUs) };

    const key = 2 * (shot.waveform * program.cores.length + core.module) + Number(acquires(shot));
    for (const stretch of remembered(known, key, () => stretchesOf(core, waveformOf(shot), acquires(shot)))) {
      const { first, end, rf } = stretch;
      const startUs = rowUs + core.gradientStartUs + first * RASTER_US;
      if (last && startUs < last.endUs) {
        throw inputError(
          'export-overlap',
          `row ${formatCount(last.row)} still acquires as row ${formatCount(row)} starts to play, which no Pulseq block can do`,
          {
            file: fileNamesOf(scan).loop,
            line: lineOfRow(scan.loop, last.row),
            remedy: `make ${last.shot.core.file} as long as the frame, or give that row ${last.endUs - startUs} µs more`,
          },
        );
      }
      const own = rf ? pulses.filter(({ shape }) => shape.first < rf.end && shape.end > rf.first) : [];
      const pulse = best(own, ({ flipDeg }) => flipDeg);
      last = {
        type: 'block',
        row,
        startUs,
        endUs: startUs + (end - first) * RASTER_US,
        shot,
        stretch,
        pulse,
      };
      yield last;
    }
  }
  yield { type: 'end', row: scan.loop.rows, startUs: Math.max(clockUs, last?.endUs ?? 0) };
}
