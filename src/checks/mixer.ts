import { PEAK_TOLERANCE, PeakSearch } from './peak-search.js';

/** Samples on the three logical axes, for the peak of any mix of them. */
export class Mixer {
  /** The largest norm of a sample, over each subset of the axes (a bit each). */
  private readonly radii = new Float64Array(8);
  private readonly search: PeakSearch;
  private readonly mix = new Float64Array(3);

  constructor([x, y, z]: Float32Array[]) {
    this.search = new PeakSearch([x, y, z], x.length);
    for (let axes = 1; axes < 8; axes++) {
      let most = 0;
      for (let n = 0; n < x.length; n++) {
        const squares =
          (axes & 1 ? x[n] * x[n] : 0) + (axes & 2 ? y[n] * y[n] : 0) + (axes & 4 ? z[n] * z[n] : 0);
        if (squares > most) most = squares;
      }
      this.radii[axes] = Math.sqrt(most);
    }
  }

  /** Whether a mix of this norm, on this subset of the axes, may exceed a value. */
  mayExceed(size: number, axes: number, value: number): boolean {
    return size * this.radii[axes] > value * (1 + PEAK_TOLERANCE);
  }

  /** As `PeakSearch.peak`, for the mix in one row of a matrix. */
  peak(matrix: readonly number[], axis: number, threshold: number, record: number): number {
    for (let i = 0; i < 3; i++) this.mix[i] = matrix[3 * axis + i];
    return this.search.peak(this.mix, threshold, record);
  }
}
