// The reference solver: every spin through every 4 µs sample, in float64. All other paths are tested against it.
import type { Program } from '../../interpreter/predownload.js';
import { windowFinder } from '../../interpreter/windows.js';
import type { Spins } from '../../phantom/model.js';
import { advance, intervalsOf, type Isochromat } from '../../physics/bloch.js';
import { ringCoils } from '../coils.js';
import {
  exactly,
  type JobOutput,
  type PlanContext,
  type RunPlan,
  type Solver,
  type ThreadJob,
} from '../solver.js';
import { feltRows } from '../../physics/played.js';
import { shareOf, shareSpins, type SharedSpins } from '../points/spin-share.js';

export interface ReferenceTask {
  spins: SharedSpins;
  indices: Uint32Array;
}

const NS_PER_SPIN_SAMPLE = 100;

function plan(
  spins: Spins,
  { program, threads, options: { shard } }: PlanContext<ReferenceTask, void>,
): RunPlan<ReferenceTask, void> {
  const common = { spins: shareSpins(spins) };
  const indices = Uint32Array.from(spins.pd.keys()).subarray(...shareOf(spins.pd.length, shard));
  const count = Math.max(Math.min(threads, indices.length), 1);
  const tasks = Array.from({ length: count }, (_, index): ReferenceTask => {
    return { ...common, indices: indices.slice(...shareOf(indices.length, { index, count })) };
  });
  const longest = program.cores.reduce((most, core) => Math.max(most, core.mod.samples), 0);
  return {
    tasks,
    scale: common.spins.scale,
    workNs: indices.length * program.scan.loop.rows * longest * NS_PER_SPIN_SAMPLE,
  };
}

/** Each spin at equilibrium, with pd × sensitivity for each coil. */
function prepare({ spins, indices }: ReferenceTask, coils: number): [Isochromat, Float64Array[]][] {
  const { xMm, yMm, zMm, pd, t1Ms, t2Ms, dfHz, b1, scale } = spins;
  const ring = ringCoils(coils);
  return Array.from(indices, (i) => [
    {
      mx: 0,
      my: 0,
      mz: 1,
      positionMm: [xMm[i], yMm[i], zMm[i]],
      t1Ms: t1Ms[i],
      t2Ms: t2Ms[i],
      dfHz: dfHz[i],
      b1: b1[i],
    },
    ring.map((sensitivityAt) => {
      const sensitivity = new Float64Array(2);
      sensitivityAt(xMm[i], yMm[i], zMm[i], sensitivity);
      return sensitivity.map((part) => (part * pd[i]) / scale);
    }),
  ]);
}

function* play(
  program: Program,
  { withAdc, coils, task }: ThreadJob<ReferenceTask>,
): Generator<JobOutput, void> {
  const spins = prepare(task, coils);
  const windowsOf = windowFinder(program, withAdc);

  for (const row of feltRows(program)) {
    const windows = windowsOf(row.shot).map(({ samples, firstSampleUs, dwellUs }) => ({
      timesUs: Array.from({ length: samples }, (_, j) => firstSampleUs + j * dwellUs),
      sums: new Float64Array(2 * coils * samples),
    }));
    const intervals = intervalsOf(
      row,
      windows.flatMap(({ timesUs }) => timesUs),
    );
    const intervalAt = new Map(intervals.map(({ endUs }, index) => [endUs, index]));
    const sampled = windows.map(({ timesUs }) => timesUs.map((us) => intervalAt.get(us)!));
    const history = new Float64Array(2 * intervals.length);

    for (const [spin, weights] of spins) {
      let atRowEnd = spin;
      intervals.forEach((interval, index) => {
        advance(spin, interval);
        history[2 * index] = spin.mx;
        history[2 * index + 1] = spin.my;
        // A frame that is longer than its row samples past the end.
        if (interval.endUs === row.toUs) atRowEnd = { ...spin };
      });
      Object.assign(spin, atRowEnd);

      windows.forEach(({ sums }, window) => {
        let at = 0;
        for (const [re, im] of weights) {
          for (const index of sampled[window]) {
            sums[at++] += exactly(re * history[2 * index] - im * history[2 * index + 1]);
            sums[at++] += exactly(re * history[2 * index + 1] + im * history[2 * index]);
          }
        }
      });
    }
    for (const { sums } of windows) yield { sums };
    yield { progress: row.shot.row / program.scan.loop.rows };
  }
}

export const referenceSolver: Solver<Spins, ReferenceTask, void> = { plan, play };
