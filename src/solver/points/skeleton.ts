// Finds the few samples of a readout from which the signal of any spins in a small box follows at all the others.
import { LEAST_PIVOT } from '../thresholds.js';

/** How the signal of a random spin in the box correlates between two samples. It is at most 1. */
export type Correlation = (a: number, b: number) => number;

/** For each chosen sample, its weight at each candidate. Their number is a multiple of 4. */
export type Skeleton = Map<number, Float64Array>;

function subtract(from: Float64Array, values: Float64Array, share: number): void {
  for (let j = 0; j < from.length; j++) from[j] -= values[j] * share;
}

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
  const unexplained = Float64Array.from(candidates, (sample) => correlation(sample, sample));
  const factor: Float64Array[] = [];
  const pivots: number[] = [];
  for (;;) {
    let pivot = 0;
    for (let j = 1; j < count; j++) if (unexplained[j] > unexplained[pivot]) pivot = j;
    // The kernels work in fours, so the last few samples are free.
    if (unexplained[pivot] < (pivots.length % 4 === 0 ? error ** 2 : LEAST_PIVOT)) break;
    if (pivots.length >= most) return undefined;

    const column = new Float64Array(count);
    for (let j = 0; j < count; j++) column[j] = correlation(candidates[j], candidates[pivot]);
    for (const earlier of factor) subtract(column, earlier, earlier[pivot]);
    const scale = 1 / Math.sqrt(unexplained[pivot]);
    for (let j = 0; j < count; j++) {
      column[j] *= scale;
      unexplained[j] -= column[j] * column[j];
    }
    factor.push(column);
    pivots.push(pivot);
  }
  solveForWeights(factor, pivots);
  const skeleton: Skeleton = new Map(pivots.map((pivot, l) => [candidates[pivot], factor[l]]));
  for (let j = 0; skeleton.size % 4 > 0 || skeleton.size === 0; j++)
    if (!skeleton.has(candidates[j])) skeleton.set(candidates[j], new Float64Array(count));
  return skeleton;
}
