// A row's matrix as one of Pulseq's rotations, which are quaternions.
import { cross, IDENTITY, norm, unit, across, vectorOf, type Matrix3 } from '../math/vector.js';
import { digits } from './seq-file.js';

/** A matrix of integers is a rotation only to about this. */
export const MATRIX_ROUNDING = 1e-4;

/** aᵀ·b: where b sends each logical axis, as seen before the rotation a. */
export function undo(a: Matrix3, b: Matrix3): Matrix3 {
  if (a === IDENTITY) return b;
  const product = new Array<number>(9);
  for (let i = 0; i < 3; i++)
    for (let j = 0; j < 3; j++) product[3 * i + j] = a[i] * b[j] + a[3 + i] * b[3 + j] + a[6 + i] * b[6 + j];
  return product;
}

const isDiagonal = (m: Matrix3, within: number): boolean =>
  m.every((value, i) => i % 4 === 0 || Math.abs(value) <= within);

/**
 * The rotation that leaves only a scale on each axis, by Gram-Schmidt. A mirror becomes a negative scale.
 * It is `IDENTITY` itself where none is needed, and where the matrix shears, so that none will do.
 */
export function rotationIn(matrix: Matrix3): Matrix3 {
  if (isDiagonal(matrix, 0)) return IDENTITY;
  const [first, second] = [0, 1].map((j) => vectorOf((i) => matrix[3 * i + j]));
  const x = unit(first);
  const rest = across(second, x);
  if (!(norm(rest) > MATRIX_ROUNDING)) return IDENTITY;
  const y = unit(rest);
  const z = cross(x, y);
  const rotation = [x[0], y[0], z[0], x[1], y[1], z[1], x[2], y[2], z[2]];
  return isDiagonal(undo(rotation, matrix), MATRIX_ROUNDING) ? rotation : IDENTITY;
}

/** As "w x y z". It starts from the largest part, which loses no digits (Shepperd's method). */
export function quaternionOf([xx, xy, xz, yx, yy, yz, zx, zy, zz]: Matrix3): string {
  const products = [
    [1 + xx + yy + zz, zy - yz, xz - zx, yx - xy],
    [zy - yz, 1 + xx - yy - zz, xy + yx, xz + zx],
    [xz - zx, xy + yx, 1 - xx + yy - zz, yz + zy],
    [yx - xy, xz + zx, yz + zy, 1 - xx - yy + zz],
  ];
  const parts = products[products.reduce((at, row, i) => (row[i] > products[at][at] ? i : at), 0)];
  const length = Math.hypot(...parts) * (parts[0] < 0 ? -1 : 1);
  return parts.map((part) => digits(part / length)).join(' ');
}
