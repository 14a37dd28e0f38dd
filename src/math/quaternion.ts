import { best } from './lists.js';
import type { Matrix3 } from './vector.js';

/** The rotation of a quaternion (w, x, y, z) of any length. */
export function rotationBy([w, x, y, z]: readonly number[]): Matrix3 {
  const rows = [
    [w * w + x * x - y * y - z * z, 2 * (x * y - w * z), 2 * (x * z + w * y)],
    [2 * (x * y + w * z), w * w - x * x + y * y - z * z, 2 * (y * z - w * x)],
    [2 * (x * z - w * y), 2 * (y * z + w * x), w * w - x * x - y * y + z * z],
  ];
  return rows.flat().map((value) => value / (w * w + x * x + y * y + z * z));
}

/** Of length 1, with w ≥ 0. It starts from the largest part, which loses no digits (Shepperd's method). */
export function quaternionOf([xx, xy, xz, yx, yy, yz, zx, zy, zz]: Matrix3): number[] {
  const products = [
    [1 + xx + yy + zz, zy - yz, xz - zx, yx - xy],
    [zy - yz, 1 + xx - yy - zz, xy + yx, xz + zx],
    [xz - zx, xy + yx, 1 - xx + yy - zz, yz + zy],
    [yx - xy, xz + zx, yz + zy, 1 - xx - yy + zz],
  ];
  const parts = products[best([0, 1, 2, 3], (i) => products[i][i])!];
  const length = Math.hypot(...parts) * (parts[0] < 0 ? -1 : 1);
  return parts.map((part) => part / length);
}
