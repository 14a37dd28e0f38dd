import { vectorOf } from '../../math/vector.js';
import type { Work } from '../../math/work.js';
import { phantomFromArrays } from '../arrays.js';
import { bodyOf } from '../geometry.js';
import { gridAround, newMap, type Triple } from '../grid.js';
import type { TissuePhantom } from '../model.js';
import { paintSolids } from '../paint.js';

/** The table's unit. */
const UNIT_MM = 100;

/**
 * What each ellipsoid adds to the density, its half axes, its centre and its turn about z. All are centred on
 * z = 0, so that a slice there is the familiar picture, in the version with raised contrast.
 */
const ELLIPSOIDS: [added: number, radii: Triple, x: number, y: number, turnDeg: number][] = [
  [1, [0.69, 0.92, 0.81], 0, 0, 0],
  [-0.8, [0.6624, 0.874, 0.78], 0, -0.0184, 0],
  [-0.2, [0.11, 0.31, 0.22], 0.22, 0, -18],
  [-0.2, [0.16, 0.41, 0.28], -0.22, 0, 18],
  [0.1, [0.21, 0.25, 0.41], 0, 0.35, 0],
  [0.1, [0.046, 0.046, 0.05], 0, 0.1, 0],
  [0.1, [0.046, 0.046, 0.05], 0, -0.1, 0],
  [0.1, [0.046, 0.023, 0.05], -0.08, -0.605, 0],
  [0.1, [0.023, 0.023, 0.02], 0, -0.606, 0],
  [0.1, [0.023, 0.046, 0.02], 0.06, -0.605, 0],
];

/** What float32 leaves where the ellipsoids cancel. */
const RESIDUE = 1e-6;

export function* sheppLogan(edgesMm: Triple): Work<TissuePhantom> {
  const corner = (side: number): Triple => vectorOf((axis) => side * UNIT_MM * ELLIPSOIDS[0][1][axis]);
  const grid = gridAround(corner(-1), corner(1), edgesMm);
  const density = newMap(grid);
  for (const [added, radii, x, y, turnDeg] of ELLIPSOIDS) {
    const body = bodyOf({
      shape: 'ellipsoid',
      radiiMm: vectorOf((axis) => UNIT_MM * radii[axis]),
      centreMm: [UNIT_MM * x, UNIT_MM * y, 0],
      rotationDeg: [0, 0, turnDeg],
    });
    yield* paintSolids(grid, [{ ...body, pd: added, density }]);
  }
  for (let i = 0; i < density.length; i++) if (density[i] <= RESIDUE) density[i] = 0;
  const name = 'shepp-logan';
  return phantomFromArrays({ name, ...grid, tissues: [{ name, density, t1Ms: 1000, t2Ms: 100 }] });
}
