import type { ModuleShot } from '../../interpreter/fields.js';
import { dot, plus, times, ZERO, type Vector3 } from '../../math/vector.js';
import { RASTER_US } from '../../scan/constants.js';
import type { Magnetisation } from '../../physics/bloch.js';
import { pulseProfile } from '../../physics/profile.js';
import type { Pulse } from '../../physics/flips.js';

/** What a row leaves of equilibrium magnetisation, along a line in space (mm) or in frequency (Hz). */
export interface Profile {
  places: number[];
  mxy: number[];
  mz: number[];
}

const POINTS = { coarse: 401, fine: 61, shown: 241 };
/** The search reaches this far each way: no farther than a bore's field of view, nor so far as to miss a thin slice. */
const REACH = { mm: 250, thicknesses: 80, cyclesInPulse: 60 };
/** A place whose tip is this share of the largest belongs to the profile. */
const AFFECTED = 0.12;

const spaced = (from: number, to: number, points: number): number[] =>
  Array.from({ length: points }, (_, i) => from + ((to - from) * i) / (points - 1));

type ProfileAt = (places: number[]) => Magnetisation[];

/** The stretch on which the pulse acts, to within one step of the search. */
function narrow(at: ProfileAt, [from, to]: number[], points: number): number[] {
  const places = spaced(from, to, points);
  const tips = at(places).map(({ mx, my, mz }) => Math.atan2(Math.hypot(mx, my), mz));
  const least = AFFECTED * Math.max(...tips);
  const [first, last] = [tips.findIndex((tip) => tip >= least), tips.findLastIndex((tip) => tip >= least)];
  return [places[first - 1] ?? from, places[last + 1] ?? to];
}

/** Finds the profile within `reach` of `centre`, and samples it with a margin. */
function profileOf(at: ProfileAt, centre: number, reach: number): Profile {
  const [least, most] = [centre - reach, centre + reach];
  const [from, to] = narrow(at, narrow(at, [least, most], POINTS.coarse), POINTS.fine);
  const margin = (to - from) / 2;
  const places = spaced(Math.max(from - margin, least), Math.min(to + margin, most), POINTS.shown);
  const spins = at(places);
  return { places, mxy: spins.map(({ mx, my }) => Math.hypot(mx, my)), mz: spins.map(({ mz }) => mz) };
}

/** The full width at half maximum around the highest value. There is none where the curve does not fall that far. */
export function fwhmOf(places: number[], values: number[]): number | undefined {
  const peak = Math.max(...values);
  const edge = (step: number): number | undefined => {
    let i = values.indexOf(peak);
    while (values[i + step] >= peak / 2) i += step;
    const share = (values[i] - peak / 2) / (values[i] - values[i + step]);
    return Number.isNaN(share) ? undefined : places[i] + share * (places[i + step] - places[i]);
  };
  const [from, to] = [edge(-1), edge(1)];
  return from === undefined || to === undefined ? undefined : to - from;
}

/** The middle of the slice or, without one, the isocentre. */
const centreOf = ({ slice }: Pulse): Vector3 => (slice ? times(slice.normal, slice.offsetMm) : ZERO);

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
