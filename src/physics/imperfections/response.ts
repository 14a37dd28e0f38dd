// The gradient system as a linear filter: eddy currents, with their cross and B0 terms, and measured impulse responses.
import {
  EDDY_TARGETS,
  PHYSICAL_AXES,
  type EddyCurrent,
  type Girf,
  type GradientResponse,
} from '../../interpreter/imperfections.js';
import { convolve } from '../../math/fft.js';
import { groupBy } from '../../math/lists.js';
import { remembered } from '../../math/memo.js';
import { plus, times, vectorOf } from '../../math/vector.js';
import {
  CYCLES_PER_MM_PER_GAUSS_PER_CM_US,
  MT_PER_M_PER_GAUSS_PER_CM,
  RASTER_US,
} from '../../scan/constants.js';
import type { Curve, Track } from '../moments.js';
import { girfFilter, type GirfFilter } from './girf.js';

/** The turns that 1 Hz for each mT/m gives while the gradient covers 1 cycle/mm. */
const TURNS_PER_B0_UNIT = (MT_PER_M_PER_GAUSS_PER_CM * 1e-6) / CYCLES_PER_MM_PER_GAUSS_PER_CM_US;
/** A GIRF's taps this far from its first are its tail, which is weak. */
const MAIN_LOBE_US = 500;
const B0 = EDDY_TARGETS.indexOf('b0');

const filters = new WeakMap<Girf, GirfFilter>();
export const filterOf = (girf: Girf): GirfFilter => remembered(filters, girf, () => girfFilter(girf));

/** How long before its input a response may begin. */
export const leadUsOf = (response: GradientResponse = {}): number =>
  Math.max(0, ...Object.values(response).map((axis) => (axis?.girf ? -filterOf(axis.girf).startUs : 0)));

const curveOf = (areas: Float64Array, drivenUs: number, tauUs = 0): Curve => ({
  id: -1,
  areas,
  drivenUs,
  tauUs,
});

/** A curve that acts on one of `EDDY_TARGETS`. */
const trackOn = (target: number, curve: Curve, startUs: number, size: number): Track => ({
  curve,
  startUs,
  weight: vectorOf((axis) => (axis === target ? size : 0)),
  turns: target === B0 ? size * TURNS_PER_B0_UNIT : 0,
});

function filtered({ areas, drivenUs }: Curve, { taps }: GirfFilter): Curve {
  const steps = convolve(
    areas.subarray(1).map((area, i) => area - areas[i]),
    taps,
  );
  const played = new Float64Array(steps.length + 1);
  for (let i = 0; i < steps.length; i++) played[i + 1] = played[i] + steps[i];
  return curveOf(played, drivenUs + Math.min(MAIN_LOBE_US, (taps.length - 1) * RASTER_US));
}

/** Adds to `sum` the area of one eddy current under a waveform, and gives the current that is left at its end. */
function addEddy(sum: Float64Array, areas: Float64Array, { amplitude, tauUs }: EddyCurrent): number {
  const lost = -Math.expm1(-RASTER_US / tauUs);
  let [current, level, area] = [0, 0, 0];
  for (let i = 1; i < areas.length; i++) {
    const gradient = (areas[i] - areas[i - 1]) / RASTER_US;
    current -= amplitude * (gradient - level);
    level = gradient;
    sum[i] += area += current * tauUs * lost;
    current -= current * lost;
  }
  return current + amplitude * level;
}

/** Gives what the scanner plays when a curve drives one physical axis with a weight of 1, from time 0. */
export function responder(response: GradientResponse): (curve: Curve, axis: number) => Track[] {
  const decays = new Map<number, Curve>();
  const known = new Map<Curve, Track[][]>();
  const respond = (curve: Curve, axis: number): Track[] => {
    const { eddy = [], girf } = response[PHYSICAL_AXES[axis]] ?? {};
    const filter = girf && filterOf(girf);
    const tracks = [trackOn(axis, filter ? filtered(curve, filter) : curve, filter?.startUs ?? 0, 1)];
    for (const [target, terms] of groupBy(eddy, ({ to }) => (to ? EDDY_TARGETS.indexOf(to) : axis))) {
      const areas = new Float64Array(curve.areas.length);
      tracks.push(trackOn(target, curveOf(areas, curve.drivenUs), 0, 1));
      for (const term of terms) {
        const decay = remembered(decays, term.tauUs, () => curveOf(new Float64Array(1), 0, term.tauUs));
        tracks.push(trackOn(target, decay, curve.drivenUs, addEddy(areas, curve.areas, term)));
      }
    }
    return tracks;
  };
  return (curve, axis) => (remembered(known, curve, () => [])[axis] ??= respond(curve, axis));
}

/** Joins the decays that have begun by a time into one for each time constant, so that their number stays bounded. */
export function withDecaysJoined(tracks: Track[], us: number): Track[] {
  const others: Track[] = [];
  const joined = new Map<Curve, Track>();
  for (const track of tracks) {
    const { curve, startUs, weight, turns } = track;
    if (curve.tauUs === 0 || startUs > us) {
      others.push(track);
      continue;
    }
    const left = Math.exp((startUs - us) / curve.tauUs);
    const sum = joined.get(curve);
    joined.set(curve, {
      curve,
      startUs: us,
      weight: sum ? plus(sum.weight, weight, left) : times(weight, left),
      turns: (sum?.turns ?? 0) + left * turns,
    });
  }
  // What is left of a long decay would end as denormal numbers, which are slow.
  return [
    ...others,
    ...[...joined.values()].filter(({ weight, turns }) => Math.hypot(...weight, turns) > 1e-30),
  ];
}
