// A row's matrix as one of Pulseq's rotations, and a scale on each axis.
import {
  across,
  cross,
  IDENTITY,
  norm,
  product,
  transposed,
  unit,
  vectorOf,
  type Matrix3,
} from '../math/vector.js';

/** A matrix of integers is a rotation only to about this. */
export const MATRIX_ROUNDING = 1e-4;

/** aᵀ·b: where b sends each logical axis, as seen before the rotation a. */
export const undo = (a: Matrix3, b: Matrix3): Matrix3 => (a === IDENTITY ? b : product(transposed(a), b));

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
