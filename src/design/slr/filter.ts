// The filter β(f) of an SLR pulse. Frequencies are in cycles per pulse, and time runs from −½ to ½.
// Its impulse response holds only the first few harmonics of the pulse's length. So the ripples are equal near the
// slice and then fall off, and the pulse lacks the spikes that an equiripple filter has at its ends.
import { sinc } from '../../math/scalars.js';
import { minimax, type Bound } from './minimax.js';

/** What |β| must be. */
export interface FilterSpec {
  centre: number;
  passLeast: number;
  passMost: number;
  stopMost: number;
  /** Its value at ± `halfWidth`. */
  edge: number;
  halfWidth: number;
}

export interface Filter {
  impulseAt: (time: number) => number;
  /** The passband runs up to one, and the stopband on from the other. */
  passEdge: number;
  stopEdge: number;
}

/** Harmonics past the slice's edge. More would sharpen the transition little, and raise the ends of the pulse. */
const SPARE_HARMONICS = 5;
const POINTS_PER_CYCLE = 16;
const CLEARANCE = 0.04;
const FAR_OUT = [4, 6, 12, 100];
const WIDEST_TRANSITION = 7;

/** A linear-phase β is fitted itself. Otherwise |β|² is, which leaves the phase free. */
interface Model {
  power: 1 | 2;
  rowAt: (f: number) => Float64Array;
}

/** The unknowns are β at 0, 1, 2 … */
const amplitudeModel = (harmonics: number): Model => ({
  power: 1,
  rowAt: (f) => Float64Array.from({ length: harmonics + 1 }, (_, k) => sinc(f - k) + (k ? sinc(f + k) : 0)),
});

/** The unknowns are |β|² at 0, 1, 2 …, and then its slope at 1, 2 … */
const powerModel = (harmonics: number): Model => ({
  power: 2,
  rowAt(f) {
    const row = new Float64Array(2 * harmonics + 1);
    row[0] = sinc(f) ** 2;
    for (let k = 1; k <= harmonics; k++) {
      const [above, below] = [sinc(f - k) ** 2, sinc(f + k) ** 2];
      row[k] = above + below;
      row[harmonics + k] = (f - k) * above - (f + k) * below;
    }
    return row;
  },
});

const valueOf = (row: Float64Array, x: Float64Array): number => row.reduce((sum, r, i) => sum + r * x[i], 0);

/** Where `holds` turns true, between a value at which it is false and one at which it is true. */
export function bisect(no: number, yes: number, steps: number, holds: (value: number) => boolean): number {
  for (let step = 0; step < steps; step++) {
    const middle = (no + yes) / 2;
    if (holds(middle)) yes = middle;
    else no = middle;
  }
  return yes;
}

/** The fit with the narrowest transition that keeps the ripples. Values are relative to the centre's. */
function narrowestFit(
  spec: FilterSpec,
  { power, rowAt }: Model,
  harmonics: number,
): (Omit<Filter, 'impulseAt'> & { x: Float64Array }) | undefined {
  const [least, most, stop, edge] = [spec.passLeast, spec.passMost, spec.stopMost, spec.edge].map(
    (beta) => (beta / spec.centre) ** power,
  );
  // |β|² has a spectral factor only if it never dips below 0, so it keeps clear of 0 but for its fixed zeros.
  const clearance = (f: number): number =>
    f < harmonics + 0.5 ? 1 : ((Math.sin(Math.PI * f) * harmonics) / f) ** 2 / 10;
  const floorAt = (f: number): number => (power === 1 ? -stop : CLEARANCE * stop * clearance(f));
  const grid = Array.from({ length: 3 * harmonics * POINTS_PER_CYCLE }, (_, i) => {
    const f = (i + 0.5) / POINTS_PER_CYCLE;
    return { f, row: rowAt(f), floor: floorAt(f) };
  });
  // Far out, the ripples are too small to matter, but their sign does.
  for (const f of power === 2 ? FAR_OUT.map((times) => times * harmonics + 0.5) : []) {
    const gain = (f / harmonics / 3) ** 2;
    grid.push({ f, row: rowAt(f).map((value) => value * gain), floor: floorAt(f) * gain });
  }
  const near = (f: number, value: number, within: number): Bound => ({
    row: rowAt(f),
    least: value - within,
    most: value + within,
  });
  const fit = (passEdge: number, stopEdge: number): ReturnType<typeof minimax> =>
    minimax([
      near(0, 1, (most - least) / 200),
      near(spec.halfWidth, edge, edge / 500),
      { row: rowAt(passEdge), least, most },
      { row: rowAt(stopEdge), least: floorAt(stopEdge), most: stop },
      ...grid.map(({ f, row, floor }) => ({
        row,
        least: f < passEdge ? least : floor,
        most: f > stopEdge ? stop : most,
      })),
    ]);

  // The transition is nearly a raised cosine, which tells what share of it lies inside the edge.
  const [start, middle, end] = [spec.passLeast, spec.edge, spec.stopMost].map((beta) =>
    Math.acos(1 - (2 * beta) / spec.passMost),
  );
  const inside = (start - middle) / (start - end);
  const passEdgeOf = (width: number): number => Math.max(spec.halfWidth - inside * width, 0);
  const stopEdgeOf = (width: number): number => spec.halfWidth + (1 - inside) * width;
  const fits = (pass: number, stop: number): boolean => fit(pass, stop).error <= 1;
  if (!fits(passEdgeOf(WIDEST_TRANSITION), stopEdgeOf(WIDEST_TRANSITION))) return undefined;
  const width = bisect(0, WIDEST_TRANSITION, 8, (w) => fits(passEdgeOf(w), stopEdgeOf(w)));
  // One side may still have room.
  const stopEdge = bisect(spec.halfWidth, stopEdgeOf(width), 6, (f) => fits(passEdgeOf(width), f));
  const passEdge = bisect(spec.halfWidth, passEdgeOf(width), 6, (f) => fits(f, stopEdge));
  return { x: fit(passEdge, stopEdge).x, passEdge, stopEdge };
}

const PHASE_POINTS = 2 ** 14;

/**
 * The minimum phase at 0, 1, 2 …, as the Hilbert transform of log |β|. The fixed zeros add only a delay, and are
 * divided out. What is left is a polynomial in f, and f = harmonics × tan(ω/2) takes it onto a circle.
 */
function minimumPhases(powerAt: (f: number) => number, harmonics: number): number[] {
  const logs = Float64Array.from({ length: PHASE_POINTS }, (_, i) => {
    const f = harmonics * Math.tan((Math.PI * (i + 0.5)) / (2 * PHASE_POINTS));
    let value = (Math.sqrt(Math.abs(powerAt(f))) * f) / Math.sin(Math.PI * f);
    for (let k = 1; k <= harmonics; k++) value *= (f * f - k * k) / (f * f + harmonics ** 2);
    return Math.log(Math.abs(value));
  });
  return Array.from({ length: harmonics + 1 }, (_, k) => {
    const omega = 2 * Math.atan(k / harmonics);
    const at = Math.max((omega / Math.PI) * PHASE_POINTS - 0.5, 0);
    const own = logs[Math.floor(at)] + (at % 1) * (logs[Math.floor(at) + 1] - logs[Math.floor(at)]);
    let sum = 0;
    logs.forEach((log, i) => {
      sum += (log - own) / (Math.cos((Math.PI * (i + 0.5)) / PHASE_POINTS) - Math.cos(omega));
    });
    return harmonics * omega - (Math.sin(omega) * sum) / PHASE_POINTS;
  });
}

/** Undefined where no filter of this length has such ripples. */
export function designFilter(spec: FilterSpec, phase: 'linear' | 'minimum'): Filter | undefined {
  const harmonics = Math.ceil(spec.halfWidth) + SPARE_HARMONICS;
  const model = (phase === 'linear' ? amplitudeModel : powerModel)(harmonics);
  const found = narrowestFit(spec, model, harmonics);
  if (!found) return undefined;
  const { x, passEdge, stopEdge } = found;
  const sizes = x
    .slice(0, harmonics + 1)
    .map((value) => (phase === 'linear' ? value : Math.sqrt(Math.abs(value))));
  const phases = phase === 'linear' ? [] : minimumPhases((f) => valueOf(model.rowAt(f), x), harmonics);
  const impulseAt = (time: number): number =>
    spec.centre *
    sizes.reduce(
      (sum, size, k) => sum + (k ? 2 : 1) * size * Math.cos(2 * Math.PI * k * time + (phases[k] ?? 0)),
      0,
    );
  return { impulseAt, passEdge, stopEdge };
}
