// The reference solver: every spin through every 4 µs sample, in float64. All other paths are tested against it.
import type { Program } from '../../interpreter/predownload.js';
import { windowFinder } from '../../interpreter/windows.js';
import type { Vector3 } from '../../math/vector.js';
import type { Spins } from '../../phantom/model.js';
import { velocitiesOf } from '../../phantom/spins.js';
import { advance, intervalsOf, type Isochromat } from '../../physics/bloch.js';
import { ringCoils } from '../coils.js';
import {
  exactly,
  shareOf,
  type JobOutput,
  type PlanContext,
  type RunPlan,
  type Solver,
  type ThreadJob,
} from '../solver.js';
import { poseAt, positionIn } from '../../physics/imperfections/motion.js';
import { feltRows, originOf } from '../../physics/played.js';
import { positionOf, shareSpins, velocityOf, type SharedSpins } from '../points/spin-share.js';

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

/** A spin at equilibrium, where it starts. */
const isochromatOf = (spins: SharedSpins, i: number): Isochromat => ({
  mx: 0,
  my: 0,
  mz: 1,
  positionMm: positionOf(spins, i),
  t1Ms: spins.t1Ms[i],
  t2Ms: spins.t2Ms[i],
  dfHz: spins.dfHz[i],
  b1: spins.b1[i],
});

function* play(
  program: Program,
  { withAdc, coils, task }: ThreadJob<ReferenceTask>,
): Generator<JobOutput, void> {
  const { spins, indices } = task;
  const { motion, concomitant, scanner } = program.settings;
  const moves = motion !== undefined || velocitiesOf(spins).some(Boolean);
  const isochromats = Array.from(indices, (i) => isochromatOf(spins, i));
  const ring = ringCoils(coils);
  const sensitivity = new Float64Array(2);
  const windowsOf = windowFinder(program, withAdc);

  for (const row of feltRows(program)) {
    const windows = windowsOf(row.shot).map(({ samples, firstSampleUs, dwellUs }) => ({
      timesUs: Array.from({ length: samples }, (_, j) => firstSampleUs + j * dwellUs),
      sums: new Float64Array(2 * coils * samples),
    }));
    const intervals = intervalsOf(
      row,
      windows.flatMap(({ timesUs }) => timesUs),
      concomitant ? scanner.fieldTesla : undefined,
    );
    const poses = moves ? intervals.map(({ sampleUs }) => poseAt(motion, originOf(row.shot) + sampleUs)) : [];
    const intervalAt = new Map(intervals.map(({ endUs }, index) => [endUs, index]));
    const sampled = windows.map(({ timesUs }) => timesUs.map((us) => intervalAt.get(us)!));
    const history = new Float64Array(2 * intervals.length);

    for (const [lane, spin] of isochromats.entries()) {
      const i = indices[lane];
      const [startMm, velocity] = [positionOf(spins, i), velocityOf(spins, i)];
      const placeAt = (index: number): Vector3 =>
        moves ? positionIn(poses[index], startMm, velocity) : startMm;
      let atRowEnd = spin;
      intervals.forEach((interval, index) => {
        if (moves) spin.positionMm = placeAt(index);
        advance(spin, interval);
        history[2 * index] = spin.mx;
        history[2 * index + 1] = spin.my;
        // A frame that is longer than its row samples past the end.
        if (interval.endUs === row.toUs) atRowEnd = { ...spin };
      });
      Object.assign(spin, atRowEnd);

      windows.forEach(({ sums }, window) => {
        let at = 0;
        for (const sensitivityAt of ring) {
          sensitivityAt(...startMm, sensitivity);
          for (const index of sampled[window]) {
            if (moves && coils > 1) sensitivityAt(...placeAt(index), sensitivity);
            const re = (sensitivity[0] * spins.pd[i]) / spins.scale;
            const im = (sensitivity[1] * spins.pd[i]) / spins.scale;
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

export const referenceSolver: Solver<Spins, ReferenceTask, void> = { reads: 'feltRows', plan, play };
