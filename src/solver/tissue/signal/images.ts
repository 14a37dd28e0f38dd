// What each SIMD lane transforms: a plane's density × one of its basis modes × a coil × the dephasing at some time.
import { remembered } from '../../../math/memo.js';
import type { Field } from '../../../phantom/model.js';
import type { Sensitivity } from '../../coils.js';
import { COMPLEX_BYTES, MOST_TAPS } from '../../simd/layout.js';
import type { Basis } from './basis.js';
import { spreadOverSites, type Sheet } from '../sampling/sheets.js';
import { positionOf } from '../plan/site-grid.js';
import type { GridAxis } from './nufft-axis.js';
import { dephasesUnevenly } from '../plan/material.js';
import type { TissuePlan } from '../plan/tissue-plan.js';

export interface LaneImage {
  sheet: Sheet;
  /** Complex, for each site. */
  values: Float32Array;
  /** Each site's place in a table, in floats. */
  offsets: Int32Array;
}

/** Each site's place in a table, and its density times what undoes the gridding kernel's roll-off. */
function placed(sheet: Sheet, uGrid: GridAxis, vGrid: GridAxis, weight: number): [Int32Array, Float64Array] {
  const offsets = new Int32Array(sheet.count);
  const gains = new Float64Array(sheet.count);
  for (let site = 0; site < sheet.count; site++) {
    const u = sheet.u[site] - uGrid.centre;
    const v = sheet.v[site] - vGrid.centre;
    offsets[site] =
      (((v & (vGrid.cells - 1)) * (uGrid.cells + MOST_TAPS) + (u & (uGrid.cells - 1))) * COMPLEX_BYTES) / 4;
    gains[site] =
      weight *
      sheet.density[site] *
      uGrid.deapodisation[u + uGrid.reach] *
      vGrid.deapodisation[v + vGrid.reach];
  }
  return [offsets, gains];
}

/** The image of each lane. */
export function imagesOf(f32: Float32Array, basis: Basis, plan: TissuePlan, [u, v]: GridAxis[]): LaneImage[] {
  const images: LaneImage[] = [];
  for (const { sheet, modes, lanes } of basis.sheets) {
    if (modes.length === 0) continue;
    const [offsets, gains] = placed(sheet, u, v, plan.weight);
    const spread = spreadOverSites(sheet, plan, f32, modes, gains);
    lanes.forEach((lane, p) => (images[lane] = { sheet, values: spread[p], offsets }));
  }
  return images;
}

/** A complex factor for each site of a sheet, or nothing where it is 1 throughout. */
export type SiteFactors = (sheet: Sheet) => Float32Array | undefined;

function cached(write: (sheet: Sheet, factors: Float32Array) => void): SiteFactors {
  const known = new Map<Sheet, Float32Array>();
  return (sheet) =>
    remembered(known, sheet, () => {
      const factors = new Float32Array(2 * sheet.count);
      write(sheet, factors);
      return factors;
    });
}

const fieldAt = (field: Field, site: number): number => (typeof field === 'number' ? field : field[site]);

/** One receive channel: a coil of the ring, if there is one, times the tissue's own map, if it has one. */
export function channelFactors(
  { siteGrid, volume }: TissuePlan,
  channel: number,
  coil?: Sensitivity,
): SiteFactors {
  if (!coil && volume.receive.length === 0) return () => undefined;
  const own = volume.receive.length === 2 ? 0 : 2 * channel;
  const [[ux, uy, uz], [vx, vy, vz]] = siteGrid.map(({ stepMm }) => stepMm);
  const sensitivity = Float64Array.of(1, 0);
  return cached(({ plane, count, u, v, receive }, factors) => {
    const [x, y, z] = positionOf(siteGrid, [0, 0, plane]);
    const [ownRe = 1, ownIm = 0] = receive.slice(own);
    for (let site = 0; site < count; site++) {
      coil?.(
        x + u[site] * ux + v[site] * vx,
        y + u[site] * uy + v[site] * vy,
        z + u[site] * uz + v[site] * vz,
        sensitivity,
      );
      const re = fieldAt(ownRe, site);
      const im = fieldAt(ownIm, site);
      factors[2 * site] = re * sensitivity[0] - im * sensitivity[1];
      factors[2 * site + 1] = re * sensitivity[1] + im * sensitivity[0];
    }
  });
}

/** What the B0 and T2′ maps do in a time of dephasing. */
export function dephasingFactors({ material }: TissuePlan, us: number): SiteFactors {
  if (!dephasesUnevenly(material)) return () => undefined;
  return cached(({ count, maps: { dfHz, r2PrimePerUs } }, factors) => {
    for (let site = 0; site < count; site++) {
      const phase = dfHz ? -2e-6 * Math.PI * (dfHz[site] - material.dfHz.mean) * us : 0;
      const size = r2PrimePerUs ? Math.exp(-r2PrimePerUs[site] * Math.abs(us)) : 1;
      factors[2 * site] = size * Math.cos(phase);
      factors[2 * site + 1] = size * Math.sin(phase);
    }
  });
}

/** Adds an image, times two optional factors, to the table whose lane starts at float `at`. */
export function paint(
  f32: Float32Array,
  at: number,
  { values, offsets }: LaneImage,
  a?: Float32Array,
  b?: Float32Array,
): void {
  for (let site = 0; site < offsets.length; site++) {
    let re = values[2 * site];
    let im = values[2 * site + 1];
    if (a) {
      const turned = re * a[2 * site] - im * a[2 * site + 1];
      im = re * a[2 * site + 1] + im * a[2 * site];
      re = turned;
    }
    if (b) {
      const turned = re * b[2 * site] - im * b[2 * site + 1];
      im = re * b[2 * site + 1] + im * b[2 * site];
      re = turned;
    }
    f32[at + offsets[site]] += re;
    f32[at + offsets[site] + 4] += im;
  }
}
