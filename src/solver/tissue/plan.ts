import { memoryBytes } from '../pool/host.js';
import type { Program } from '../../interpreter/predownload.js';
import type { TissuePhantom } from '../../phantom/model.js';
import type { SolveOptions } from '../api.js';
import type { RunPlan as Plan } from '../solver.js';
import { accuracyFor, DEFAULT_TOLERANCE } from './accuracy.js';
import { factsOf } from './facts.js';
import { flattened } from './flatten.js';
import { materialOf } from './material.js';
import type { TissueTask } from './run.js';
import { sampleFor } from './sampling.js';
import { settingsFor } from './setting.js';
import { dealUnits } from './sharing.js';
import type { Findings } from './unit.js';
import { verdictOn } from './verdict.js';

/** The time that all graphs may take, at nominal speeds, before the solver caps them. */
const GRAPH_BUDGET_NS = 100e9;
const LOOSEST_TOLERANCE = 0.05;
const BYTES_PER_THREAD = 1.5e9;

export function planTissue(
  program: Program,
  phantom: TissuePhantom,
  threads: number,
  options: SolveOptions,
): Plan<TissueTask> {
  const accuracy = accuracyFor(options.tolerance ?? DEFAULT_TOLERANCE);
  const facts = factsOf(program, options.withAdc ?? false);
  const ring = (options.coils ?? 1) > 1;
  const { grid, tissues } = ring ? phantom : flattened(phantom, facts);
  const replacedReceive = ring && tissues.some(({ receive = [] }) => receive.length > 1);
  const materials = tissues.flatMap(
    (tissue) => materialOf(replacedReceive ? { ...tissue, receive: undefined } : tissue, grid) ?? [],
  );
  const sampling = sampleFor(program, facts, grid, materials, accuracy);
  // Where the sampling already misses the tolerance by far, the rest need not meet it.
  const within = accuracyFor(Math.max(accuracy.tolerance, Math.min(sampling.error / 3, LOOSEST_TOLERANCE)));
  const { settings, scale } = settingsFor(facts, grid, materials, sampling, within);

  const hands = dealUnits(settings, {
    threads: Math.min(threads, Math.max(Math.floor(memoryBytes() / BYTES_PER_THREAD), 2)),
    shard: options.shard,
    windows: facts.windows,
    pulseBudgetNs: (GRAPH_BUDGET_NS * within.effort) / (facts.played || 1),
  });
  const { frame } = sampling;
  const diffuses = materials.some(({ adcMm2PerUs }) => adcMm2PerUs.most > 0);
  const sites = frame.reduce(
    (product, { subdivision }) => product * subdivision,
    materials.reduce((sum, { count }) => sum + count, 0),
  );
  return {
    tasks: hands.map((units) => ({ method: 'tissue', units, frame, steps: facts.steps, diffuses, ring })),
    scale,
    workNs: 1e3 * sites + 100 * facts.samples + 1e5 * facts.steps,
    conclude: (results) =>
      verdictOn((results as Findings[][]).flat(), {
        accuracy,
        samplingError: sampling.error,
        replacedReceive,
      }),
  };
}
