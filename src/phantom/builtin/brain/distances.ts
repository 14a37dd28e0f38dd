// Signed distances in mm, negative inside, from which the head is modelled.
import { clamp } from '../../../math/scalars.js';
import type { Triple } from '../../grid.js';

export type Distance = (x: number, y: number, z: number) => number;

export const length = (x: number, y: number, z = 0): number => Math.sqrt(x * x + y * y + z * z);

/** The lesser of two distances, with the corner between them rounded over `widthMm`. */
export function blend(a: number, b: number, widthMm: number): number {
  const overlap = widthMm - Math.abs(a - b);
  return (a < b ? a : b) - (overlap > 0 ? (overlap * overlap) / (4 * widthMm) : 0);
}

/** 0 below −1 and 1 above 1, with a smooth rise between. */
export function rise(t: number): number {
  return t <= -1 ? 0 : t >= 1 ? 1 : 0.5 + t * (0.75 - 0.25 * t * t);
}

/** True on the surface and close to it nearby. The offsets are from the centre. */
export function ellipsoid(x: number, y: number, z: number, a: number, b: number, c: number): number {
  const u = x / a;
  const v = y / b;
  const w = z / c;
  const level = length(u, v, w);
  return level < 1e-6 ? -Math.min(a, b, c) : (level * (level - 1)) / length(u / a, v / b, w / c);
}

/** A tube through the given points, with a radius at each. */
export function tube(points: [...Triple, radiusMm: number][]): Distance {
  const p = Float64Array.from(points.flat());
  return (x, y, z) => {
    let nearest = Infinity;
    for (let i = 0; i + 4 < p.length; i += 4) {
      const dx = p[i + 4] - p[i];
      const dy = p[i + 5] - p[i + 1];
      const dz = p[i + 6] - p[i + 2];
      const along = (x - p[i]) * dx + (y - p[i + 1]) * dy + (z - p[i + 2]) * dz;
      const t = clamp(along / (dx * dx + dy * dy + dz * dz), 0, 1);
      const fromAxis = length(x - p[i] - t * dx, y - p[i + 1] - t * dy, z - p[i + 2] - t * dz);
      nearest = Math.min(nearest, fromAxis - p[i + 3] - t * (p[i + 7] - p[i + 3]));
    }
    return nearest;
  };
}
