import { perWaveform } from '../../interpreter/fields.js';
import { MT_PER_M_PER_GAUSS_PER_CM, RASTER_US } from '../../scan/constants.js';
import type { Waveform } from '../../scan/model.js';
import type { PlacedRow } from '../played.js';
import { TEN_SECONDS_US } from './rf-power.js';
import { SlidingWindow } from './sliding-window.js';

/** The integrals of xx, yy, zz, xy, xz and yz, from which that of the square of any mix follows. */
function productsOf({ gx, gy, gz }: Waveform): Float64Array {
  const pairs = [
    [gx, gx],
    [gy, gy],
    [gz, gz],
    [gx, gy],
    [gx, gz],
    [gy, gz],
  ];
  return Float64Array.from(pairs, ([a, b]) => {
    let sum = 0;
    for (let n = 0; n < a.length; n++) sum += a[n] * b[n];
    return sum * RASTER_US;
  });
}

/** Follows the rms gradient, which heats the coil and its amplifiers. */
export class HeatingWatch {
  private readonly window = new SlidingWindow(TEN_SECONDS_US, 3);
  private readonly productsOf = perWaveform(productsOf);
  private readonly squares = new Float64Array(3);

  play({ shot, matrix, startUs, endUs }: PlacedRow): void {
    const p = this.productsOf(shot);
    for (let axis = 0; axis < 3; axis++) {
      const x = matrix[3 * axis];
      const y = matrix[3 * axis + 1];
      const z = matrix[3 * axis + 2];
      this.squares[axis] =
        x * x * p[0] + y * y * p[1] + z * z * p[2] + 2 * (x * y * p[3] + x * z * p[4] + y * z * p[5]);
    }
    this.window.add(startUs, endUs, this.squares);
  }

  /** Over each axis's worst 10 s, with nothing before or after the scan. */
  rmsMtPerM(): number[] {
    return Array.from(
      this.window.most,
      (most) => Math.sqrt(most / TEN_SECONDS_US) * MT_PER_M_PER_GAUSS_PER_CM,
    );
  }
}
