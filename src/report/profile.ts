import type { ModuleShot } from '../interpreter/fields.js';
import type { Vector3 } from '../interpreter/startseq.js';
import { RASTER_US } from '../scan/constants.js';
import type { Magnetisation } from '../solver/bloch.js';
import { pulseProfile } from '../solver/profile.js';
import type { Pulse } from '../trajectory/pulses.js';
import { dot, plus, times, ZERO } from '../trajectory/vector.js';

/** What a row leaves of equilibrium magnetisation, along a line in space (mm) or in frequency (Hz). */
export interface Profile {
  places: number[];
  mxy: number[];
  mz: number[];
}

const POINTS = { search: 401, shown: 241 };
/** The search reaches this far each way: no farther than a bore's field of view, nor so far as to miss a thin slice. */
const REACH = { mm: 250, thicknesses: 80, cyclesInPulse: 60 };
/** A place whose tip is this share of the largest belongs to the profile. */
const AFFECTED = 0.12;

const spaced = (from: number, to: number, points: number): number[] =>
  Array.from({ length: points }, (_, i) => from + ((to - from) * i) / (points - 1));

/** Finds the stretch within `reach` of `centre` on which the pulse acts, and samples it with a margin. */
function profileOf(at: (places: number[]) => Magnetisation[], centre: number, reach: number): Profile {
  const searched = spaced(centre - reach, centre + reach, POINTS.search);
  const tips = at(searched).map(({ mx, my, mz }) => Math.atan2(Math.hypot(mx, my), mz));
  const least = AFFECTED * Math.max(...tips);
  const from = searched[tips.findIndex((tip) => tip >= least)];
  const to = searched[tips.findLastIndex((tip) => tip >= least)];
  const margin = 0.6 * (to - from) + (2 * reach) / POINTS.search;
  const places = spaced(
    Math.max(from - margin, centre - reach),
    Math.min(to + margin, centre + reach),
    POINTS.shown,
  );
  const spins = at(places);
  return { places, mxy: spins.map(({ mx, my }) => Math.hypot(mx, my)), mz: spins.map(({ mz }) => mz) };
}

/** The middle of the slice or, without one, the isocentre. */
export const centreOf = ({ slice }: Pulse): Vector3 => (slice ? times(slice.normal, slice.offsetMm) : ZERO);

/** Along a unit vector, through the pulse's centre. */
export function spatialProfile(shot: ModuleShot, pulse: Pulse, direction: Vector3): Profile {
  const centre = centreOf(pulse);
  const centreMm = dot(centre, direction);
  const { slice } = pulse;
  const thicknessMm = slice ? slice.thicknessMm / Math.abs(dot(slice.normal, direction)) : Infinity;
  const positions = (places: number[]): Vector3[] =>
    places.map((mm) => plus(centre, times(direction, mm - centreMm)));
  const reachMm = Math.min(REACH.mm, REACH.thicknesses * thicknessMm);
  return profileOf((places) => pulseProfile(shot, positions(places)), centreMm, reachMm);
}

/** Against off-resonance, at the pulse's centre. */
export function spectralProfile(shot: ModuleShot, pulse: Pulse): Profile {
  const durationS = (pulse.shape.end - pulse.shape.first) * RASTER_US * 1e-6;
  const reachHz = Math.min(REACH.cyclesInPulse / durationS, 0.5e6 / RASTER_US);
  const at = (places: number[]): Magnetisation[] =>
    places.flatMap((hz) => pulseProfile(shot, [centreOf(pulse)], hz));
  return profileOf(at, pulse.slice ? 0 : (shot.rf?.frequencyHz ?? 0), reachHz);
}
