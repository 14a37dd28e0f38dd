// One axis of the oversampled grid on which a plane's spectrum is tabulated, with its Kaiser-Bessel interpolation kernel.
import { KERNEL_PHASES, MOST_TAPS } from '../simd/layout.js';

export interface GridAxis {
  /** A power of two. */
  cells: number;
  taps: number;
  /** The fine index that lies at cell 0, and how far the tissue reaches from it. */
  centre: number;
  reach: number;
  /** For each offset from the grid, the taps' weights. */
  kernel: Float32Array;
  /** For each fine index from centre − reach on: what undoes the kernel's roll-off. */
  boost: Float64Array;
  twiddles: Float32Array;
}

const LEAST_OVERSAMPLING = 1.45;

export function besselI0(x: number): number {
  let sum = 1;
  for (let n = 1, term = 1; term > 1e-10 * sum; n++) {
    term *= (x * x) / (4 * n * n);
    sum += term;
  }
  return sum;
}

/** With `flat`, k is always 0, so one cell takes the sum of everything. */
export function gridAxis([first, last]: [number, number], flat: boolean, error: number): GridAxis {
  const centre = Math.round((first + last) / 2);
  const reach = Math.max(centre - first, last - centre);
  const kernel = new Float32Array((KERNEL_PHASES + 1) * MOST_TAPS);
  const boost = new Float64Array(2 * reach + 1).fill(1);
  if (flat || reach === 0) {
    for (let phase = 0; phase <= KERNEL_PHASES; phase++) kernel[phase * MOST_TAPS] = 1;
    return { cells: 1, taps: 1, centre, reach, kernel, boost, twiddles: new Float32Array(0) };
  }

  const cells = 2 ** Math.max(Math.ceil(Math.log2(LEAST_OVERSAMPLING * boost.length)), 3);
  const oversampling = cells / boost.length;
  // The aliasing error falls by this rate with each tap, and this shape keeps it least.
  const rate = Math.PI * Math.sqrt(1 - 1 / oversampling);
  const taps = Math.min(Math.max(Math.ceil(Math.log(6 / error) / rate), 4), MOST_TAPS);
  const shape = Math.PI * Math.sqrt((taps * (1 - 0.5 / oversampling)) ** 2 - 0.8);
  const peak = besselI0(shape);
  for (let phase = 0; phase <= KERNEL_PHASES; phase++) {
    for (let tap = 0; tap < taps; tap++) {
      const distance = (2 * (tap + 1 - phase / KERNEL_PHASES)) / taps - 1;
      kernel[phase * MOST_TAPS + tap] = besselI0(shape * Math.sqrt(Math.max(1 - distance ** 2, 0))) / peak;
    }
  }
  boost.forEach((_, i) => {
    const root = Math.sqrt(shape ** 2 - ((Math.PI * taps * (i - reach)) / cells) ** 2);
    boost[i] = (peak * root) / (taps * Math.sinh(root));
  });
  const twiddles = new Float32Array(cells).map((_, i) =>
    Math.cos((2 * Math.PI * (i >> 1)) / cells + ((i & 1) * Math.PI) / 2),
  );
  return { cells, taps, centre, reach, kernel, boost, twiddles };
}
