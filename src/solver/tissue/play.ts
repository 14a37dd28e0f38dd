// One thread's part of a solution: it walks the scan in batches, and plays each batch on each of its units.
import type { Program } from '../../interpreter/predownload.js';
import { WasmInstance } from '../simd/instance.js';
import type { JobOutput, ThreadJob } from '../solver.js';
import type { Step } from '../steps.js';
import { batchesOf, timeline } from '../timeline.js';
import { thinned } from './accuracy/sketch.js';
import { ringAsSeen } from './effects/coil-poses.js';
import { matchedTo } from './effects/frame.js';
import { PulseNumberer, type PulseCuts } from './epg/pulses.js';
import type { SiteGrid } from './plan/site-grid.js';
import type { TissueUnit } from './plan/tissue-plan.js';
import { pathFinder } from './signal/paths.js';
import { UnitPlayer, type UnitBatch, type UnitFindings } from './unit.js';

export interface TissueTask extends Pick<UnitBatch, 'kept'> {
  ring: boolean;
  units: TissueUnit[];
  siteGrid: SiteGrid;
  cuts: PulseCuts;
  steps: number;
  diffuses: boolean;
  /** In a rehearsal: the samples that make one, and whether the phantom's receive maps are left out. */
  stride?: number;
  uniform?: boolean;
}

/** Spectra are tabulated anew for each batch, so batches are as long as memory allows. */
const BATCH = { samples: 5e6, values: 2e7 };
const VALUES_PER_OUTPUT = 1 << 17;
const PROGRESS_STEP = 0.002;
/** An abort is answered at a progress report, so one comes at least after so many steps. */
const STEPS_PER_REPORT = 64;

/** The last job's instance, while it lasts: fresh memory is slow to touch. */
let spare: WeakRef<WasmInstance> | undefined;

const withoutReceive = (unit: TissueUnit): TissueUnit => ({
  ...unit,
  plan: { ...unit.plan, volume: { ...unit.plan.volume, receive: [] } },
});

export function* playTissue(
  program: Program,
  { withAdc, coils, task }: ThreadJob<TissueTask>,
): Generator<JobOutput, UnitFindings[]> {
  const wasm = spare?.deref() ?? new WasmInstance();
  spare = undefined;
  const players = task.units.map((unit) => new UnitPlayer(wasm, task.uniform ? withoutReceive(unit) : unit));
  const empty = wasm.top;
  let [stepsDone, windows, reported, unreported] = [0, 0, 0, 0];

  const steps = timeline(matchedTo(program, task.units[0]?.plan.resolution), {
    withAdc,
    withDiffusion: task.diffuses,
  });
  for (const batch of batchesOf(
    task.stride ? thinned(steps, task.stride) : steps,
    Math.min(BATCH.samples, BATCH.values / coils),
  )) {
    const start = wasm.allocate(16 * coils * batch.samples);
    const edges = [start];
    const pathsOf = pathFinder(wasm, task.siteGrid);
    const numberer = new PulseNumberer(task.cuts);
    let sums = start;

    const prepare = (step: Step): UnitBatch['steps'] => {
      if (step.type === 'pulse') return numberer.partsOf(step);
      if (sums - edges[edges.length - 1] >= 16 * VALUES_PER_OUTPUT) edges.push(sums);
      const window = Object.assign(step, { paths: pathsOf(step), sums, index: windows++ });
      sums += 16 * coils * step.shape.samples;
      return [window];
    };
    const prepared = {
      steps: batch.steps.flatMap(prepare),
      uses: numberer.uses,
      channels: coils,
      ring: task.ring ? ringAsSeen(program.settings, coils) : [],
      kept: task.kept,
    };
    edges.push(sums);

    const { top } = wasm;
    for (const [index, player] of players.entries()) {
      for (const share of player.play(prepared)) {
        const progress = (stepsDone + (batch.steps.length * (index + share)) / players.length) / task.steps;
        if (progress < reported + PROGRESS_STEP && ++unreported < STEPS_PER_REPORT) continue;
        [reported, unreported] = [progress, 0];
        yield { progress };
      }
      wasm.top = top;
    }
    stepsDone += batch.steps.length;
    for (let i = 1; i < edges.length; i++) yield { sums: wasm.f64.subarray(edges[i - 1] / 8, edges[i] / 8) };
    wasm.top = empty;
  }
  spare = new WeakRef(wasm);
  return players.map(({ findings }) => findings);
}
