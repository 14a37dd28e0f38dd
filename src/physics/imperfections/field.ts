// The field as seen from the moving object. A spin's phase is a polynomial in where it started and how fast it goes;
// this integrates the polynomial's coefficients, the moments, through a row.
import type { ResolvedSettings } from '../../interpreter/settings.js';
import { ZERO, type Vector3 } from '../../math/vector.js';
import { RASTER_US } from '../../scan/constants.js';
import { momentsAt } from '../moments.js';
import { edgesOf, originOf, type FeltRow } from '../played.js';
import { concomitantScale } from './concomitant.js';
import { poseFollower } from './motion.js';

/** A spin's coordinates are x, y, z (mm), 1, and vx, vy, vz (mm/s). A term of the polynomial is the product of two. */
export type FieldTerm = readonly [number, number];
export const ONE = 3;
const COORDINATES = 7;
const P = COORDINATES;
const Q = 2 * COORDINATES;

/** The terms whose moments are kx, ky, kz and the turns that all spins share. */
export const LINEAR_TERMS: readonly FieldTerm[] = [0, 1, 2, ONE].map((i) => [i, ONE]);

/** `LINEAR_TERMS`, and then all others that these effects bring. */
export function termsFor(flowing: boolean, concomitant = false): FieldTerm[] {
  const coordinates = flowing ? [0, 1, 2, 4, 5, 6] : [0, 1, 2];
  const squares = coordinates.flatMap((i) => coordinates.filter((j) => j >= i).map((j): FieldTerm => [i, j]));
  return [
    ...LINEAR_TERMS,
    ...coordinates.slice(3).map((i): FieldTerm => [i, ONE]),
    ...(concomitant ? squares : []),
  ];
}

/** A spin's value of each term. */
export function valuesOf(
  terms: readonly FieldTerm[],
  positionMm: Vector3,
  velocityMmPerS: Vector3,
): number[] {
  const coordinates = [...positionMm, 1, ...velocityMmPerS];
  return terms.map(([i, j]) => coordinates[i] * coordinates[j]);
}

/** Each term's moment since the row's start, at rising times. A spin turns by Σ moment × term. */
export type RowField = (timesUs: Float64Array) => Float64Array[];

/**
 * Gives the field of each row. With `settings.frame`, all spins have its velocity, and the concomitant field is made
 * linear about its centre. Then `LINEAR_TERMS` hold the whole field.
 */
export function fieldMaker(settings: ResolvedSettings, terms = LINEAR_TERMS): (row: FeltRow) => RowField {
  const { motion, concomitant, frame } = settings;
  if (!motion && !concomitant && !frame?.velocityMmPerS && terms.length === LINEAR_TERMS.length)
    return (row) => (timesUs) => momentsAt(row.tracks, row.fromUs, timesUs);
  const integrator = new FieldIntegrator(settings, terms);
  return (row) => {
    const edges = Float64Array.from(edgesOf(row));
    const cells = {
      originUs: originOf(row.shot),
      edges,
      played: playedAtEdges(row, edges),
      moments: terms.map(() => new Float64Array(edges.length)),
    };
    integrator.integrate(cells, edges, cells.played, cells.moments);
    return (timesUs) => {
      const moments = terms.map(() => new Float64Array(timesUs.length));
      integrator.integrate(cells, timesUs, momentsAt(row.tracks, row.fromUs, timesUs), moments);
      return moments;
    };
  };
}

/** `momentsAt`, which is quicker where it is given the edges on the raster by themselves. */
function playedAtEdges({ tracks, fromUs }: FeltRow, edges: Float64Array): Float64Array[] {
  const first = Math.max(edges.indexOf(0), 0);
  let end = first + 1;
  while (edges[end] === edges[end - 1] + RASTER_US) end++;
  const played = LINEAR_TERMS.map(() => new Float64Array(edges.length));
  for (const [from, to] of [
    [0, first],
    [first, end],
    [end, edges.length],
  ])
    momentsAt(tracks, fromUs, edges.subarray(from, to)).forEach((part, m) => played[m].set(part, from));
  return played;
}

/** A row, cut into cells in which the gradient is steady and the object at rest. */
interface FieldCells {
  originUs: number;
  edges: Float64Array;
  /** At the edges: what `momentsAt` gives, and each term's moment. */
  played: Float64Array[];
  moments: Float64Array[];
}

class FieldIntegrator {
  private readonly poseAt: ReturnType<typeof poseFollower>;
  private readonly scale: number;
  private readonly velocity: Float64Array;
  /** The centre and the six squares, where the concomitant field is made linear. */
  private readonly about?: Float64Array;
  /** The factors on a spin's coordinates that give k · r, and the two brackets of the concomitant field. */
  private readonly forms = new Float64Array(3 * COORDINATES);
  private readonly pairs: Int32Array;

  constructor({ motion, concomitant, frame, scanner }: ResolvedSettings, terms: readonly FieldTerm[]) {
    this.poseAt = poseFollower(motion);
    this.scale = concomitant ? concomitantScale(scanner.fieldTesla) : 0;
    this.velocity = Float64Array.from(frame?.velocityMmPerS ?? ZERO);
    this.about =
      frame?.centreMm && Float64Array.from([...frame.centreMm, ...(frame.squaresMm2 ?? [...ZERO, ...ZERO])]);
    this.pairs = Int32Array.from(terms.flat());
  }

  /** Fills `out` with the moments at rising times, by which `played` has been played. The times may be the edges themselves. */
  integrate(cells: FieldCells, timesUs: Float64Array, played: Float64Array[], out: Float64Array[]): void {
    const { originUs, edges, moments } = cells;
    const { forms, pairs, scale, about } = this;
    const [kx, ky, kz, turns] = cells.played;
    const [x, y, z, shared] = played;
    for (let i = 0, n = 0; i < timesUs.length && edges.length > 1; i++) {
      while (n < edges.length - 2 && edges[n + 1] < timesUs[i]) n++;
      const cellUs = edges[n + 1] - edges[n];
      const middleUs = originUs + edges[n] + cellUs / 2;
      const pose = this.poseAt(middleUs);
      this.expand(0, x[i] - kx[n], y[i] - ky[n], z[i] - kz[n], pose, middleUs);
      forms[ONE] += shared[i] - turns[n];
      const weight = (scale * (timesUs[i] - edges[n])) / (cellUs * cellUs);
      if (scale > 0) {
        const half = (kz[n] - kz[n + 1]) / 2;
        this.expand(P, half, 0, kx[n + 1] - kx[n], pose, middleUs);
        this.expand(Q, 0, half, ky[n + 1] - ky[n], pose, middleUs);
      }
      if (scale > 0 && about) {
        this.addPlane(P, weight, about);
        this.addPlane(Q, weight, about);
      }
      const squares = scale > 0 && !about;
      for (let m = 0; m < out.length; m++) {
        const a = pairs[2 * m];
        const b = pairs[2 * m + 1];
        let step = b === ONE ? forms[a] : 0;
        if (squares)
          step += (a === b ? 1 : 2) * weight * (forms[P + a] * forms[P + b] + forms[Q + a] * forms[Q + b]);
        out[m][i] = moments[m][n] + step;
      }
    }
  }

  /** Writes the form that gives (x, y, z) · r(t). */
  private expand(at: number, x: number, y: number, z: number, pose: Float64Array, us: number): void {
    const { forms, velocity } = this;
    const seconds = us * 1e-6;
    const u = (forms[at] = x * pose[0] + y * pose[3] + z * pose[6]);
    const v = (forms[at + 1] = x * pose[1] + y * pose[4] + z * pose[7]);
    const w = (forms[at + 2] = x * pose[2] + y * pose[5] + z * pose[8]);
    forms[at + ONE] =
      x * pose[9] +
      y * pose[10] +
      z * pose[11] +
      seconds * (u * velocity[0] + v * velocity[1] + w * velocity[2]);
    forms[at + 4] = u * seconds;
    forms[at + 5] = v * seconds;
    forms[at + 6] = w * seconds;
  }

  /** Adds to the linear form weight × a form's square: its tangent plane at the centre, and the frame's value of the rest. */
  private addPlane(at: number, weight: number, about: Float64Array): void {
    const { forms } = this;
    const u = forms[at];
    const v = forms[at + 1];
    const w = forms[at + 2];
    const along = u * about[0] + v * about[1] + w * about[2];
    const value = along + forms[at + ONE];
    forms[0] += 2 * weight * value * u;
    forms[1] += 2 * weight * value * v;
    forms[2] += 2 * weight * value * w;
    const rest =
      u * (u * about[3] + 2 * (v * about[4] + w * about[5])) +
      v * (v * about[6] + 2 * w * about[7]) +
      w * w * about[8];
    forms[ONE] += weight * (value * (value - 2 * along) + rest);
  }
}

export function timesFrom(firstUs: number, stepUs: number, count: number): Float64Array {
  const timesUs = new Float64Array(count);
  for (let i = 0; i < count; i++) timesUs[i] = firstUs + i * stepUs;
  return timesUs;
}
