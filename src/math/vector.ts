import { clamp } from './scalars.js';

export type Vector3 = readonly [number, number, number];
/** Row after row. */
export type Matrix3 = readonly number[];

export const AXES = [0, 1, 2] as const;
export const ZERO: Vector3 = [0, 0, 0];
export const IDENTITY: Matrix3 = [1, 0, 0, 0, 1, 0, 0, 0, 1];

export const vectorOf = (component: (axis: 0 | 1 | 2) => number): [number, number, number] => [
  component(0),
  component(1),
  component(2),
];

/** a + scale·b. */
export const plus = (a: Vector3, b: Vector3, scale = 1): Vector3 => [
  a[0] + scale * b[0],
  a[1] + scale * b[1],
  a[2] + scale * b[2],
];
export const minus = (a: Vector3, b: Vector3): Vector3 => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const times = (a: Vector3, factor: number): Vector3 => [a[0] * factor, a[1] * factor, a[2] * factor];
export const dot = (a: Vector3, b: Vector3): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const norm = (a: Vector3): number => Math.sqrt(dot(a, a));
export const unit = (a: Vector3): Vector3 => times(a, 1 / norm(a));

export const cross = (a: Vector3, b: Vector3): Vector3 => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

export const apply = (m: Matrix3, v: Vector3): Vector3 => [
  m[0] * v[0] + m[1] * v[1] + m[2] * v[2],
  m[3] * v[0] + m[4] * v[1] + m[5] * v[2],
  m[6] * v[0] + m[7] * v[1] + m[8] * v[2],
];

/** How far along the line from `a` to `b` it comes nearest the origin, from 0 to 1. */
export function nearestShare(a: Vector3, b: Vector3): number {
  const step = minus(b, a);
  const squared = dot(step, step);
  return squared > 0 ? clamp(-dot(a, step) / squared, 0, 1) : 0;
}

export const between = (a: Vector3, b: Vector3, share: number): Vector3 => plus(a, times(minus(b, a), share));

/** What is left of `a` without its part along the unit vector `axis`. */
export const across = (a: Vector3, axis: Vector3): Vector3 => minus(a, times(axis, dot(a, axis)));

export const transposed = (m: Matrix3): Matrix3 => [m[0], m[3], m[6], m[1], m[4], m[7], m[2], m[5], m[8]];

/** The matrix that applies b and then a. */
export const product = (a: Matrix3, b: Matrix3): Matrix3 =>
  IDENTITY.map((_, i) => {
    const [row, column] = [i - (i % 3), i % 3];
    return a[row] * b[column] + a[row + 1] * b[3 + column] + a[row + 2] * b[6 + column];
  });

/** Exact at right angles, so that an axis that is off stays off. */
function sineOf(deg: number): number {
  const sine = Math.sin((deg * Math.PI) / 180);
  return deg % 90 === 0 ? Math.round(sine) : sine;
}

/** Right-handed turns about x, then y, then z: Rz(c)·Ry(b)·Rx(a). */
export function rotationByDeg([a, b, c]: Vector3): Matrix3 {
  const [sa, sb, sc] = [sineOf(a), sineOf(b), sineOf(c)];
  const [ca, cb, cc] = [sineOf(a + 90), sineOf(b + 90), sineOf(c + 90)];
  // prettier-ignore
  return [
    cc * cb, cc * sb * sa - sc * ca, cc * sb * ca + sc * sa,
    sc * cb, sc * sb * sa + cc * ca, sc * sb * ca - cc * sa,
    -sb, cb * sa, cb * ca,
  ];
}
