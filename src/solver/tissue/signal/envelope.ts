// An object's spectrum falls away from its centre, so a weak state only counts where a readout takes it near there.
import { inner, massOf } from '../../../math/lists.js';
import { WEAK_ECHO_MARGIN } from '../../thresholds.js';
import type { TissuePlan } from '../plan/tissue-plan.js';
import type { Sheet } from '../sampling/sheets.js';
import type { ReadoutWindow } from './paths.js';
import { bandOf } from './trajectories.js';

export interface SignificantSamples {
  /** Samples of a window, as [first, end). */
  first: number;
  end: number;
  /** About what is left of the spectrum where the state comes nearest to its centre. */
  envelope: number;
}

/** The spectrum is taken to fall as 1 / (cycles across the object). */
export class SpectralEnvelope {
  /** The object's widths, in sites. A sparse object counts as small, as its spectrum levels off early. */
  private readonly widths: number[];
  private readonly bands: number[];

  constructor(
    private readonly plan: TissuePlan,
    sheets: Sheet[],
  ) {
    const sum = sheets.reduce((total, { density }) => total + massOf(density), 0);
    const power = sheets.reduce((total, { density }) => total + inner(density, density), 0);
    const { volume, siteGrid } = plan;
    const [u, v] = volume.bounds.map(([first, last]) => last - first + 1);
    const filled =
      siteGrid[0].patterned || siteGrid[1].patterned ? 0 : sum ** 2 / power / (sheets.length * u * v);
    this.widths = [u, v].map((sites) => sites * Math.sqrt(filled));
    this.bands = siteGrid.map(bandOf);
  }

  /** Where a state counts that starts a window at `k`, and is `sizeOverFloor` times the size that is dropped. */
  significantSamples(
    { paths, shape }: ReadoutWindow,
    k: readonly number[],
    dephasedUs: number,
    sizeOverFloor: number,
  ): SignificantSamples | undefined {
    const { widths, bands } = this;
    const { 0: u, 1: v } = paths;
    // A B0 map's gradients move parts of the object through k-space, the further the longer they act.
    const moved =
      2e-6 * this.plan.material.dfHz.farDeviation * (Math.abs(dephasedUs) + shape.samples * shape.dwellUs);
    let first = shape.samples;
    let end = 0;
    let nearest = Infinity;
    for (let chunk = 0; 2 * chunk < u.chunks.length; chunk++) {
      const alongU = Math.max(k[0] + u.chunks[2 * chunk], -k[0] - u.chunks[2 * chunk + 1], 0);
      const alongV = Math.max(k[1] + v.chunks[2 * chunk], -k[1] - v.chunks[2 * chunk + 1], 0);
      if (alongU > bands[0] || alongV > bands[1]) continue;
      const cycles = Math.max(Math.sqrt((widths[0] * alongU) ** 2 + (widths[1] * alongV) ** 2) - moved, 1);
      if (cycles > WEAK_ECHO_MARGIN * sizeOverFloor) continue;
      first = Math.min(first, chunk * u.chunkSamples);
      end = Math.min((chunk + 1) * u.chunkSamples, shape.samples);
      nearest = Math.min(nearest, cycles);
    }
    return first < end && nearest <= sizeOverFloor ? { first, end, envelope: 1 / nearest } : undefined;
  }
}
