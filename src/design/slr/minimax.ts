import { inner } from '../../math/lists.js';

/** One condition on the unknowns x: `row`·x should lie from `least` to `most`. */
export interface Bound {
  row: Float64Array;
  least: number;
  most: number;
}

/** Larger than any unknown. The search starts from the corner of this box. */
const BOX = 1e3;
const SETTLED = 1e-6;

/**
 * The x that keeps furthest inside all the bounds, by the exchange (dual simplex) method of Chebyshev approximation.
 * `error` is 0 in the middle of every bound, and 1 where x just touches one.
 */
export function minimax(bounds: readonly Bound[]): { x: Float64Array; error: number } {
  const n = bounds[0].row.length;
  // A vertex of (x, error), the edges that leave it, and how fast the error grows along each.
  const vertex = Float64Array.from({ length: n + 1 }, (_, i) => (i < n ? -BOX : 0));
  const edges = Array.from(vertex, (_, j) => vertex.map((_, i) => Number(i === j)));
  // A slight cost on x breaks ties, so that the exchange cannot cycle.
  const cost = vertex.map((_, i) => (i < n ? 1e-9 * (1 + i / n) : 1));

  for (let round = 0; round < 200 * n; round++) {
    let [worst, sign, excess] = [bounds[0], 0, SETTLED];
    for (const bound of bounds) {
      const off = (2 * inner(bound.row, vertex) - bound.least - bound.most) / (bound.most - bound.least);
      if (Math.abs(off) - vertex[n] > excess)
        [worst, sign, excess] = [bound, Math.sign(off), Math.abs(off) - vertex[n]];
    }
    if (sign === 0) return { x: vertex.slice(0, n), error: vertex[n] };

    const gains = edges.map(
      (edge) => edge[n] - (2 * sign * inner(worst.row, edge)) / (worst.most - worst.least),
    );
    const prices = edges.map((edge, j) => (gains[j] > 1e-9 ? inner(cost, edge) / gains[j] : Infinity));
    const chosen = prices.indexOf(Math.min(...prices));
    const along = edges[chosen].map((value) => value / gains[chosen]);
    along.forEach((value, i) => (vertex[i] += excess * value));
    edges.forEach((edge, j) => along.forEach((value, i) => (edge[i] -= gains[j] * value)));
    edges[chosen] = along;
  }
  return { x: vertex.slice(0, n), error: Infinity };
}
