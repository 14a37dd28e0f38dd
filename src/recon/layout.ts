import { rangeOf } from '../math/lists.js';
import { across, dot, plus, times, ZERO, type Vector3 } from '../math/vector.js';
import { inputError } from '../scan/diagnostic.js';
import { givenFor } from '../trajectory/encoding/extent.js';
import type { KSpaceAxis, SlicePlane } from '../trajectory/encoding/model.js';
import { cellsAlong, type ImageAxis } from './grid.js';
import { RECON_LIMITS, type ReconOptions, type Reconstruction } from './model.js';
import type { ReconPlan } from './plan.js';

/** Where the images lie in space, and in the volume that they fill together. */
export interface ImageLayout extends Pick<Reconstruction, 'size' | 'voxelMm' | 'affine' | 'sliceAxis'> {
  /** Of the image of one slice or slab. */
  axes: ImageAxis[];
  /** Each slice's centre, and the first plane of the volume that it fills. */
  places: Map<SlicePlane, { centreMm: Vector3; plane: number }>;
}

/** Phase encodes within this share of a step of a lattice are taken to lie on it. */
const ON_LATTICE = 0.03;
/** Slices within this share of their spacing are evenly spaced. */
const EVEN = 0.05;

function imageAxis(axis: KSpaceAxis, plan: ReconPlan, givenFovMm?: number): ImageAxis {
  const { direction, encoding, fovMm, matrix } = axis;
  if (encoding === 'none') return { direction, matrix: 1, fovMm: givenFovMm ?? Infinity, lattice: 0 };
  if (encoding === 'read') return { direction, matrix, fovMm };
  const first = axis.kRange[0] * fovMm;
  const lattice = first - Math.round(first);
  const onLattice = plan.images.every(({ lines }) =>
    lines.every(({ stroke: { nearest } }) => {
      const steps = dot(nearest, direction) * fovMm - lattice;
      return Math.abs(steps - Math.round(steps)) < ON_LATTICE;
    }),
  );
  return { direction, matrix, fovMm, lattice: onLattice ? lattice : undefined };
}

/** The spacing of planes that holds all the slices, with blank planes for gaps if need be. */
function spacingOf(
  offsetsMm: number[],
  notes: string[],
): { stepMm: number; planeOf: (mm: number) => number } {
  const sorted = [...offsetsMm].sort((a, b) => a - b);
  const span = sorted[sorted.length - 1] - sorted[0];
  const [least] = rangeOf(sorted.slice(1).map((mm, i) => mm - sorted[i]));
  const stepMm = span / Math.round(span / least);
  const steps = (mm: number): number => (mm - sorted[0]) / stepMm;
  const [, error] = rangeOf(sorted.map((mm) => Math.abs(steps(mm) - Math.round(steps(mm)))));
  if (error > EVEN) {
    notes.push(
      `the slices are not evenly spaced: each is on the nearest plane, up to ${(error * stepMm).toFixed(1)} mm off`,
    );
  }
  return { stepMm, planeOf: (mm) => Math.round(steps(mm)) };
}

function demandRoom(axes: ImageAxis[]): void {
  const cells = axes.reduce((product, axis) => product * cellsAlong(axis), 1);
  if (cells <= RECON_LIMITS.gridCells && axes.every(({ matrix }) => matrix <= RECON_LIMITS.matrix)) return;
  throw inputError(
    'too-large',
    `a matrix of ${axes.map(({ matrix }) => matrix).join(' × ')} is too large to grid`,
    {
      remedy: 'give a smaller one with --matrix',
    },
  );
}

export function layOut(plan: ReconPlan, options: ReconOptions, notes: string[]): ImageLayout {
  const { sliceAxis } = plan.geometry;
  const axes = plan.geometry.axes.map((axis, i) =>
    imageAxis(axis, plan, givenFor(options.fovMm, i, sliceAxis)),
  );
  demandRoom(axes);
  const through = axes[sliceAxis];
  const slices = [...new Set(plan.images.map(({ plane }) => plane))];
  const { normal } = slices[0];
  // Along its normal, a slab lies where it was excited.
  const shiftMm = options.keepPhase ? ZERO : across(plan.stack.shiftMm, normal ?? ZERO);
  const offsetsMm = slices.map(({ centreMm }) => dot(plus(centreMm, shiftMm), through.direction));
  const [firstMm, lastMm] = rangeOf(offsetsMm);

  const voxel = axes.map(({ fovMm, matrix }) => fovMm / matrix);
  let planeOf = (mm: number): number => Math.round((mm - firstMm) / voxel[sliceAxis]);
  if (through.matrix === 1 && slices.length > 1 && lastMm - firstMm > 1e-3) {
    ({ stepMm: voxel[sliceAxis], planeOf } = spacingOf(offsetsMm, notes));
  } else if (through.fovMm === Infinity) {
    // A projection has no thickness of its own.
    voxel[sliceAxis] = slices[0].thicknessMm ?? Math.min(...voxel);
  }

  const aside = across(plus(slices[0].centreMm, shiftMm), through.direction);
  const centreOf = (plane: number): Vector3 =>
    plus(aside, times(through.direction, firstMm + plane * voxel[sliceAxis]));
  const places = new Map(
    slices.map((slice, i) => {
      const plane = planeOf(offsetsMm[i]);
      // Along an axis that is not encoded there is nothing to shift.
      return [slice, { plane, centreMm: through.matrix > 1 ? centreOf(plane) : aside }];
    }),
  );
  const [nx, ny, nz] = axes.map(({ matrix }, i) => matrix + (i === sliceAxis ? planeOf(lastMm) : 0));
  const steps = axes.map(({ direction }, i) => times(direction, voxel[i]));
  const corner = steps.reduce(
    (point, step, i) => plus(point, times(step, -(axes[i].matrix >> 1))),
    centreOf(0),
  );
  const affine = [0, 1, 2].flatMap((row) => [...steps, corner].map((column) => column[row] + 0));
  return { axes, places, sliceAxis, size: [nx, ny, nz], voxelMm: [voxel[0], voxel[1], voxel[2]], affine };
}
