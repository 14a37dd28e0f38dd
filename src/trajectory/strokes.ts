import type { ModuleShot } from '../interpreter/fields.js';
import { across, between, minus, nearestShare, norm, unit, type Vector3 } from '../math/vector.js';
import { RASTER_US } from '../scan/constants.js';
import { pathOf } from '../physics/moments.js';
import type { Sweep } from './readout.js';
import type { Echo } from './tracker.js';

/** A sweep as one row plays it. */
export interface Stroke {
  shot: ModuleShot;
  echo: Echo;
  sweep: Sweep;
  /** k at its ends, and where it comes nearest the centre. */
  from: Vector3;
  to: Vector3;
  nearest: Vector3;
  /** From the centre of the excitation to `nearest`. */
  echoTimeUs: number;
  /** The same for strokes that cover the same k in the same direction. */
  id: number;
}

/** Places in k-space closer than this, in cycles/mm, are the same: a tenth of the step for a 500 mm field of view. */
export const SAME_K = 2e-4;

/** A 53-bit hash of vectors rounded to `SAME_K`. The cells' edges lie off every round number. */
export function idOf(a: Vector3, b: Vector3): number {
  let high = 17;
  let low = 59;
  for (let i = 0; i < 6; i++) {
    const cell = Math.floor((i < 3 ? a[i] : b[i - 3]) / SAME_K + 0.381966);
    high = Math.imul(high ^ cell, 0x9e3779b1);
    high ^= high >>> 15;
    low = Math.imul(low + cell, 0x85ebca6b);
    low ^= low >>> 13;
  }
  return (high >>> 0) * 2 ** 21 + (low >>> 11);
}

export const directionOf = ({ from, to }: Pick<Stroke, 'from' | 'to'>): Vector3 => unit(minus(to, from));

export function strokesOf(shot: ModuleShot, rowEcho: Echo, sweeps: Sweep[]): Stroke[] {
  const rowPath = pathOf(shot, rowEcho.startK);
  return sweeps.map((sweep) => {
    const echo = (sweep.second && rowEcho.second) || rowEcho;
    const kAt = echo === rowEcho ? rowPath : pathOf(shot, echo.startK);
    const startUs = shot.startUs + shot.core.gradientStartUs - echo.excitation.timeUs;
    const { first, end, straight } = sweep;
    const [from, to] = [kAt(first), kAt(end)];
    let place = sweep.centre;
    let nearest: Vector3;
    let id: number;
    if (straight) {
      const share = nearestShare(from, to);
      const direction = directionOf({ from, to });
      nearest = between(from, to, share);
      place = first + share * (end - first);
      // On a ramp, distance is not in proportion to time.
      if (norm(minus(kAt(place), nearest)) > SAME_K / 10)
        place = placeOf(kAt, sweep, norm(minus(nearest, from)));
      id = idOf(across(nearest, direction), direction);
    } else {
      nearest = kAt(place);
      id = idOf(kAt((first + end) / 2), minus(to, from));
    }
    return { shot, echo, sweep, from, to, nearest, echoTimeUs: startUs + place * RASTER_US, id };
  });
}

/** The place at which a straight sweep has come a given distance. */
function placeOf(kAt: (place: number) => Vector3, { first, end }: Sweep, distance: number): number {
  const from = kAt(first);
  let [low, high] = [first, end];
  while (high - low > 0.05) {
    const middle = (low + high) / 2;
    if (norm(minus(kAt(middle), from)) < distance) low = middle;
    else high = middle;
  }
  return low;
}
