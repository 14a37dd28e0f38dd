// Compares the physical gradients of two scans, sample by sample. Where both are silent, one may wait longer.
import { AXES as AXIS_NAMES, figure, whole } from '../checks/format.js';
import type { PlacedRow } from '../checks/played.js';
import { waveformOf } from '../interpreter/fields.js';
import { countUpTo } from '../math/lists.js';
import { remembered } from '../math/memo.js';
import {
  CYCLES_PER_MM_PER_GAUSS_PER_CM_US,
  MT_PER_M_PER_GAUSS_PER_CM,
  RASTER_US,
} from '../scan/constants.js';
import type { Waveform } from '../scan/model.js';
import type { DiffTolerances } from './model.js';

/** The gradients of some rows between two times, in whole µs. Outside those they count as off. */
export interface GradientSpan {
  rows: readonly PlacedRow[];
  fromUs: number;
  toUs: number;
}

/** The rows of both scans that play at a time, where any does. */
export type RowsAt = [a: number | undefined, b: number | undefined];

export interface GradientListener {
  differs(rows: RowsAt, mtPerM: number, message: () => string): void;
  /** The same gradient starts in b at a's time + `shiftUs`. */
  moves(rows: RowsAt, shiftUs: number): void;
}

/** A time in which each scan stays in one row, or in none. It is on a's clock, and b's is `shiftUs` ahead. */
interface Overlap {
  a?: PlacedRow;
  b?: PlacedRow;
  fromUs: number;
  toUs: number;
  shiftUs: number;
}

/** For each logical axis: a's peak, the factor that takes a nearest to b, and the most by which b then differs. */
type Likeness = { peak: number; factor: number; rest: number }[];

const SILENT: GradientSpan = { rows: [], fromUs: 0, toUs: 0 };
const MOST_REMEMBERED = 65_536;
const CYCLES_PER_M = 1000 * CYCLES_PER_MM_PER_GAUSS_PER_CM_US;

/** The row that plays at a time, and when that changes. */
function rowAt({ rows, fromUs, toUs }: GradientSpan, us: number): [PlacedRow | undefined, number] {
  if (us >= toUs) return [undefined, Infinity];
  if (us < fromUs) return [undefined, fromUs];
  const row = rows.at(countUpTo(rows, us, ({ endUs }) => endUs));
  if (!row || row.startUs > us) return [undefined, Math.min(row?.startUs ?? toUs, toUs)];
  return [row, Math.min(row.endUs, toUs)];
}

/** In G/cm, into `into`. Gives the time at which the sample ends. */
function sample(row: PlacedRow | undefined, us: number, into: Float64Array): number {
  if (!row) {
    into[0] = into[1] = into[2] = 0;
    return Infinity;
  }
  const { matrix: m, startUs } = row;
  const { gx, gy, gz } = waveformOf(row.shot);
  const i = Math.floor((us - startUs) / RASTER_US);
  for (let axis = 0; axis < 3; axis++)
    into[axis] = m[3 * axis] * gx[i] + m[3 * axis + 1] * gy[i] + m[3 * axis + 2] * gz[i];
  return startUs + (i + 1) * RASTER_US;
}

function samplesOf(
  row: PlacedRow | undefined,
  fromUs: number,
  toUs: number,
): [Waveform | undefined, number, number] {
  if (!row) return [undefined, 0, 0];
  const first = Math.floor((fromUs - row.startUs) / RASTER_US);
  return [waveformOf(row.shot), first, Math.ceil((toUs - row.startUs) / RASTER_US) - first];
}

function likenessOf(
  a: Waveform | undefined,
  firstA: number,
  b: Waveform | undefined,
  firstB: number,
  count: number,
): Likeness {
  return (['gx', 'gy', 'gz'] as const).map((axis) => {
    const x = a?.[axis].subarray(firstA, firstA + count) ?? new Int16Array(count);
    const y = b?.[axis].subarray(firstB, firstB + count) ?? new Int16Array(count);
    const top = x.reduce((at, value, i) => (Math.abs(value) > Math.abs(x[at]) ? i : at), 0);
    const factor = x[top] ? y[top] / x[top] : 0;
    const rest = y.reduce((most, value, i) => Math.max(most, Math.abs(value - factor * x[i])), 0);
    return { peak: Math.abs(x[top]), factor, rest };
  });
}

export class GradientComparer {
  /** In G/cm, and in G/cm × µs. */
  private readonly most: number;
  private readonly mostArea: number;
  private readonly ids = new Map<Waveform | undefined, number>();
  private readonly likenesses = new Map<string, Likeness>();
  private readonly ga = new Float64Array(3);
  private readonly gb = new Float64Array(3);
  /** The running area of b − a. */
  private readonly area = new Float64Array(3);

  constructor(
    { gradientMtPerM, kPerM }: DiffTolerances,
    private readonly listener: GradientListener,
  ) {
    this.most = gradientMtPerM / MT_PER_M_PER_GAUSS_PER_CM;
    this.mostArea = kPerM / CYCLES_PER_M;
  }

  /** The spans start together. If they are `elastic`, a pause may be longer in one. */
  compare(a: GradientSpan, b: GradientSpan, elastic: boolean): void {
    let [us, shiftUs] = [a.fromUs, b.fromUs - a.fromUs];
    for (;;) {
      const found = this.mismatch(a, b, us, shiftUs, this.mostArea);
      if (!found) return;
      const restarts = elastic && this.restarts(a, b, found);
      if (restarts) {
        [us, shiftUs] = [restarts[0].fromUs, restarts[1].fromUs - restarts[0].fromUs];
        this.listener.moves([restarts[0].a?.shot.row, restarts[1].a?.shot.row], shiftUs);
      } else {
        this.report(found);
        us = found.toUs;
      }
    }
  }

  /** The rest of the overlap in which the gradients first differ. */
  private mismatch(
    a: GradientSpan,
    b: GradientSpan,
    fromUs: number,
    shiftUs: number,
    mostArea: number,
  ): Overlap | undefined {
    const { ga, gb, area, most } = this;
    area.fill(0);
    for (let us = fromUs; us < a.toUs || us + shiftUs < b.toUs;) {
      const [rowA, endA] = rowAt(a, us);
      const [rowB, endB] = rowAt(b, us + shiftUs);
      const overlap = { a: rowA, b: rowB, fromUs: us, toUs: Math.min(endA, endB - shiftUs), shiftUs };
      const bound = this.bound(overlap);
      if (bound <= most && bound * (overlap.toUs - us) <= mostArea / 10) us = overlap.toUs;
      while (us < overlap.toUs) {
        const nextUs = Math.min(sample(rowA, us, ga), sample(rowB, us + shiftUs, gb) - shiftUs, overlap.toUs);
        for (let axis = 0; axis < 3; axis++) {
          area[axis] += (gb[axis] - ga[axis]) * (nextUs - us);
          if (Math.abs(gb[axis] - ga[axis]) > most || Math.abs(area[axis]) > mostArea)
            return { ...overlap, fromUs: us };
        }
        us = nextUs;
      }
    }
    return undefined;
  }

  /** No sample differs by more than this. It costs the same for any length, once a pair of waveforms is known. */
  private bound({ a, b, fromUs, toUs, shiftUs }: Overlap): number {
    if (!a && !b) return 0;
    if (a && b && (b.startUs - shiftUs - a.startUs) % RASTER_US !== 0) return Infinity;
    const [x, firstA, countA] = samplesOf(a, fromUs, toUs);
    const [y, firstB, countB] = samplesOf(b, fromUs + shiftUs, toUs + shiftUs);
    const count = Math.max(countA, countB);
    if (this.likenesses.size > MOST_REMEMBERED) this.likenesses.clear();
    const likeness = remembered(
      this.likenesses,
      `${this.idOf(x)} ${firstA} ${this.idOf(y)} ${firstB} ${count}`,
      () => likenessOf(x, firstA, y, firstB, count),
    );
    let most = 0;
    for (let axis = 0; axis < 9; axis += 3) {
      let sum = 0;
      for (let j = 0; j < 3; j++) {
        const { peak, factor, rest } = likeness[j];
        const weight = b?.matrix[axis + j] ?? 0;
        sum += Math.abs((a?.matrix[axis + j] ?? 0) - factor * weight) * peak + Math.abs(weight) * rest;
      }
      most = Math.max(most, sum);
    }
    return most;
  }

  private idOf(waveform: Waveform | undefined): number {
    return remembered(this.ids, waveform, () => this.ids.size);
  }

  /** Where each gradient next comes on, if the mismatch is only that one of them is still in its pause. */
  private restarts(a: GradientSpan, b: GradientSpan, { fromUs, shiftUs }: Overlap): Overlap[] | undefined {
    const isOff = (span: GradientSpan, us: number): boolean => {
      sample(rowAt(span, us)[0], us, this.ga);
      return this.ga.every((value) => Math.abs(value) <= this.most);
    };
    if (!isOff(a, fromUs - 1) || !isOff(b, fromUs + shiftUs - 1)) return undefined;
    if (isOff(a, fromUs) === isOff(b, fromUs + shiftUs)) return undefined;
    const onA = this.mismatch(a, SILENT, fromUs, 0, Infinity);
    const onB = this.mismatch(b, SILENT, fromUs + shiftUs, 0, Infinity);
    if (!onA || !onB) return undefined;
    // A gradient that only one scan plays is no reason to slip.
    const rest = { ...a, toUs: rowAt(a, onA.fromUs)[1] };
    const next = this.mismatch(rest, b, onA.fromUs, onB.fromUs - onA.fromUs, Infinity);
    const pausesDiffer = b.toUs - shiftUs !== a.toUs;
    return pausesDiffer || !next || next.fromUs > onA.fromUs + 2 * RASTER_US ? [onA, onB] : undefined;
  }

  /** By the sample that differs most. */
  private report({ a, b, fromUs, toUs, shiftUs }: Overlap): void {
    const { ga, gb } = this;
    let worst = { size: -1, axis: 0, us: 0, inA: 0, inB: 0 };
    for (let us = fromUs; us < toUs;) {
      const nextUs = Math.min(sample(a, us, ga), sample(b, us + shiftUs, gb) - shiftUs);
      for (let axis = 0; axis < 3; axis++) {
        const size = Math.abs(gb[axis] - ga[axis]);
        if (size > worst.size) worst = { size, axis, us, inA: ga[axis], inB: gb[axis] };
      }
      us = nextUs;
    }
    this.listener.differs([a?.shot.row, b?.shot.row], worst.size * MT_PER_M_PER_GAUSS_PER_CM, () => {
      const [inA, inB] = [worst.inA, worst.inB].map((value) =>
        figure(Number((value * MT_PER_M_PER_GAUSS_PER_CM).toFixed(5)), 5),
      );
      const intoUs = a ? worst.us - a.startUs : worst.us + shiftUs - b!.startUs;
      const adds = worst.size > this.most ? '' : ', which adds up in k';
      return `g${AXIS_NAMES[worst.axis]} is ${inA} mT/m in a and ${inB} in b, ${whole(intoUs)} µs into the waveforms${adds}`;
    });
  }
}
