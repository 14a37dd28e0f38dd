// Error control by measurement. The scan is solved twice, the second time with every approximation one level finer.
// If the two signals agree, their difference is the finer one's estimated error. If not, each source of
// error is refined alone to see what it changes, and the worst is refined until none changes too much.
import { normOf } from '../../../math/lists.js';
import * as limits from '../../thresholds.js';
import { stepped, type ErrorSource, type Levels } from './resolution.js';

export interface Solution {
  levels: Levels;
  /** In units of the phantom's whole magnetisation. */
  signal: Float64Array;
  /** The complex samples that `signal` stands for. */
  samples: number;
  workNs: number;
}

export interface Problem<Solved extends Solution> {
  solve(levels: Levels, mayBeLast: boolean): Promise<Solved>;
  /** Whether there is room for these levels. */
  fits(levels: Levels): boolean;
  /** The sources that this scan and phantom have. */
  sources: ErrorSource[];
  tolerance: number;
  windows: number;
  /** The scan's own length. */
  durationUs: number;
  /** Its part of the usual work, where it is one of several solutions. */
  workShare?: number;
}

export interface Refined<Solved extends Solution> {
  solution: Solved;
  /** Relative to the signal. */
  error: number;
  /** The solution that it agreed with, if it did. */
  coarser?: Solved;
  /** The largest source, where a limit stopped the refining. */
  cause?: ErrorSource | 'rounding';
}

/** Relative to the weaker signal, so that a solution which loses nearly all of it is far off, and not just 100 %. */
function difference(a: Solution, b: Solution): number {
  const apart = normOf(a.signal, b.signal);
  return apart && apart / Math.max(Math.min(normOf(a.signal), normOf(b.signal)), apart / 100);
}

export async function refine<Solved extends Solution>(
  problem: Problem<Solved>,
  first: Solved,
): Promise<Refined<Solved>> {
  const { sources, tolerance, workShare = 1 } = problem;
  // Cutting pulses multiplies the states. So T2′ within pulses is measured on the coarser solution only.
  const allButLineWidth = sources.filter((source) => source !== 'lineWidth');
  const target = limits.AGREEMENT * tolerance;
  const targetPerSource = target / Math.sqrt(sources.length);
  const budgetNs = Math.max(
    workShare * limits.WORK_BUDGET_NS * Math.sqrt(limits.DEFAULT_TOLERANCE / tolerance),
    Math.min(
      limits.BUDGET_IN_SOLUTIONS * first.workNs,
      limits.BUDGET_IN_SCAN_TIMES * 1e3 * problem.durationUs,
    ),
  );
  let [coarse, spentNs, growth] = [first, first.workNs, limits.REFINING_COST];
  /** The difference of two solutions that wait for a third to confirm them. */
  let agreed: number | undefined;
  /** The coarse solution with one source refined. */
  const trials = new Map<ErrorSource, Solved>();

  const solve = async (refined: ErrorSource[]): Promise<Solved> => {
    const solved = await problem.solve(stepped(coarse.levels, refined), refined === allButLineWidth);
    spentNs += solved.workNs;
    return solved;
  };
  /** Makes a solution the coarse one, if its own check can be afforded. */
  const advanceTo = (next: Solved): boolean => {
    if (spentNs + growth * next.workNs > budgetNs || !problem.fits(stepped(next.levels, sources)))
      return false;
    coarse = next;
    trials.clear();
    return true;
  };

  /** What each source changed when it was last tried. */
  const changes = new Map<ErrorSource, number>();
  const changeBy = async (source: ErrorSource): Promise<number> => {
    if (!trials.has(source)) trials.set(source, await solve([source]));
    changes.set(source, difference(coarse, trials.get(source)!));
    return changes.get(source)!;
  };

  /** Where refining a source no longer reduces its change, another source's error may dominate. This refines that one. */
  const refineRival = async (stalled: ErrorSource): Promise<void> => {
    const least = limits.RIVAL * changes.get(stalled)!;
    for (const source of allButLineWidth) {
      if (source === stalled || (changes.get(source) ?? Infinity) <= least) continue;
      if ((await changeBy(source)) > least && advanceTo(trials.get(source)!)) return;
    }
  };

  /** Refines the sources behind an error, the worst first. Gives the worst that a limit stopped, if any. */
  const refineWorstSources = async (error: number): Promise<ErrorSource | undefined> => {
    changes.clear();
    // Each trial costs a solution, so the search ends once the error is explained.
    for (const source of sources)
      if (Math.hypot(...changes.values()) < limits.EXPLAINED * error || trials.has(source))
        await changeBy(source);
    const worstFirst = [...changes].sort((a, b) => b[1] - a[1]);
    const alone = Math.hypot(...changes.values()) * limits.EXPLAINED <= worstFirst[0][1];
    let stopped: ErrorSource | undefined;
    let enough = Math.max(targetPerSource, limits.CLIMB * error);
    for (const [rank, [source, found]] of worstFirst.entries()) {
      // The worst takes a step in any case. For the rest, a change is stale once another has been refined.
      let change = rank === 0 || found <= enough ? found : await changeBy(source);
      for (let firstStep = rank === 0; firstStep || change > enough; firstStep = false) {
        if (!advanceTo(trials.get(source)!)) {
          if (change > targetPerSource || firstStep) stopped ??= source;
          // The others need not be much finer than the one that cannot be.
          enough = Math.max(enough, limits.RIVAL * change);
          break;
        }
        // The step has at least halved the error. Where trials are costly, the check of all sources is the next one.
        if (rank === 0 && alone && change <= 2 * tolerance && coarse.workNs > limits.COSTLY_TRIAL_NS)
          return undefined;
        if ((await changeBy(source)) > Math.max(enough, limits.STALLED * change)) await refineRival(source);
        change = await changeBy(source);
      }
    }
    return stopped;
  };

  for (let cause: ErrorSource | undefined; ;) {
    const lineWidth = sources.includes('lineWidth') ? await changeBy('lineWidth') : 0;
    const fine = await solve(allButLineWidth);
    growth = Math.max(fine.workNs / coarse.workNs, limits.REFINING_COST);
    const error = Math.hypot(difference(coarse, fine), lineWidth);
    if (cause) return { solution: fine, error, cause };
    if (error <= target) {
      if (agreed !== undefined)
        return { solution: fine, error: Math.max(error, agreed / 2), coarser: coarse };
      const byChance = problem.windows < limits.FEW_WINDOWS || sources.includes('maps');
      if (!byChance || fine.workNs > limits.CONFIRMING_WORK_NS || !advanceTo(fine))
        return { solution: fine, error, coarser: coarse };
      agreed = error;
      continue;
    }
    if (error <= tolerance && fine.workNs > limits.COSTLY_WORK_NS) return { solution: fine, error };
    if (lineWidth <= target && normOf(coarse.signal, fine.signal) < limits.ROUNDING * Math.sqrt(fine.samples))
      return { solution: fine, error, cause: 'rounding' };
    const before = coarse;
    agreed = undefined;
    cause = await refineWorstSources(error);
    if (coarse === before) return { solution: fine, error, cause };
  }
}
