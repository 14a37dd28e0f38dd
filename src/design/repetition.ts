import type { Core } from '../interpreter/createseq.js';
import { RASTER_US } from '../scan/constants.js';
import { V2B_MOST } from '../scan/limits.js';
import { demandFields, demandNumber, refuse } from './arguments.js';
import { centreUsOf, type Row } from './row.js';

/** Rows that are timed together. Times are met to the nearest 4 µs, by waits at the ends of rows. */
export interface Repetition {
  rows: readonly Row[];
  /** From the centre of the first RF row to the echo of the first DAQ row after it. Default: the minimum. */
  teUs?: number;
  /** The duration of all the rows. Default: the minimum. */
  trUs?: number;
}

interface Target {
  name: string;
  us: number;
}

const nearestRaster = (us: number): number => RASTER_US * Math.round(us / RASTER_US);

/** The `textra` that comes closest to making a row last `wantedUs`. Some profiles lengthen a short one. */
function textraFor({ rowUs }: Core, wantedUs: number): number {
  const longUs = 1000;
  const textraUs = Math.max(nearestRaster(wantedUs - rowUs(longUs) + longUs), 0);
  return Math.abs(rowUs(0) - wantedUs) <= Math.abs(rowUs(textraUs) - wantedUs) ? 0 : textraUs;
}

/** The times that rows must meet, by their index, and the index of the row that they run from. */
function targetsOf(
  { rows, teUs }: Repetition,
  place: string,
): { origin: number; targets: Map<number, Target> } {
  const origin = rows.findIndex(({ module }) => module.kind === 'rf');
  const targets = new Map<number, Target>();
  const aim = (index: number, name: string, us: number, remedy: string): void => {
    if (origin < 0 || index <= origin)
      refuse(`${name} in ${place} has no RF row to run from or no row to run to`, remedy);
    if (targets.has(index)) refuse(`${place} gives one row both teUs and atUs`, 'leave one out');
    targets.set(index, { name, us });
  };
  rows.forEach(({ module, atUs }, index) => {
    if (atUs !== undefined)
      aim(index, `atUs of ${module.file}`, atUs, 'put an RF row before it, in one repetition');
  });
  if (teUs !== undefined) {
    const readout = rows.findIndex(({ module }, index) => index > origin && module.kind === 'daq');
    aim(readout, 'teUs', teUs, 'give an RF row and then a DAQ row');
  }
  return { origin, targets };
}

/** Each row's `textra`. `cores` are the rows' modules as the interpreter times them. */
export function waitsOf(repetition: Repetition, cores: Core[], place: string): number[] {
  demandFields(place, repetition, ['rows', 'teUs', 'trUs']);
  const { rows, trUs } = repetition;
  if (rows.length === 0) refuse(`${place} has no rows`, 'give at least one');
  const { origin, targets } = targetsOf(repetition, place);
  const waits = rows.map(({ delayUs = 0 }) => nearestRaster(delayUs));

  /** Lengthens a row so that a time of `leastUs` meets its target, and gives the time that this adds. */
  const stretch = (index: number, leastUs: number, { name, us }: Target): number => {
    const minimumUs = Math.ceil(leastUs);
    demandNumber(`${name} in ${place}`, us);
    if (us < leastUs - RASTER_US / 2) {
      refuse(
        `${name} in ${place} is ${us} µs, and the minimum is ${minimumUs} µs`,
        `ask for ${minimumUs} µs or more, or shorten the modules`,
      );
    }
    const { rowUs } = cores[index];
    const beforeUs = rowUs(waits[index]);
    waits[index] = Math.max(waits[index], textraFor(cores[index], beforeUs + us - leastUs));
    return rowUs(waits[index]) - beforeUs;
  };

  let clockUs = 0;
  let originUs = 0;
  rows.forEach((row, index) => {
    const centreUs = clockUs + cores[index].gradientStartUs + centreUsOf(row);
    const target = targets.get(index);
    if (index === origin) originUs = centreUs;
    if (target) clockUs += stretch(index - 1, centreUs - originUs, target);
    clockUs += cores[index].rowUs(waits[index]);
  });
  if (trUs !== undefined) stretch(rows.length - 1, clockUs, { name: 'trUs', us: trUs });
  if (waits.some((us) => us > V2B_MOST.integer)) {
    refuse(
      `a wait in ${place} is past the interpreter's ${V2B_MOST.integer} µs`,
      'spread it over several rows',
    );
  }
  return waits;
}
