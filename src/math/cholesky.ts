import { subtract } from './lists.js';

/** A Cholesky factorisation that grows by one chosen pivot at a time. `entry` gives the matrix. */
export class PivotedCholesky {
  readonly pivots: number[] = [];
  readonly columns: Float64Array[] = [];
  /** What the columns so far leave of the diagonal. */
  readonly left: Float64Array;

  constructor(
    size: number,
    private readonly entry: (row: number, column: number) => number,
  ) {
    this.left = new Float64Array(size).map((_, i) => entry(i, i));
  }

  /** The row with the most left, after weighting. */
  worst(weights?: Float64Array): [row: number, left: number] {
    let [row, most] = [0, -Infinity];
    for (let i = 0; i < this.left.length; i++) {
      const left = this.left[i] * (weights ? weights[i] : 1);
      if (left > most) [row, most] = [i, left];
    }
    return [row, most];
  }

  add(pivot: number): void {
    const { left, columns, entry } = this;
    const column = new Float64Array(left.length);
    for (let i = 0; i < column.length; i++) column[i] = entry(i, pivot);
    for (const earlier of columns) subtract(column, earlier, earlier[pivot]);
    const size = Math.sqrt(left[pivot]);
    for (let i = 0; i < column.length; i++) left[i] -= (column[i] /= size) ** 2;
    this.pivots.push(pivot);
    columns.push(column);
  }
}
