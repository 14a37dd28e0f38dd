// The tissue solver: Bloch pulses on an extended phase graph, read out by NUFFT, and refined until two solutions agree.
// docs/explanation/theory.md gives the method.
import type { Program } from '../../interpreter/predownload.js';
import { sampleWindows } from '../../interpreter/windows.js';
import type { TissuePhantom } from '../../phantom/model.js';
import { inputError } from '../../scan/diagnostic.js';
import { shareOf, type PlanContext, type RunPlan, type Solver } from '../solver.js';
import {
  AGREEMENT,
  COARSER_ERROR,
  LEAST_ERROR,
  SILENT_EXCITATION,
  WEAKER_THAN_GUESSED,
} from '../thresholds.js';
import { notConverged, RECEIVE_REPLACED } from './accuracy/diagnose.js';
import { refine, type Refined } from './accuracy/refine.js';
import { Rehearsals, type Rehearsal } from './accuracy/rehearsals.js';
import { levelsOf } from './accuracy/resolution.js';
import { inputsOf, type TissueInputs } from './plan/inputs.js';
import { playTissue, type TissueTask } from './play.js';
import type { IndexRange } from './sampling/volume.js';
import type { UnitFindings } from './unit.js';

async function converge(
  { tolerance, demands, program }: TissueInputs,
  rehearsals: Rehearsals,
): Promise<Refined<Rehearsal>> {
  const levels = levelsOf(() => 0);
  if (!rehearsals.fits(levelsOf(() => 1))) {
    throw inputError(
      'too-large',
      'the phantom is too large to be sampled as finely as these oblique or patterned pulses need',
      {
        remedy: 'crop the phantom to the part that they excite, or use larger voxels',
      },
    );
  }
  await rehearsals.budgetStates(levels);
  let first = await rehearsals.solve(levels);
  if (first.excitation < SILENT_EXCITATION || demands.windows === 0) return { solution: first, error: 0 };
  const { sampler } = rehearsals;
  if (first.strongestEcho > 0 && first.strongestEcho < WEAKER_THAN_GUESSED * sampler.strongestEcho) {
    sampler.strongestEcho = first.strongestEcho;
    first = await rehearsals.solve(levels);
  }
  return refine(
    {
      solve: (finer, mayBeLast) => rehearsals.solve(finer, mayBeLast),
      fits: (finer) => rehearsals.fits(finer),
      sources: rehearsals.sources,
      tolerance,
      windows: demands.windows,
      durationUs: demands.durationUs,
      workShare: program.settings.frame?.workShare,
    },
    first,
  );
}

/** Where the scan has yet to be played for the user, the coarser of two solutions will do if they agreed closely. */
function cheapestOf(refined: Refined<Rehearsal>, tolerance: number): Refined<Rehearsal> {
  const { solution, coarser } = refined;
  const error = COARSER_ERROR * refined.error;
  return coarser && !solution.sums && error <= AGREEMENT * tolerance ? { solution: coarser, error } : refined;
}

function silenceOutside(
  sums: Float64Array,
  program: Program,
  withAdc: boolean,
  [first, last]: IndexRange,
): void {
  let [index, at] = [0, 0];
  for (const { samples } of sampleWindows(program, withAdc)) {
    if (index < first || index > last) sums.fill(0, at, at + 2 * samples);
    [index, at] = [index + 1, at + 2 * samples];
  }
}

async function plan(
  phantom: TissuePhantom,
  context: PlanContext<TissueTask, UnitFindings[]>,
): Promise<RunPlan<TissueTask, UnitFindings[]>> {
  const { program, options } = context;
  const inputs = await context.calculate(inputsOf(program, phantom, options));
  const rehearsals = new Rehearsals(inputs, context);
  const refined = await converge(inputs, rehearsals);
  const { solution, error, cause = 'rounding' } = cheapestOf(refined, inputs.tolerance);

  // A shard gives some windows whole, so that the shards add up to the very same bytes.
  const [first, end] = shareOf(inputs.demands.windows, options.shard);
  const kept: IndexRange = [first, end - 1];
  const { sums, units, excitation } = solution;
  if (sums && options.shard) silenceOutside(sums, program, options.withAdc ?? false, kept);

  const estimatedError = Math.hypot(error, LEAST_ERROR);
  const diagnostics = [
    ...(estimatedError > inputs.tolerance ? [notConverged(estimatedError, inputs.tolerance, cause)] : []),
    ...(inputs.receiveReplaced ? [RECEIVE_REPLACED] : []),
  ];
  return {
    ...(sums ? { tasks: [], workNs: 0, sums } : rehearsals.workloadOf(units, kept)),
    scale: inputs.whole * inputs.voxelMm3,
    conclude: () => ({ estimatedError, diagnostics, excitation, peak: solution.peak }),
  };
}

export const tissueSolver: Solver<TissuePhantom, TissueTask, UnitFindings[]> = {
  reads: 'timeline',
  plan,
  play: playTissue,
};
