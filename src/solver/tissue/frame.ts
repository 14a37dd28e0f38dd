// The fine grid: the phantom's own, subdivided where a pulse's profile is finer, and seen as a stack of planes.
import { cross, dot, norm, plus, times, vectorOf, type Vector3 } from '../../math/vector.js';
import type { Grid } from '../../phantom/model.js';
import type { Accuracy } from './accuracy.js';
import type { ScanFacts } from './facts.js';
import { normOf, reachOf, type PulseSpread, type Shift } from './pulse-spread.js';

export interface Axis {
  /** Which of the phantom's dimensions it is, the voxels along it, and their distance in its maps. */
  dimension: number;
  voxels: number;
  stride: number;
  /** Fine index i lies at voxel i / subdivision. */
  subdivision: number;
  /** One fine step. */
  stepMm: Vector3;
  /** The position of fine index 0 along it, in fine steps from the isocentre. */
  origin: number;
  /** Whether some pulse has a gradient along it. */
  selective: boolean;
  /** Whether no gradient ever acts along it, so that the object can be summed along it. */
  flat: boolean;
}

/** Along a plane's rows, along its columns, and along the stack. */
export type Frame = [Axis, Axis, Axis];

/** A pulse whose phase varies by less than this across the object is not selective. */
const SELECTIVE_TURNS = 0.002;

export const columnOf = ({ affine }: Grid, column: number): Vector3 =>
  vectorOf((row) => affine[4 * row + column]);

/** The spread in k, in cycles/mm, below which a pulse is not selective across a grid. */
export const leastSpread = (grid: Grid): number =>
  SELECTIVE_TURNS / Math.hypot(...grid.size.map((voxels, i) => voxels * norm(columnOf(grid, i))));

export const positionOf = (frame: Frame, index: readonly number[]): Vector3 =>
  frame.reduce<Vector3>((sum, { stepMm, origin }, i) => plus(sum, stepMm, index[i] + origin), [0, 0, 0]);

export const siteVolumeMm3 = ([u, v, w]: Frame): number => Math.abs(dot(u.stepMm, cross(v.stepMm, w.stepMm)));

/**
 * Object × profile holds the frequencies of both, so sampling it takes 1 + 2·reach points a voxel.
 * The object has little near its own limit, which allows a bit less, and none extra for a thick slab.
 */
export function subdivisionFor(
  pulses: PulseSpread[],
  stepMm: Vector3,
  { tolerance, effort }: Accuracy,
): number {
  const along = ({ k }: Shift): number => dot(k, stepMm);
  const reach = reachOf(pulses, along, (tolerance / 2) ** 2);
  if (reach < 0.35 && normOf(pulses, along, 2) < 0.05 / Math.sqrt(effort)) return 1;
  return Math.ceil(2 * reach + Math.max(1 - 0.3 / effort, 0.5));
}

/** Whether no gradient ever has a part along a vector. */
export const isFlat = (direction: Vector3, { axesUsed }: ScanFacts): boolean =>
  direction.every((part, axis) => part === 0 || !axesUsed[axis]);

/** `subdivisions` holds one for each dimension of the phantom. */
export function frameFor(grid: Grid, facts: ScanFacts, subdivisions: number[]): Frame {
  const steps = [0, 1, 2].map((column) => columnOf(grid, column));
  const axes = steps.map((stepMm, i) => {
    const normal = cross(steps[(i + 1) % 3], steps[(i + 2) % 3]);
    const subdivision = subdivisions[i];
    const reach = reachOf(facts.pulses, ({ k }) => dot(k, stepMm));
    const axis: Axis = {
      dimension: i,
      voxels: grid.size[i],
      stride: [1, grid.size[0], grid.size[0] * grid.size[1]][i],
      subdivision,
      stepMm: times(stepMm, 1 / subdivision),
      origin: (subdivision * dot(columnOf(grid, 3), normal)) / dot(stepMm, normal),
      selective: reach * grid.size[i] > SELECTIVE_TURNS,
      flat: isFlat(stepMm, facts),
    };
    return {
      axis,
      reach: axis.selective ? reach : 0,
      travel: axis.flat ? Infinity : stepMm.reduce((sum, mm, j) => sum + Math.abs(mm) * facts.travel[j], 0),
    };
  });
  // Stack along the most selective axis, so that a plane needs few classes; or else where readouts move least.
  const stack = axes.reduce((best, next) =>
    next.reach > best.reach || (next.reach === best.reach && next.travel <= best.travel) ? next : best,
  );
  const [u, v] = axes.filter((candidate) => candidate !== stack);
  return [u.axis, v.axis, stack.axis];
}
