// The field as seen from the moving object. A spin's phase is a polynomial in where it started and how fast it goes;
// this integrates the polynomial's coefficients, the moments, through a row.
import type { ResolvedSettings } from '../../interpreter/settings.js';
import { ZERO, type Vector3 } from '../../math/vector.js';
import { momentsAt } from '../moments.js';
import { edgesOf, originOf, type FeltRow } from '../played.js';
import { concomitantVectors } from './concomitant.js';
import { poseFollower } from './motion.js';

/** A spin's coordinates are x, y, z (mm), 1, and vx, vy, vz (mm/s). A term of the polynomial is the product of two. */
export type FieldTerm = readonly [number, number];
export const ONE = 3;
const COORDINATES = 7;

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
  const { motion, concomitant, frame, scanner } = settings;
  const playedIn =
    (row: FeltRow): RowField =>
    (timesUs) =>
      momentsAt(row.tracks, row.fromUs, timesUs);
  if (!motion && !concomitant && !frame?.velocityMmPerS && terms.length === LINEAR_TERMS.length)
    return playedIn;

  const { velocityMmPerS: v = ZERO, centreMm, varianceMm2 = ZERO } = frame ?? {};
  const poseAt = poseFollower(motion);
  const [firsts, seconds] = [0, 1].map((side) => Int32Array.from(terms, (term) => term[side]));
  const [linear, p, q] = [0, 1, 2].map(() => new Float64Array(COORDINATES));

  /** Writes the factors on a spin's coordinates that give (x, y, z) · r(t). */
  const expand = (
    x: number,
    y: number,
    z: number,
    pose: Float64Array,
    timeS: number,
    into: Float64Array,
  ): void => {
    into[ONE] = x * pose[9] + y * pose[10] + z * pose[11];
    for (let axis = 0; axis < 3; axis++) {
      into[axis] = x * pose[axis] + y * pose[3 + axis] + z * pose[6 + axis];
      into[ONE] += (into[4 + axis] = into[axis] * timeS) * v[axis];
    }
  };

  return (row) => {
    const played = playedIn(row);
    const edges = Float64Array.from(edgesOf(row));
    const atEdges = played(edges);
    const [kx, ky, kz, uniform] = atEdges;
    const originUs = originOf(row.shot);
    const moments = terms.map(() => new Float64Array(edges.length));

    /** Sets `out` at `i` to the moments at a time between edges n − 1 and n, when `k` at `i` has been played. */
    const advance = (n: number, us: number, k: Float64Array[], i: number, out: Float64Array[]): void => {
      const last = n - 1;
      const middleUs = originUs + (edges[last] + edges[n]) / 2;
      const pose = poseAt(middleUs);
      expand(k[0][i] - kx[last], k[1][i] - ky[last], k[2][i] - kz[last], pose, middleUs * 1e-6, linear);
      linear[ONE] += k[3][i] - uniform[last];
      const elapsedUs = us - edges[last];
      if (concomitant) {
        const whole: Vector3 = [kx[n] - kx[last], ky[n] - ky[last], kz[n] - kz[last]];
        const [a, b] = concomitantVectors(whole, edges[n] - edges[last], scanner.fieldTesla);
        expand(a[0], a[1], a[2], pose, middleUs * 1e-6, p);
        expand(b[0], b[1], b[2], pose, middleUs * 1e-6, q);
        if (centreMm) {
          moveSquareInto(linear, p, elapsedUs, centreMm, varianceMm2);
          moveSquareInto(linear, q, elapsedUs, centreMm, varianceMm2);
        }
      }
      for (let m = 0; m < terms.length; m++) {
        const a = firsts[m];
        const b = seconds[m];
        const square = (a === b ? 1 : 2) * (p[a] * p[b] + q[a] * q[b]) * elapsedUs;
        out[m][i] = moments[m][last] + (b === ONE ? linear[a] : 0) + square;
      }
    };

    for (let n = 1; n < edges.length; n++) advance(n, edges[n], atEdges, n, moments);
    return (timesUs) => {
      const k = played(timesUs);
      const values = terms.map(() => new Float64Array(timesUs.length));
      for (let i = 0, n = 1; i < timesUs.length && edges.length > 1; i++) {
        while (n < edges.length - 1 && edges[n] < timesUs[i]) n++;
        advance(n, timesUs[i], k, i, values);
      }
      return values;
    };
  };
}

/** Adds the plane that fits us × (form · coordinates)² best about a centre, and clears the form. */
function moveSquareInto(
  linear: Float64Array,
  form: Float64Array,
  us: number,
  centreMm: Vector3,
  varianceMm2: Vector3,
): void {
  const value = form[0] * centreMm[0] + form[1] * centreMm[1] + form[2] * centreMm[2] + form[ONE];
  linear[ONE] += us * value * value;
  for (let axis = 0; axis < 3; axis++) {
    linear[axis] += 2 * us * value * form[axis];
    linear[ONE] += us * form[axis] * (form[axis] * varianceMm2[axis] - 2 * value * centreMm[axis]);
    form[axis] = 0;
  }
  form[ONE] = 0;
}

export function timesFrom(firstUs: number, stepUs: number, count: number): Float64Array {
  const timesUs = new Float64Array(count);
  for (let i = 0; i < count; i++) timesUs[i] = firstUs + i * stepUs;
  return timesUs;
}
