import { vectorOf } from '../math/vector.js';
import { atOnce, type Work } from '../math/work.js';
import { inputError } from '../scan/diagnostic.js';
import { phantomFromArrays, type TissueArrays, type TissueProperties } from './arrays.js';
import { bodyOf, type ShapeGeometry } from './geometry.js';
import { gridAround, newMap, voxelCount, voxelEdgesMm, type Triple } from './grid.js';
import { requireWithinLimit } from './limits.js';
import type { TissuePhantom } from './model.js';
import { addGaussians, paintSolids, type Placed } from './paint.js';
import { NOT_NEGATIVE, isIn } from './ranges.js';

export type Shape = ShapeGeometry &
  TissueProperties & {
    /** The density inside, or at a Gaussian's peak. Default: 1. A solid with 0 cuts a hole. */
    pd?: number;
  };

export interface ShapeOptions {
  name?: string;
  /** Default: 2. */
  voxelMm?: number | Triple;
}

/**
 * A tissue phantom on a grid that just holds the shapes. A solid replaces the earlier solids that it overlaps,
 * and an edge voxel holds each by its share of the volume. Gaussians add to whatever is there.
 */
export function phantomFromShapes(shapes: readonly Shape[], options: ShapeOptions = {}): TissuePhantom {
  return atOnce(paintShapes(shapes, options));
}

export function* paintShapes(shapes: readonly Shape[], options: ShapeOptions): Work<TissuePhantom> {
  const edgesMm = voxelEdgesMm(options.voxelMm ?? 2);
  const bodies = shapes.map(bodyOf);
  const filled = bodies.filter((_, s) => shapes[s].pd !== 0);
  if (filled.length === 0) throw inputError('phantom-empty', 'there is no shape with a density above 0');
  const corner = (side: 1 | -1): Triple =>
    vectorOf(
      (a) => side * filled.reduce((far, b) => Math.max(far, side * b.centreMm[a] + b.reachMm[a]), -Infinity),
    );
  const grid = gridAround(corner(-1), corner(1), edgesMm);

  // Shapes of one material share a tissue, as each tissue costs the solver time.
  const tissues = new Map<string, TissueArrays & { density: Float32Array }>();
  const placed = shapes.map((shape, s): Placed => {
    const { pd = 1, name, t1Ms, t2Ms, t2PrimeMs, adcUm2PerMs, dfHz, b1, velocityMmPerS } = shape;
    if (!isIn(pd, NOT_NEGATIVE)) {
      throw inputError('phantom-value', `pd of shape ${s} is ${pd}; it must be ${NOT_NEGATIVE.wanted}`);
    }
    const material = { name, t1Ms, t2Ms, t2PrimeMs, adcUm2PerMs, dfHz, b1, velocityMmPerS };
    const key = Object.values(material).join();
    if (pd > 0 && !tissues.has(key)) {
      requireWithinLimit('mapValues', (tissues.size + 1) * voxelCount(grid));
      tissues.set(key, { ...material, density: newMap(grid) });
    }
    return { ...bodies[s], pd, density: tissues.get(key)?.density };
  });
  const isGaussian = (s: number): boolean => shapes[s].shape === 'gaussian';
  yield* paintSolids(
    grid,
    placed.filter((_, s) => !isGaussian(s)),
  );
  yield* addGaussians(
    grid,
    placed.filter((_, s) => isGaussian(s)),
  );
  return phantomFromArrays({ name: options.name ?? 'shapes', ...grid, tissues: [...tissues.values()] });
}
