// Finds the few samples of a readout from which the signal of any spins in a small box follows at all the others.
import { PivotedCholesky } from '../../math/cholesky.js';
import { subtract } from '../../math/lists.js';
import { LEAST_PIVOT } from '../thresholds.js';

/** How the signal of a random spin in the box correlates between two samples. It is at most 1. */
export type Correlation = (a: number, b: number) => number;

/** For each chosen sample, its weight at each candidate. Their number is a multiple of 4. */
export type Skeleton = Map<number, Float64Array>;

/** Turns the factor's columns into the weights that give each candidate's row from the chosen rows. */
function solveForWeights(factor: Float64Array[], pivots: number[]): void {
  for (let l = pivots.length - 1; l >= 0; l--) {
    const column = factor[l];
    const atPivots = pivots.map((pivot) => column[pivot]);
    for (let later = l + 1; later < pivots.length; later++) subtract(column, factor[later], atPivots[later]);
    for (let j = 0; j < column.length; j++) column[j] /= atPivots[l];
  }
}

/**
 * A Cholesky factorisation of the correlation that always pivots on the worst-predicted sample, until that is within `error`.
 * Gives nothing where more than `most` samples would be needed.
 */
export function findSkeleton(
  candidates: number[],
  correlation: Correlation,
  most: number,
  error: number,
): Skeleton | undefined {
  const count = candidates.length;
  const cholesky = new PivotedCholesky(count, (a, b) => correlation(candidates[a], candidates[b]));
  const { pivots, columns: factor } = cholesky;
  for (;;) {
    const [pivot, left] = cholesky.worst();
    // The kernels work in fours, so the last few samples are free.
    if (left < (pivots.length % 4 === 0 ? error ** 2 : LEAST_PIVOT)) break;
    if (pivots.length >= most) return undefined;
    cholesky.add(pivot);
  }
  solveForWeights(factor, pivots);
  const skeleton: Skeleton = new Map(pivots.map((pivot, l) => [candidates[pivot], factor[l]]));
  for (let j = 0; skeleton.size % 4 > 0 || skeleton.size === 0; j++)
    if (!skeleton.has(candidates[j])) skeleton.set(candidates[j], new Float64Array(count));
  return skeleton;
}
