// Error control by measurement. The scan is solved twice, the second time with every approximation one level finer.
// If the two signals agree, the finer is kept and their difference is its estimated error. If not, each source of
// error is refined alone to see what it changes, and the worst is refined until none changes too much.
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
}

export interface Refined<Solved extends Solution> {
  solution: Solved;
  /** Relative to the signal. */
  error: number;
  /** The largest source, where a limit stopped the refining. */
  cause?: ErrorSource | 'rounding';
}

function normOf(values: Float64Array, minus?: Float64Array): number {
  let power = 0;
  for (let i = 0; i < values.length; i++) power += (values[i] - (minus ? minus[i] : 0)) ** 2;
  return Math.sqrt(power);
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
  const { sources, tolerance } = problem;
  // Cutting pulses multiplies the states. So T2′ within pulses is measured on the coarser solution only.
  const together = sources.filter((source) => source !== 'lineWidth');
  const target = limits.AGREEMENT * tolerance;
  const share = target / Math.sqrt(sources.length);
  const budgetNs = Math.max(
    limits.WORK_BUDGET_NS * Math.sqrt(limits.DEFAULT_TOLERANCE / tolerance),
    limits.BUDGET_IN_SOLUTIONS * first.workNs,
  );
  let [coarse, spentNs, growth] = [first, first.workNs, limits.REFINING_COST];
  /** The difference of two solutions that wait for a third to confirm them. */
  let agreed: number | undefined;
  /** The coarse solution with one source refined. */
  const trials = new Map<ErrorSource, Solved>();

  const solve = async (refined: ErrorSource[]): Promise<Solved> => {
    const solved = await problem.solve(stepped(coarse.levels, refined), refined === together);
    spentNs += solved.workNs;
    return solved;
  };
  const changeBy = async (source: ErrorSource): Promise<number> => {
    if (!trials.has(source)) trials.set(source, await solve([source]));
    return difference(coarse, trials.get(source)!);
  };
  /** Makes a solution the coarse one, if its own check can be afforded. */
  const advanceTo = (next: Solved): boolean => {
    if (spentNs + growth * next.workNs > budgetNs || !problem.fits(stepped(next.levels, sources)))
      return false;
    coarse = next;
    trials.clear();
    return true;
  };

  /** Refines the sources behind an error, the worst first. Gives the worst that a limit stopped, if any. */
  const climb = async (error: number): Promise<ErrorSource | undefined> => {
    const changes = new Map<ErrorSource, number>();
    // Each trial costs a solution, so the search ends once the error is explained.
    for (const source of sources) {
      if (Math.hypot(...changes.values()) >= limits.EXPLAINED * error && !trials.has(source)) continue;
      changes.set(source, await changeBy(source));
    }
    const worstFirst = [...changes].sort((a, b) => b[1] - a[1]);
    let stopped: ErrorSource | undefined;
    let enough = Math.max(share, limits.CLIMB * error);
    for (const [rank, [source, found]] of worstFirst.entries()) {
      // The worst takes a step in any case. For the rest, a change is stale once another has been refined.
      let change = rank === 0 || found <= enough ? found : await changeBy(source);
      for (let must = rank === 0; must || change > enough; must = false) {
        if (!advanceTo(trials.get(source)!)) {
          if (change > share || must) stopped ??= source;
          // The others need not be much finer than the one that cannot be.
          enough = Math.max(enough, change / 3);
          break;
        }
        // The step has at least halved the error. Where trials are costly, the check of all sources is the next one.
        const alone = rank === 0 && Math.hypot(...changes.values()) * limits.EXPLAINED <= found;
        if (alone && change <= 2 * tolerance && coarse.workNs > limits.COSTLY_WORK_NS) return undefined;
        change = await changeBy(source);
      }
    }
    return stopped;
  };

  for (let cause: ErrorSource | undefined; ;) {
    const lineWidth = sources.includes('lineWidth') ? await changeBy('lineWidth') : 0;
    const fine = await solve(together);
    growth = Math.max(fine.workNs / coarse.workNs, limits.REFINING_COST);
    const error = Math.hypot(difference(coarse, fine), lineWidth);
    if (cause) return { solution: fine, error, cause };
    if (error <= target) {
      if (agreed !== undefined) return { solution: fine, error: Math.max(error, agreed / 2) };
      const byChance = problem.windows < limits.FEW_WINDOWS || sources.includes('maps');
      if (!byChance || fine.workNs > limits.CONFIRMING_WORK_NS || !advanceTo(fine))
        return { solution: fine, error };
      agreed = error;
      continue;
    }
    if (error <= tolerance && coarse.workNs > limits.COSTLY_WORK_NS) return { solution: fine, error };
    if (lineWidth <= target && normOf(coarse.signal, fine.signal) < limits.ROUNDING * Math.sqrt(fine.samples))
      return { solution: fine, error, cause: 'rounding' };
    const before = coarse;
    agreed = undefined;
    cause = await climb(error);
    if (coarse === before) return { solution: fine, error, cause };
  }
}
