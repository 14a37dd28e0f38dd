// The site grid: the phantom's grid seen as a stack of planes. The planes are sheared to lie parallel to an oblique slice,
// and subdivided where a pulse draws a pattern within them. Its points are called sites.
import { best } from '../../../math/lists.js';
import {
  across,
  AXES,
  cross,
  dot,
  norm,
  plus,
  times,
  unit,
  ZERO,
  type Vector3,
} from '../../../math/vector.js';
import { columnOf } from '../../../phantom/grid.js';
import type { Grid } from '../../../phantom/model.js';
import { BAND_EDGE, SELECTIVE_TURNS, SLIGHT_TILT_TURNS } from '../../thresholds.js';
import { meanNormal } from '../effects/straying-slices.js';
import type { ScanDemands } from './demands.js';
import { directionsOf, spreadNormOf, reachOf, type PulseSpread } from './pulse-spread.js';

export interface SiteAxis {
  /** The phantom's dimension that it runs along. */
  dimension: number;
  /** Site i lies at voxel `firstVoxel` + i / `subdivision` of that dimension. */
  subdivision: number;
  firstVoxel: number;
  /** How many planes of the phantom it rises for each voxel from the middle of the grid. */
  shear: number;
  /** From one site to the next. */
  stepMm: Vector3;
  /** The position of site 0 along it, in steps from the isocentre. */
  origin: number;
  /** Whether some pulse has a gradient along it. */
  selective: boolean;
  /** Whether that pulse's pattern is too fine for the voxels. */
  patterned: boolean;
  /** Whether no gradient ever acts along it, so that the object can be summed along it. */
  flat: boolean;
  /** Whether the phantom is a single plane across it, which is a uniform slab. */
  slab: boolean;
}

/** Along a plane's rows (u), along its columns (v), and along the stack (w). */
export type SiteGrid = [SiteAxis, SiteAxis, SiteAxis];

/** The spread in k, in cycles/mm, below which a pulse is not selective across a grid. */
export const leastSpread = (grid: Grid): number =>
  SELECTIVE_TURNS / Math.hypot(...grid.size.map((voxels, i) => voxels * norm(columnOf(grid, i))));

export const positionOf = (siteGrid: SiteGrid, site: readonly number[]): Vector3 =>
  siteGrid.reduce<Vector3>((sum, { stepMm, origin }, i) => plus(sum, stepMm, site[i] + origin), ZERO);

/** The unit vector across the planes, pointing up the stack. */
export function normalOf([u, v, w]: SiteGrid): Vector3 {
  const normal = unit(cross(u.stepMm, v.stepMm));
  return times(normal, Math.sign(dot(normal, w.stepMm)));
}

/** Whether no gradient ever has a part along a vector. */
export const isFlat = (direction: Vector3, { axesUsed }: ScanDemands): boolean =>
  direction.every((part, axis) => part === 0 || !axesUsed[axis]);

const reachAlong = (pulses: PulseSpread[], step: Vector3): number => reachOf(pulses, ({ k }) => dot(k, step));

function sharpestNormal(pulses: PulseSpread[], up: Vector3, least: number): Vector3 | undefined {
  const slices = pulses.filter((pulse) => directionsOf([pulse], least).length === 1);
  const sharpest = best(slices, (pulse) => reachAlong([pulse], up));
  return sharpest && directionsOf([sharpest], least)[0];
}

/** The dimension to stack along: the most selective, or else that along which readouts move least. */
function stackDimension(grid: Grid, demands: ScanDemands): number {
  const reaches = AXES.map((i) => reachAlong(demands.pulses, columnOf(grid, i)));
  if (reaches.some((reach, i) => reach * grid.size[i] > SELECTIVE_TURNS)) {
    // A thick single plane has more cycles across it than a voxel has, though the slice may stand on it.
    return best([2, 1, 0], (i) => reaches[i] / (grid.size.includes(1) ? norm(columnOf(grid, i)) : 1))!;
  }
  return best(
    [2, 1, 0],
    (i) => -columnOf(grid, i).reduce((sum, mm, j) => sum + Math.abs(mm) * demands.travel[j], 0),
  )!;
}

/** The directions within the planes along which some pulse is selective. */
export function patternDirections(siteGrid: SiteGrid, grid: Grid, { pulses }: ScanDemands): Vector3[] {
  const normal = normalOf(siteGrid);
  if (!siteGrid[0].selective && !siteGrid[1].selective) return [];
  return directionsOf(pulses, leastSpread(grid), (k) => across(k, normal));
}

/**
 * `trainWidening` is how many times wider a train of the pulses may spread k than one does.
 * `density` scales the subdivision of a patterned axis.
 */
export function siteGridFor(
  grid: Grid,
  demands: ScanDemands,
  trainWidening: number,
  density: number,
): SiteGrid {
  const { pulses } = demands;
  const stack = stackDimension(grid, demands);
  const up = columnOf(grid, stack);
  const normal = (demands.pulsesVary ? meanNormal : sharpestNormal)(pulses, up, leastSpread(grid));

  const axes = [...AXES.filter((i) => i !== stack), stack].map((dimension): SiteAxis => {
    const [voxels, column] = [grid.size[dimension], columnOf(grid, dimension)];
    const within = dimension !== stack;
    // A slab's faces would not survive a shear, and past 2 the slice is not the one that the stack was chosen for.
    const tilt =
      normal && within && voxels > 1 && grid.size[stack] > 1 ? -dot(normal, column) / dot(normal, up) : 0;
    // Pulses that stray need nodes within the plane in any case, and those take a slight tilt too.
    const slight = demands.pulsesVary && Math.abs(tilt) * reachAlong(pulses, up) * voxels < SLIGHT_TILT_TURNS;
    const shear =
      !slight && Math.abs(tilt) < 2 && reachAlong(pulses, column) * voxels > SELECTIVE_TURNS ? tilt : 0;
    const step = plus(column, up, shear);
    const reach = reachAlong(pulses, step);
    const selective = reach * voxels > SELECTIVE_TURNS;
    const flat = isFlat(step, demands);
    const slab = voxels === 1 && !flat;
    const patterned =
      within &&
      selective &&
      (slab || trainWidening * spreadNormOf(pulses, ({ k }) => dot(k, step), 2) > BAND_EDGE);
    // Shearing widens the object's band by the shear, and a pattern by its own reach to either side.
    const sheared = Math.abs(shear) > BAND_EDGE ? 1.2 * (1 + Math.abs(shear)) : 1;
    const wanted = patterned ? Math.max((Math.max(sheared, 1.2) + 2 * reach) * density, 1) : sheared;
    const subdivision = slab && patterned ? Math.ceil(2 * wanted) : wanted;
    const firstVoxel = slab ? (1 / subdivision - 1) / 2 : 0;
    const stepMm = times(step, 1 / subdivision);
    return { dimension, subdivision, firstVoxel, shear, stepMm, origin: 0, selective, patterned, flat, slab };
  });

  const corner = axes.reduce(
    (sum, { dimension, firstVoxel, shear }) =>
      plus(
        plus(sum, columnOf(grid, dimension), firstVoxel),
        up,
        shear * (firstVoxel - (grid.size[dimension] - 1) / 2),
      ),
    columnOf(grid, 3),
  );
  return axes.map((axis, i) => {
    const dual = cross(axes[(i + 1) % 3].stepMm, axes[(i + 2) % 3].stepMm);
    return { ...axis, origin: dot(corner, dual) / dot(axis.stepMm, dual) };
  }) as SiteGrid;
}
