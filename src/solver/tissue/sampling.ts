// Settles how finely, and over what part of space, a phantom is sampled for a scan.
import type { Vector3 } from '../../interpreter/startseq.js';
import type { Grid } from '../../phantom/model.js';
import { norm, vectorOf } from '../vector.js';
import type { Accuracy } from './accuracy.js';
import { diameterMm, frameFor, positionOf, SELECTIVE_TURNS, type Frame, type Gradients } from './frame.js';
import type { Material } from './material.js';
import { fineBounds } from './sites.js';
import { inSlabs, slabFinder, type Slab } from './slabs.js';

export interface Sampling {
  frame: Frame;
  slabs?: Slab[];
  /** An estimate of the relative error that the limits below added. */
  error: number;
}

/** Past these, side lobes are left out and then the grid is coarsened. */
const MOST_SITES = 2e7;
const MOST_PLANE_POINTS = 4e6;
/** Side lobes above this part of the flip angle are always kept. */
const STRONGEST_NEGLECTED = 0.03;
const VOXELS_LOOKED_AT = 20_000;

/** The positions of an even selection of a tissue's voxels. */
export function somePositions({ voxels }: Material, { size, affine }: Grid): Vector3[] {
  const count = Math.min(voxels.length, VOXELS_LOOKED_AT);
  return Array.from({ length: count }, (_, n) => {
    const voxel = voxels[Math.floor((n * voxels.length) / count)];
    const [i, j, k] = [
      voxel % size[0],
      Math.floor(voxel / size[0]) % size[1],
      Math.floor(voxel / (size[0] * size[1])),
    ];
    return vectorOf(
      (row) => affine[4 * row] * i + affine[4 * row + 1] * j + affine[4 * row + 2] * k + affine[4 * row + 3],
    );
  });
}

export function cornersOf(material: Material, frame: Frame): Vector3[] {
  const bounds = frame.map((axis) => fineBounds(material, axis));
  return Array.from({ length: 8 }, (_, corner) =>
    positionOf(
      frame,
      bounds.map((ends, i) => ends[(corner >> i) & 1]),
    ),
  );
}

export function sampleFor(
  grid: Grid,
  materials: Material[],
  gradients: Gradients,
  accuracy: Accuracy,
): Sampling {
  const finest = frameFor(grid, gradients, accuracy, Infinity);
  const slabsAbove = slabFinder(
    gradients.pulses,
    {
      radiusMm: Math.max(0, ...materials.flatMap((material) => cornersOf(material, finest).map(norm))),
      dfHz: [
        Math.min(0, ...materials.map(({ dfHz }) => dfHz.least)),
        Math.max(0, ...materials.map(({ dfHz }) => dfHz.most)),
      ],
      b1: Math.max(0, ...materials.map(({ b1 }) => b1.most)),
    },
    SELECTIVE_TURNS / diameterMm(grid),
  );
  const positions = materials.map((material) => somePositions(material, grid));
  const sitesIn = (frame: Frame, slabs?: Slab[]): number =>
    frame.reduce((product, { subdivision }) => product * subdivision, 1) *
    materials.reduce(
      (sum, { voxels }, i) =>
        sum + (voxels.length * positions[i].filter((r) => inSlabs(slabs, r)).length) / positions[i].length,
      0,
    );
  const mostSites = Math.max(
    MOST_SITES * Math.sqrt(accuracy.effort),
    sitesIn(frameFor(grid, gradients, accuracy, 1)),
  );

  let neglected = accuracy.excitation;
  while (
    neglected < STRONGEST_NEGLECTED &&
    slabsAbove(neglected) &&
    sitesIn(finest, slabsAbove(neglected)) > mostSites
  )
    neglected *= 2;
  const slabs = slabsAbove(neglected);

  const wanted = Math.max(...finest.map(({ subdivision }) => subdivision));
  const planePoints = ([u, v]: Frame): number => u.voxels * u.subdivision * v.voxels * v.subdivision;
  let [frame, allowed] = [finest, wanted];
  while (allowed > 1 && (sitesIn(frame, slabs) > mostSites || planePoints(frame) > MOST_PLANE_POINTS)) {
    frame = frameFor(grid, gradients, accuracy, (allowed = Math.floor(allowed * 0.85)));
  }
  // A grid that is too coarse aliases the pulses' outer k-space; the share that does not fit stands for the error.
  return { frame, slabs, error: Math.hypot(neglected - accuracy.excitation, (1 - allowed / wanted) ** 2) };
}
