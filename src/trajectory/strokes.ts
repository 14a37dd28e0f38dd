import type { ModuleShot } from '../interpreter/fields.js';
import {
  across,
  between,
  dot,
  minus,
  nearestShare,
  norm,
  plus,
  times,
  unit,
  type Vector3,
} from '../math/vector.js';
import { RASTER_US } from '../scan/constants.js';
import { pathOf } from '../physics/moments.js';
import type { SampleRange } from '../physics/pulses.js';
import type { Sweep } from './readout.js';
import type { Echo } from './tracker.js';
import { middleOf } from './plateaus.js';

/** A sweep as one row plays it. */
export interface Stroke {
  shot: ModuleShot;
  echo: Echo;
  sweep: Sweep;
  /** k at its ends, and where it comes nearest the centre. */
  from: Vector3;
  to: Vector3;
  nearest: Vector3;
  middle: Vector3;
  /** The place in the waveforms at which it passes `nearest`. */
  echoPlace: number;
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

/** No scan's readout runs at right angles to this, so it tells the two ways along a line apart. */
export const FORWARD: Vector3 = [0.8191, 0.5293, 0.2211];

/** The same for strokes that cover the same k, in either direction. */
export function placeOf(stroke: Stroke): number {
  if (!stroke.sweep.straight) return stroke.id;
  const direction = directionOf(stroke);
  if (dot(direction, FORWARD) > 0) return stroke.id;
  return idOf(across(stroke.nearest, direction), times(direction, -1));
}

/** The ends of a line, taken onto the line that its middle runs on. */
function endsOf(kAt: (place: number) => Vector3, span: SampleRange): Vector3[] {
  const middle = middleOf(span);
  const [from, to] = [kAt(middle.first), kAt(middle.end)];
  if (norm(minus(to, from)) === 0) return [kAt(span.first), kAt(span.end)];
  const direction = directionOf({ from, to });
  return [span.first, span.end].map((place) =>
    plus(from, direction, dot(minus(kAt(place), from), direction)),
  );
}

export function strokesOf(shot: ModuleShot, rowEcho: Echo, sweeps: Sweep[]): Stroke[] {
  const rowPath = pathOf(shot, rowEcho.startK);
  return sweeps.map((sweep) => {
    const echo = (sweep.second && rowEcho.second) || rowEcho;
    const kAt = echo === rowEcho ? rowPath : pathOf(shot, echo.startK);
    const startUs = shot.startUs + shot.core.gradientStartUs - echo.excitation.timeUs;
    const span = sweep.exact ?? sweep;
    const { first, end } = span;
    const [from, to] = sweep.straight && sweep.exact ? endsOf(kAt, span) : [kAt(first), kAt(end)];
    const middle = kAt((first + end) / 2);
    let echoPlace = sweep.centre;
    let nearest: Vector3;
    let id: number;
    if (sweep.straight) {
      const share = nearestShare(from, to);
      const direction = directionOf({ from, to });
      nearest = between(from, to, share);
      echoPlace = first + share * (end - first);
      const beyond = (place: number): number => dot(minus(kAt(place), nearest), direction);
      // On a ramp, distance is not in proportion to time.
      if (Math.abs(beyond(echoPlace)) > SAME_K / 10) echoPlace = crossingOf(beyond, span);
      id = idOf(across(nearest, direction), direction);
    } else {
      nearest = kAt(echoPlace);
      id = idOf(middle, minus(to, from));
    }
    return {
      shot,
      echo,
      sweep,
      from,
      to,
      nearest,
      middle,
      echoPlace,
      echoTimeUs: startUs + echoPlace * RASTER_US,
      id,
    };
  });
}

/** The place at which a rising function reaches 0. */
function crossingOf(beyond: (place: number) => number, { first, end }: SampleRange): number {
  let [low, high] = [first, end];
  while (high - low > 0.05) {
    const middle = (low + high) / 2;
    if (beyond(middle) < 0) low = middle;
    else high = middle;
  }
  return low;
}
