// A trajectory is a way through a plane's spectrum. Echoes that take the same one, as the partitions of a 3D scan do, share its interpolation.
import { BAND } from '../../thresholds.js';
import type { SiteGrid, SiteAxis } from '../plan/site-grid.js';
import type { Amplitudes } from './basis.js';
import type { WindowPaths, ReadoutWindow } from './paths.js';

export interface PlaneEcho extends Amplitudes {
  window: ReadoutWindow;
  /** Added to the window's path along the stack, it gives the k that the planes still lack. It is silent beyond `band`. */
  stackK: number;
  band: number;
  /** Where it is one of several nodes along that k: their number to a cycle. */
  perStep: number;
  /** How far its phase along the stack may be off, at the tissue's edge. */
  slackRad: number;
}

export interface PlaneTrajectory {
  /** Its place among those of its collector. */
  id: number;
  paths: WindowPaths;
  /** The k within the plane at the window's first sample, in cycles a site. */
  uK: number;
  vK: number;
  /** The time spent dephasing at the window's first sample. */
  dephasedUs: number;
  dwellUs: number;
  /** The samples that it covers, as [first, end). T2 decay up to `first` is in the echoes' amplitudes. */
  first: number;
  end: number;
  /** Those of them in which it has had an echo, in this shard or in another. */
  signalFirst: number;
  signalEnd: number;
  echoes: PlaneEcho[];
  /** The lanes that those hold. */
  firstVector: number;
  endVector: number;
}

/** A slab has sharp faces, and so no band limit. */
export const bandOf = ({ slab }: SiteAxis): number => (slab ? Infinity : BAND);

/** The samples with signal that lie within the object's band, as runs of [first, end). */
export function runsOf(
  f32: Float32Array,
  siteGrid: SiteGrid,
  trajectory: PlaneTrajectory,
): [number, number][] {
  const { paths, uK, vK, signalFirst, signalEnd } = trajectory;
  const [uBand, vBand] = [bandOf(siteGrid[0]), bandOf(siteGrid[1])];
  const [u, v] = [paths[0].address / 4, paths[1].address / 4];
  const runs: [number, number][] = [];
  let start = signalFirst;
  for (let j = signalFirst; j <= signalEnd; j++) {
    if (j < signalEnd && Math.abs(f32[u + j] + uK) <= uBand && Math.abs(f32[v + j] + vK) <= vBand) continue;
    if (j > start) runs.push([start, j]);
    start = j + 1;
  }
  return runs;
}
