import { playsModule, waveformOf, type ModuleShot } from '../../interpreter/fields.js';
import { physicalMatrix, prescriptionOf } from '../../physics/gradients.js';
import { FULL_SCALE, MT_PER_M_PER_GAUSS_PER_CM, RASTER_US } from '../../scan/constants.js';
import type { Waveform } from '../../scan/model.js';
import { BoxTree } from './box-tree.js';
import { wrapPhase } from './pieces.js';
import type { RowRange, Timeline, TimeRange } from './timeline.js';

/** Where each channel's least value lies in a column. Its greatest follows it. */
export const CHANNEL = {
  gx: 0,
  gy: 2,
  gz: 4,
  b1: 6,
  pns: 8,
  daq: 10,
  phase: 12,
  receivePhase: 14,
} as const;
export type TraceChannel = keyof typeof CHANNEL;
export const COLUMN_SIZE = 16;

/** The values of the `daq` channel. */
export const DAQ = { off: 1, on: 2 } as const;

/** The extents of this many rows are kept, and of 4, 16, … times as many. */
const LEAST_GROUP_ROWS = 16;
const GROUP_GROWTH = 4;

/** The fields are 0 between rows, so their extents always hold 0. A phase has none until it is set. */
function emptyColumns(count: number): Float32Array {
  const columns = new Float32Array(count * COLUMN_SIZE);
  for (let at = 0; at < columns.length; at += COLUMN_SIZE) {
    columns[at + CHANNEL.phase] = columns[at + CHANNEL.receivePhase] = Infinity;
    columns[at + CHANNEL.phase + 1] = columns[at + CHANNEL.receivePhase + 1] = -Infinity;
  }
  return columns;
}

function include(columns: Float32Array, at: number, value: number): void {
  if (value < columns[at]) columns[at] = value;
  if (value > columns[at + 1]) columns[at + 1] = value;
}

function merge(columns: Float32Array, at: number, from: Float32Array, fromAt: number): void {
  for (let i = 0; i < COLUMN_SIZE; i += 2) {
    if (from[fromAt + i] < columns[at + i]) columns[at + i] = from[fromAt + i];
    if (from[fromAt + i + 1] > columns[at + i + 1]) columns[at + i + 1] = from[fromAt + i + 1];
  }
}

/** The samples of a run that overlap a time range, as [from, to). */
function overlap(startUs: number, samples: number, fromUs: number, toUs: number): [number, number] {
  return [
    Math.max(Math.floor((fromUs - startUs) / RASTER_US), 0),
    Math.min(Math.ceil((toUs - startUs) / RASTER_US), samples),
  ];
}

/** The least and greatest value of each channel in each column of a picture, at a cost that follows the columns. */
export class Envelopes {
  private readonly trees = new Map<Waveform, { gradient: BoxTree; rho: BoxTree }>();
  private readonly groups = new Map<number, { extents: Float32Array; known: Uint8Array }>();

  constructor(
    private readonly timeline: Timeline,
    private readonly rowPnsPercent: ArrayLike<number>,
    private readonly prescription = prescriptionOf(timeline.program.settings),
  ) {}

  /** Rows that together are narrower than a column count in the column that holds their middle. */
  columns({ fromUs, toUs }: TimeRange, count: number): Float32Array {
    const { clocksUs, rows } = this.timeline;
    const columns = emptyColumns(count);
    const columnUs = (toUs - fromUs) / count;
    const columnAt = (timeUs: number): number =>
      Math.min(Math.max(Math.floor((timeUs - fromUs) / columnUs), 0), count - 1);

    const visit = (start: number, size: number): void => {
      if (start >= rows) return;
      const startUs = clocksUs[start];
      const endUs = clocksUs[Math.min(start + size, rows)];
      if (endUs <= fromUs || startUs >= toUs) return;
      if (endUs - startUs <= columnUs && startUs >= fromUs && endUs <= toUs) {
        this.addRows(columns, columnAt((startUs + endUs) / 2) * COLUMN_SIZE, start, size);
      } else if (size > 1) {
        for (let i = 0; i < size; i += size / GROUP_GROWTH) visit(start + i, size / GROUP_GROWTH);
      } else {
        const shot = this.timeline.shot(start + 1);
        if (!playsModule(shot)) return;
        for (let column = columnAt(startUs); column <= columnAt(endUs); column++) {
          const leftUs = fromUs + column * columnUs;
          this.addShot(columns, column * COLUMN_SIZE, shot, leftUs, leftUs + columnUs);
        }
      }
    };
    let size = 1;
    while (size < rows) size *= GROUP_GROWTH;
    visit(0, size);
    return columns;
  }

  /** One column for all these rows. It keeps nothing, and most rows cost little as they cannot beat those before. */
  ofRows({ first, last }: RowRange): Float32Array {
    const column = emptyColumns(1);
    this.addEach(column, 0, first, last);
    return column;
  }

  private addRows(columns: Float32Array, at: number, start: number, size: number): void {
    const { rows } = this.timeline;
    if (size < LEAST_GROUP_ROWS) this.addEach(columns, at, start + 1, Math.min(start + size, rows));
    else merge(columns, at, this.groupExtents(start, size), (start / size) * COLUMN_SIZE);
  }

  private addEach(columns: Float32Array, at: number, first: number, last: number): void {
    for (let row = first; row <= last; row++) {
      const shot = this.timeline.shot(row);
      if (playsModule(shot)) this.addShot(columns, at, shot, -Infinity, Infinity);
    }
  }

  /** The table for groups of `size` rows, with the one at `start` filled in. */
  private groupExtents(start: number, size: number): Float32Array {
    const { rows } = this.timeline;
    let table = this.groups.get(size);
    if (!table) {
      const count = Math.ceil(rows / size);
      table = { extents: emptyColumns(count), known: new Uint8Array(count) };
      this.groups.set(size, table);
    }
    const group = start / size;
    if (!table.known[group]) {
      table.known[group] = 1;
      for (let part = start; part < Math.min(start + size, rows); part += size / GROUP_GROWTH) {
        this.addRows(table.extents, group * COLUMN_SIZE, part, size / GROUP_GROWTH);
      }
    }
    return table.extents;
  }

  private treesOf(waveform: Waveform): { gradient: BoxTree; rho: BoxTree } {
    let trees = this.trees.get(waveform);
    if (!trees) {
      const { gx, gy, gz, rho } = waveform;
      trees = { gradient: new BoxTree([gx, gy, gz]), rho: new BoxTree([rho[0]]) };
      this.trees.set(waveform, trees);
    }
    return trees;
  }

  private addShot(columns: Float32Array, at: number, shot: ModuleShot, fromUs: number, toUs: number): void {
    const { core, rf, daq, startUs } = shot;
    const { gradient, rho } = this.treesOf(waveformOf(shot));
    const [from, to] = overlap(startUs + core.gradientStartUs, core.mod.samples, fromUs, toUs);
    if (from < to) {
      const matrix = physicalMatrix(shot, this.prescription);
      const unit = MT_PER_M_PER_GAUSS_PER_CM;
      for (let axis = 0, i = at + CHANNEL.gx; axis < 3; axis++, i += 2) {
        columns[i] = -gradient.largest(matrix, 3 * axis, -unit, from, to, -columns[i]);
        columns[i + 1] = gradient.largest(matrix, 3 * axis, unit, from, to, columns[i + 1]);
      }
      include(columns, at + CHANNEL.pns, this.rowPnsPercent[shot.row - 1]);
    }

    const [open, close] = overlap(startUs + core.windowStartUs, core.windowSamples, fromUs, toUs);
    if (open >= close) return;
    if (rf && rf.amplitude !== 0) {
      const scale = [(rf.amplitude * core.b1MaxGauss) / FULL_SCALE];
      const peak = at + CHANNEL.b1 + 1;
      for (let sign = -1; sign <= 1; sign += 2) {
        const first = core.windowFirst;
        columns[peak] = rho.largest(scale, 0, sign, first + open, first + close, columns[peak]);
      }
      include(columns, at + CHANNEL.phase, wrapPhase(rf.phaseRad + (rf.amplitude < 0 ? Math.PI : 0)));
    }
    if (daq) {
      include(columns, at + CHANNEL.daq, daq.mode === 'off' ? DAQ.off : DAQ.on);
      if (daq.mode !== 'off') include(columns, at + CHANNEL.receivePhase, wrapPhase(daq.phaseRad));
    }
  }
}
