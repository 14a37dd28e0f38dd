import type { Vector3 } from '../interpreter/startseq.js';

export const AXES = [0, 1, 2] as const;
export const ZERO: Vector3 = [0, 0, 0];

export const vectorOf = (component: (axis: number) => number): Vector3 => [
  component(0),
  component(1),
  component(2),
];
export const plus = (a: Vector3, b: Vector3, scale = 1): Vector3 => [
  a[0] + scale * b[0],
  a[1] + scale * b[1],
  a[2] + scale * b[2],
];
export const minus = (a: Vector3, b: Vector3): Vector3 => plus(a, b, -1);
export const scaled = (a: Vector3, scale: number): Vector3 => plus(ZERO, a, scale);
export const dot = (a: Vector3, b: Vector3): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const norm = (a: Vector3): number => Math.sqrt(dot(a, a));
export const cross = (a: Vector3, b: Vector3): Vector3 =>
  vectorOf((i) => a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);
