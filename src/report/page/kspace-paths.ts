import { playsModule } from '../../interpreter/fields.js';
import { frameOf } from '../../interpreter/windows.js';
import { GOLDEN } from '../../math/scalars.js';
import { times, vectorOf, type Vector3 } from '../../math/vector.js';
import { pathOf, windowTrajectory } from '../../physics/moments.js';
import { isDistorted } from '../../physics/played.js';
import { addStray, strayingRows } from '../../trajectory/played-k.js';
import { rowsAround } from '../diagram/played.js';
import type { RowRange, Timeline } from '../diagram/timeline.js';
import { K_UNIT, type Outline } from '../payload/outline.js';
import { cell } from '../payload/pack.js';

/** Points in k-space, in cycles/mm, to be joined by lines. */
export type KPolyline = Vector3[];

/** Points along a curve lie this many samples apart. */
const CURVE_STEP = 3;
const BUDGET = { rows: 30_000, points: 300_000 };

function follow(kAt: (place: number) => Vector3, first: number, end: number, straight: boolean): KPolyline {
  const steps = straight ? 1 : Math.max(Math.ceil((end - first) / CURVE_STEP), 1);
  return Array.from({ length: steps + 1 }, (_, i) => kAt(first + (i * (end - first)) / steps));
}

const greatestDivisor = (a: number, b: number): number => (b === 0 ? a : greatestDivisor(b, a % b));

/** The trajectory of any row that acquires. */
export class KPaths {
  constructor(
    private readonly timeline: Timeline,
    private readonly outline: Outline,
  ) {}

  acquires(row: number): boolean {
    return cell(this.outline.echoes[0], row - 1) > 0;
  }

  /** A row's sweeps and, on demand, its whole DAQ window. Where no sweep was found, the window stands for one. */
  of(row: number): { sweeps: () => KPolyline[]; window: () => KPolyline; key: string } | undefined {
    const shot = this.timeline.shot(row);
    const [readout, ...ks] = this.outline.echoes.map((column) => cell(column, row - 1));
    if (readout === 0 || !playsModule(shot)) return undefined;
    const [kAt, secondKAt] = [0, 3].map((i) => pathOf(shot, times([ks[i], ks[i + 1], ks[i + 2]], K_UNIT)));
    const { windowFirst, windowSamples } = shot.core;
    const window = (): KPolyline => follow(kAt, windowFirst, windowFirst + windowSamples, false);
    const spans = this.outline.readouts[readout - 1];
    return {
      window,
      sweeps: () =>
        spans.length > 0
          ? spans.map((s) => follow(s.second ? secondKAt : kAt, s.first, s.end, s.straight))
          : [window()],
      key: [readout, ...ks, ...shot.amplitudes, ...shot.rotation].join(),
    };
  }

  /** With a gradient response: the windows of some rows as they are played. */
  played(rows: RowRange): KPolyline[] | undefined {
    const { program } = this.timeline;
    if (!isDistorted(program.settings)) return undefined;
    const paths: KPolyline[] = [];
    for (const row of strayingRows(program, undefined, rowsAround(this.timeline, rows))) {
      const { shot } = row;
      if (shot.row < rows.first || shot.row > rows.last || !this.acquires(shot.row)) continue;
      const startK = vectorOf((axis) => K_UNIT * cell(this.outline.echoes[1 + axis], shot.row - 1));
      const window = frameOf(shot);
      const k = windowTrajectory(window, startK);
      addStray(k, program, row, window);
      paths.push(Array.from({ length: window.samples }, (_, i) => vectorOf((axis) => k[3 * i + axis])));
    }
    return paths;
  }

  /** The sweeps of the whole scan or, past a budget, of acquisitions spread evenly through it. */
  all(): { paths: KPolyline[]; shown: number; acquisitions: number } {
    const rows: number[] = [];
    for (let row = 1; row <= this.timeline.rows; row++) if (this.acquires(row)) rows.push(row);
    // This stride visits every row once, and has no rhythm in common with the scan's own loops.
    let stride = Math.round(rows.length * GOLDEN);
    while (greatestDivisor(stride, rows.length) > 1) stride++;

    const paths: KPolyline[] = [];
    const seen = new Set<string>();
    let shown = 0;
    for (let points = 0; shown < Math.min(rows.length, BUDGET.rows) && points < BUDGET.points; shown++) {
      const trajectory = this.of(rows[(shown * stride) % rows.length]);
      if (!trajectory || seen.has(trajectory.key)) continue;
      seen.add(trajectory.key);
      for (const path of trajectory.sweeps()) {
        paths.push(path);
        points += path.length;
      }
    }
    return { paths, shown, acquisitions: rows.length };
  }
}
