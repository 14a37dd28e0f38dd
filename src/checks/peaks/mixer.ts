import type { Matrix3 } from '../../math/vector.js';
import { PEAK_TOLERANCE, PeakSearch } from './peak-search.js';

/** The logical axes that a physical one draws on, a bit each. */
export const axesOf = (x: number, y: number, z: number): number => (x ? 1 : 0) | (y ? 2 : 0) | (z ? 4 : 0);

/** Samples on the three logical axes, for the peak of any mix of them. */
export class Mixer {
  /** The largest norm of a sample over each subset of the axes, once it has been asked for. */
  private readonly radii = new Float64Array(8).fill(-1);
  private readonly mix = new Float64Array(3);
  private search?: PeakSearch;

  constructor(private readonly channels: Float32Array[]) {}

  /** Whether a mix of this norm, on this subset of the axes, may exceed a value. */
  mayExceed(size: number, axes: number, value: number): boolean {
    if (this.radii[axes] < 0) this.radii[axes] = radiusOf(this.channels, axes);
    return size * this.radii[axes] > value * (1 + PEAK_TOLERANCE);
  }

  /** As `PeakSearch.peak`, for the mix in one row of a matrix, where `mayExceed` has not ruled it out. */
  peak(matrix: Matrix3, axis: number, threshold: number, record: number): number {
    const { mix, channels } = this;
    for (let i = 0; i < 3; i++) mix[i] = matrix[3 * axis + i];
    const axes = axesOf(mix[0], mix[1], mix[2]);
    const onlyOne = (axes & (axes - 1)) === 0;
    if (onlyOne) return Math.abs(mix[0] + mix[1] + mix[2]) * this.radii[axes];
    return (this.search ??= new PeakSearch(channels, channels[0].length)).peak(mix, threshold, record);
  }
}

function radiusOf([x, y, z]: Float32Array[], axes: number): number {
  let most = 0;
  for (let n = 0; axes > 0 && n < x.length; n++) {
    const squares =
      (axes & 1 ? x[n] * x[n] : 0) + (axes & 2 ? y[n] * y[n] : 0) + (axes & 4 ? z[n] * z[n] : 0);
    if (squares > most) most = squares;
  }
  return Math.sqrt(most);
}
