import { AXES, vectorOf } from '../math/vector.js';
import { inputError } from '../scan/diagnostic.js';
import { type Triple } from './grid.js';

export type ShapeGeometry = {
  /** Default: the isocentre. */
  centreMm?: Triple;
  /** Right-handed turns about x, then y, then z, through the centre. */
  rotationDeg?: Triple;
} & (
  | { shape: 'sphere'; radiusMm: number }
  | { shape: 'ellipsoid'; radiiMm: Triple }
  | { shape: 'box'; sizeMm: Triple }
  /** Along z, until it is turned. */
  | { shape: 'cylinder'; radiusMm: number; lengthMm: number }
  | { shape: 'gaussian'; sigmaMm: number | Triple }
);

/** A shape as the points whose `gauge` is below 1. */
export interface Body {
  centreMm: Triple;
  /** Half the edges of the box that holds it. */
  reachMm: Triple;
  /** A norm of the offset from the centre. For a Gaussian, 1 is `GAUSSIAN_REACH` standard deviations. */
  gauge(x: number, y: number, z: number): number;
}

/** Beyond this many standard deviations a Gaussian is below 4e-6 of its peak, and is cut. */
export const GAUSSIAN_REACH = 5;

function halfAxesMm(geometry: ShapeGeometry): Triple {
  switch (geometry.shape) {
    case 'sphere':
      return vectorOf(() => geometry.radiusMm);
    case 'ellipsoid':
      return vectorOf((axis) => geometry.radiiMm?.[axis]);
    case 'box':
      return vectorOf((axis) => geometry.sizeMm?.[axis] / 2);
    case 'cylinder':
      return [geometry.radiusMm, geometry.radiusMm, geometry.lengthMm / 2];
    case 'gaussian': {
      const { sigmaMm } = geometry;
      return vectorOf((axis) => GAUSSIAN_REACH * (typeof sigmaMm === 'number' ? sigmaMm : sigmaMm?.[axis]));
    }
    default:
      throw inputError('phantom-shape', `there is no shape "${(geometry as ShapeGeometry).shape}"`, {
        remedy: 'use sphere, ellipsoid, box, cylinder or gaussian',
      });
  }
}

/** Where the shape's own x, y and z axes point. */
function turnedAxes(rotationDeg: Triple): Triple[] {
  return AXES.map((own) => {
    const vector = vectorOf((axis) => (axis === own ? 1 : 0));
    for (const about of AXES) {
      const angle = (rotationDeg[about] * Math.PI) / 180;
      const [p, q] = [(about + 1) % 3, (about + 2) % 3];
      [vector[p], vector[q]] = [
        vector[p] * Math.cos(angle) - vector[q] * Math.sin(angle),
        vector[p] * Math.sin(angle) + vector[q] * Math.cos(angle),
      ];
    }
    return vector;
  });
}

export function bodyOf(geometry: ShapeGeometry): Body {
  const { shape, centreMm = [0, 0, 0], rotationDeg = [0, 0, 0] } = geometry;
  const half = halfAxesMm(geometry);
  if (!half.every((length) => length > 0 && length < Infinity)) {
    throw inputError('phantom-shape', `every size of the ${shape} must be given, finite and above 0`);
  }
  if (!AXES.every((axis) => Number.isFinite(centreMm[axis]) && Number.isFinite(rotationDeg[axis]))) {
    throw inputError(
      'phantom-shape',
      `centreMm and rotationDeg of the ${shape} must be three finite numbers`,
    );
  }
  const axes = turnedAxes(rotationDeg);
  const [ux, uy, uz, vx, vy, vz, wx, wy, wz] = axes.flatMap((axis, own) => axis.map((c) => c / half[own]));
  const [isBox, isCylinder] = [shape === 'box', shape === 'cylinder'];
  const reachMm = vectorOf((axis) => {
    const [u, v, w] = vectorOf((own) => Math.abs(axes[own][axis]) * half[own]);
    return isBox ? u + v + w : isCylinder ? Math.hypot(u, v) + w : Math.hypot(u, v, w);
  });
  const gauge = (x: number, y: number, z: number): number => {
    const u = ux * x + uy * y + uz * z;
    const v = vx * x + vy * y + vz * z;
    const w = wx * x + wy * y + wz * z;
    if (isBox) return Math.sqrt(Math.max(u * u, v * v, w * w));
    return Math.sqrt(isCylinder ? Math.max(u * u + v * v, w * w) : u * u + v * v + w * w);
  };
  return { centreMm, reachMm, gauge };
}
