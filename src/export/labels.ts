// A TOPPE scan's slots as Pulseq's labels.
import type { Program } from '../interpreter/predownload.js';
import { acquires, shots, type Receive } from '../interpreter/startseq.js';
import type { Labels } from '../scan/model.js';

/**
 * Gives the labels of a row that acquires. Views, echoes and slices count from 0, and what is added to a slot is an
 * average. What a later row overwrites is a dummy shot, unless half the rows are: then the scan repeats.
 */
export function labeller(program: Program, sliceLabel: 'SLC' | 'PAR'): (row: number, daq: Receive) => Labels {
  const { rows } = program.scan.loop;
  const [laps, averages] = [new Uint32Array(rows + 1), new Uint32Array(rows + 1)];
  const previous = new Uint32Array(rows + 1);
  const overwritten = new Uint8Array(rows + 1);
  const latest = new Map<string, number>();
  const least = { slice: 1, echo: 0, view: 1 };
  let [acquisitions, lost, adds] = [0, 0, false];
  for (const shot of shots(program)) {
    if (!acquires(shot)) continue;
    const { row, daq } = shot;
    acquisitions++;
    least.slice = Math.min(least.slice, daq.slice);
    least.echo = Math.min(least.echo, daq.echo);
    least.view = Math.min(least.view, daq.view);
    const slot = [daq.slice, daq.echo, daq.view].join();
    const before = latest.get(slot) ?? 0;
    latest.set(slot, row);
    if (before === 0) continue;
    if (daq.mode === 'add') {
      [previous[row], laps[row], averages[row], adds] = [before, laps[before], averages[before] + 1, true];
    } else {
      laps[row] = laps[before] + 1;
      for (let old = before; old > 0; old = previous[old], lost++) overwritten[old] = 1;
    }
  }
  const repeats = lost >= acquisitions / 2;
  return (row, { slice, echo, view }) => {
    const labels: Labels = { LIN: view - least.view, ECO: echo - least.echo };
    labels[sliceLabel] = slice - least.slice;
    if (adds) labels.AVG = averages[row];
    if (repeats) labels.REP = laps[row];
    else if (lost > 0) labels.OFF = overwritten[row];
    return labels;
  };
}
