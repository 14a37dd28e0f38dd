// How far the spins' k strays from the designed one, along the pathway that each readout reads.
import type { Program } from '../interpreter/predownload.js';
import { acquires, shots, type Shot } from '../interpreter/startseq.js';
import type { SampleWindow } from '../interpreter/windows.js';
import { AXES, transposed } from '../math/vector.js';
import { prescriptionOf } from '../physics/gradients.js';
import { fieldMaker, LINEAR_TERMS, timesFrom } from '../physics/imperfections/field.js';
import { momentsAt } from '../physics/moments.js';
import { feltRows, trackMaker } from '../physics/played.js';
import { tracker, type Echo } from './tracker.js';

/** A row that reads an echo. */
export interface StrayingRow {
  shot: SampleWindow['shot'];
  echo: Echo;
  /** Each term's moment less the nominal one, on the physical axes, at rising times of the row. */
  at: (timesUs: Float64Array, second?: boolean) => Float64Array[];
}

/**
 * Follows what the scanner plays beyond the nominal gradient, for an object at rest. With terms beyond the linear
 * ones, that includes the concomitant field. `rows` may start in mid-scan, once a few TRs can settle it.
 */
export function* strayingRows(
  program: Program,
  terms = LINEAR_TERMS,
  rows: Iterable<Shot> = shots(program),
): Generator<StrayingRow> {
  const { rotationDeg, concomitant } = program.settings;
  const settings = {
    ...program.settings,
    motion: undefined,
    concomitant: concomitant && terms.length > LINEAR_TERMS.length,
  };
  const fieldOf = fieldMaker(settings, terms);
  const nominalOf = trackMaker({ rotationDeg });
  // Since the first row's start: at this row's start, and at any time in it.
  let before = terms.map(() => 0);
  let totalAt: (us: number) => number[];
  const track = tracker(program, (pulse) => totalAt(pulse.centreUs));

  for (const row of feltRows(program, rows)) {
    const { shot, fromUs, toUs } = row;
    const [field, nominal] = [fieldOf(row), nominalOf(shot)];
    const since = (timesUs: Float64Array, start: number[]): Float64Array[] => {
      const designed = momentsAt(nominal, fromUs, timesUs);
      const moments = field(timesUs);
      moments.forEach((moment, m) => {
        for (let i = 0; i < moment.length; i++)
          moment[i] += start[m] - (m < designed.length ? designed[m][i] : 0);
      });
      return moments;
    };
    const start = before;
    totalAt = (us) => since(Float64Array.of(us), start).map(([value]) => value);
    const { echo } = track(shot);
    before = totalAt(toUs);
    if (!echo || !acquires(shot)) continue;
    const at: StrayingRow['at'] = (timesUs, second) => {
      const origin = ((second && echo.second) || echo).strayOrigin!;
      return since(
        timesUs,
        start.map((value, m) => value - origin[m]),
      );
    };
    yield { shot, echo, at };
  }
}

type EvenSamples = Pick<SampleWindow, 'firstSampleUs' | 'dwellUs' | 'samples'>;

/** Turns the nominal k of some samples, as `windowTrajectory` gives it on the scan's own axes, into the played one. */
export function addStray(
  k: Float64Array,
  { settings }: Program,
  row: StrayingRow,
  { firstSampleUs, dwellUs, samples }: EvenSamples,
  second?: boolean,
): void {
  const back = transposed(prescriptionOf(settings));
  const [x, y, z] = row.at(timesFrom(firstSampleUs, dwellUs, samples), second);
  for (const axis of AXES)
    for (let i = 0; i < samples; i++)
      k[3 * i + axis] += back[3 * axis] * x[i] + back[3 * axis + 1] * y[i] + back[3 * axis + 2] * z[i];
}

/** Gives any row's stray by its number. Unless it `keeps` those that it has passed, ask for them in order. */
export function strayFinder(program: Program, keeps: boolean): (row: number) => StrayingRow | undefined {
  const rows = strayingRows(program);
  const found = new Map<number, StrayingRow>();
  let reached = 0;
  return (row) => {
    while (reached < row) {
      const next = rows.next();
      if (!keeps) found.clear();
      reached = next.done ? Infinity : next.value.shot.row;
      if (!next.done) found.set(reached, next.value);
    }
    return found.get(row);
  };
}
