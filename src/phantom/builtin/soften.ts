import type { Work } from '../../math/work.js';
import type { TissuePhantom } from '../model.js';

/** What each neighbour gets. It leaves a third of what is finest on the grid. */
const SPREAD = 1 / 6;

/**
 * Blurs the densities a little, in place. A sharp edge that is read as band-limited rings through the whole image.
 * The grid's outermost voxels must be empty: then nothing is lost, and nothing wraps from one row to the next.
 */
export function* soften(phantom: TissuePhantom): Work<TissuePhantom> {
  const [nx, ny] = phantom.grid.size;
  for (const { density } of phantom.tissues) {
    for (const stride of [1, nx, nx * ny]) {
      spread(density, stride);
      yield;
    }
  }
  return phantom;
}

function spread(density: Float32Array, stride: number): void {
  const sharp = density.slice();
  density.fill(0);
  for (let i = stride; i < sharp.length - stride; i++) {
    if (sharp[i] === 0) continue;
    density[i - stride] += SPREAD * sharp[i];
    density[i] += (1 - 2 * SPREAD) * sharp[i];
    density[i + stride] += SPREAD * sharp[i];
  }
}
