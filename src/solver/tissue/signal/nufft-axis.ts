// One axis of the NUFFT: the oversampled grid on which a plane's spectrum is tabulated, and its interpolation kernel.
import { remembered } from '../../../math/memo.js';
import { clamp } from '../../../math/scalars.js';
import { KaiserBessel } from '../../../physics/nufft.js';
import { KERNEL_PHASES, MOST_TAPS } from '../../simd/layout.js';
import { LEAST_OVERSAMPLING } from '../../thresholds.js';

export interface GridAxis {
  /** A power of two. */
  cells: number;
  taps: number;
  /** The site that lies at cell 0, and how far the tissue reaches from it. */
  centre: number;
  reach: number;
  /** For each offset from the grid, the taps' weights. */
  kernel: Float32Array;
  /** For each site from centre − reach on: what undoes the kernel's roll-off. */
  deapodisation: Float64Array;
  twiddles: Float32Array;
}

/** The units of a tissue, and most of its solutions, share their kernels' tables. */
const tables = new Map<string, Float32Array>();
const MOST_TABLES = 32;

/** With `flat`, k is always 0, so one cell takes the sum of everything. */
export function gridAxis([first, last]: [number, number], flat: boolean, error: number): GridAxis {
  const centre = Math.round((first + last) / 2);
  const reach = Math.max(centre - first, last - centre);
  const sites = 2 * reach + 1;
  const cells = flat || reach === 0 ? 1 : 2 ** Math.max(Math.ceil(Math.log2(LEAST_OVERSAMPLING * sites)), 3);
  // The aliasing error falls by this rate with each tap.
  const rate = Math.PI * Math.sqrt(1 - sites / cells);
  const taps = cells === 1 ? 1 : clamp(Math.ceil(Math.log(6 / error) / rate), 4, MOST_TAPS);
  const window = new KaiserBessel(taps, cells / sites);
  if (tables.size > MOST_TABLES) tables.clear();
  return {
    cells,
    taps,
    centre,
    reach,
    kernel: remembered(tables, `${taps} ${cells / sites}`, () => window.table(KERNEL_PHASES, MOST_TAPS)),
    deapodisation: new Float64Array(sites).map((_, i) => 1 / window.apodisation((i - reach) / cells)),
    twiddles: new Float32Array(cells).map((_, i) =>
      Math.cos((2 * Math.PI * (i >> 1)) / cells + ((i & 1) * Math.PI) / 2),
    ),
  };
}
