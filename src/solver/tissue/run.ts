// The tissue solver: Bloch pulses on a phase graph. docs/solvers.md gives the method.
import type { Program } from '../../interpreter/predownload.js';
import { remembered } from '../../math/memo.js';
import { Machine } from '../simd/machine.js';
import type { JobOutput as Output, ThreadJob as Job } from '../solver.js';
import { batchesOf, timeline, type Step } from '../timeline.js';
import type { CentredPulse } from './ensemble.js';
import type { Frame } from './frame.js';
import { pathFinder, type Window } from './paths.js';
import { spreadOf } from './pulse-spread.js';
import { UnitPlayer, type Findings, type Unit } from './unit.js';

export interface TissueTask {
  method: 'tissue';
  units: Unit[];
  frame: Frame;
  steps: number;
  diffuses: boolean;
  /** Whether the channels are a ring of coils. */
  ring: boolean;
}

/** Spectra are tabulated anew for each batch, so batches are as long as memory allows. */
const BATCH = { samples: 5e6, values: 2e7 };
const VALUES_PER_OUTPUT = 1 << 17;
const PROGRESS_STEP = 0.002;

type Centre = Pick<CentredPulse, 'number' | 'before' | 'after'>;

export function* runTissue(
  program: Program,
  { withAdc, coils }: Pick<Job, 'withAdc' | 'coils'>,
  task: TissueTask,
): Generator<Output, Findings[]> {
  const machine = new Machine();
  const players = task.units.map((unit) => new UnitPlayer(machine, unit));
  const empty = machine.top;
  let [stepsDone, windows, reported] = [0, 0, 0];

  const steps = timeline(program, { withAdc, withDiffusion: task.diffuses });
  for (const batch of batchesOf(steps, Math.min(BATCH.samples, BATCH.values / coils))) {
    machine.top = empty;
    const start = machine.allocate(16 * coils * batch.samples);
    const edges = [start];
    const pathsOf = pathFinder(machine, task.frame);
    const centres = new Map<number, Centre>();
    const uses: number[] = [];
    let sums = start;

    const prepare = (step: Step): CentredPulse | Window => {
      if (step.type === 'pulse') {
        const centre = remembered(centres, step.id, () => {
          const { before, after } = spreadOf(step.samples());
          return { number: uses.push(0) - 1, before, after };
        });
        uses[centre.number]++;
        return Object.assign(step, centre);
      }
      if (sums - edges[edges.length - 1] >= 16 * VALUES_PER_OUTPUT) edges.push(sums);
      const window = Object.assign(step, { paths: pathsOf(step), sums, index: windows++ });
      sums += 16 * coils * step.shape.samples;
      return window;
    };
    const prepared = { steps: batch.steps.map(prepare), uses, channels: coils, ring: task.ring };
    edges.push(sums);

    const { top } = machine;
    for (const [index, player] of players.entries()) {
      for (const share of player.play(prepared, stepsDone + batch.steps.length === task.steps)) {
        const progress = (stepsDone + (batch.steps.length * (index + share)) / players.length) / task.steps;
        if (progress >= reported + PROGRESS_STEP) yield { progress: (reported = progress) };
      }
      machine.top = top;
    }
    stepsDone += batch.steps.length;
    for (let i = 1; i < edges.length; i++)
      yield { sums: machine.f64.subarray(edges[i - 1] / 8, edges[i] / 8) };
  }
  return players.map(({ findings }) => findings);
}
