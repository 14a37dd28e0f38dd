import type { Matrix3 } from '../../math/vector.js';
import { PeakSearch } from './peak-search.js';

/** The loop's integers leave the columns of a rotation at right angles only to within this cosine. */
const SQUARE = 1e-4;

/** The largest length of a waveform's vector: what one axis carries at the worst prescription. */
export class VectorPeak {
  /** The squared scale on each logical axis of a row already searched. */
  private searched = [0, 0, 0];
  private search?: PeakSearch;
  private readonly weights = new Float64Array(9);

  constructor(private readonly channels: Float32Array[]) {}

  /** The greater of `record` and the peak under a row's matrix. */
  raise(record: number, m: Matrix3): number {
    const x = m[0] * m[0] + m[3] * m[3] + m[6] * m[6];
    const y = m[1] * m[1] + m[4] * m[4] + m[7] * m[7];
    const z = m[2] * m[2] + m[5] * m[5] + m[8] * m[8];
    const isTurn =
      (m[0] * m[1] + m[3] * m[4] + m[6] * m[7]) ** 2 <= SQUARE ** 2 * x * y &&
      (m[0] * m[2] + m[3] * m[5] + m[6] * m[8]) ** 2 <= SQUARE ** 2 * x * z &&
      (m[1] * m[2] + m[4] * m[5] + m[7] * m[8]) ** 2 <= SQUARE ** 2 * y * z;
    // A turn keeps lengths, so a row that is no stronger on any axis holds nothing new.
    const { searched } = this;
    const slack = 1 + SQUARE;
    if (isTurn && x <= slack * searched[0] && y <= slack * searched[1] && z <= slack * searched[2])
      return record;
    if (isTurn && x + y + z > searched[0] + searched[1] + searched[2]) this.searched = [x, y, z];
    this.search ??= new PeakSearch(this.channels, this.channels[0].length);
    for (let i = 0; i < 9; i++) this.weights[i] = m[i];
    return Math.max(record, this.search.peak(this.weights, Infinity, record));
  }
}
