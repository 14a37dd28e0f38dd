// A route is a way through a plane's spectrum. Echoes that take the same one, as the partitions of a 3D scan do, share its interpolation.
import type { Machine } from '../simd/machine.js';
import type { Amplitudes } from './basis.js';
import type { Path, Window } from './paths.js';

/** The object holds nothing beyond half a cycle a voxel. The margin keeps a scan of the phantom's own resolution whole. */
export const BAND = 0.501;

export interface Echo extends Amplitudes {
  window: Window;
  /** Its k along the stack at the window's first sample. */
  stackK: number;
}

export interface RouteKey {
  paths: Path[];
  /** The k within the plane at the window's first sample, in cycles a fine voxel. */
  uK: number;
  vK: number;
  /** The time spent dephasing at the window's first sample. */
  dephasedUs: number;
  dwellUs: number;
  /** The samples that it covers, as [first, end). T2 decay up to `first` is in the echoes' amplitudes. */
  first: number;
  end: number;
}

export interface Route extends RouteKey {
  /** The samples that lie within the object's band, as [first, end). */
  runs: [number, number][];
  echoes: Echo[];
}

export function openRoute({ f32 }: Machine, key: RouteKey): Route {
  const [u, v] = [key.paths[0].address / 4, key.paths[1].address / 4];
  const runs: [number, number][] = [];
  let start = key.first;
  for (let j = key.first; j <= key.end; j++) {
    if (j < key.end && Math.abs(f32[u + j] + key.uK) <= BAND && Math.abs(f32[v + j] + key.vK) <= BAND)
      continue;
    if (j > start) runs.push([start, j]);
    start = j + 1;
  }
  return Object.assign(key, { runs, echoes: [] });
}
