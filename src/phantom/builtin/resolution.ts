import { AXES, vectorOf, type Vector3 } from '../../math/vector.js';
import { type Triple } from '../grid.js';

export const DEFAULT_VOXEL_MM = 2;

/** A scan this close to the default grid keeps it. */
const SLACK = 0.95;
const FINEST_MM = 0.25;
/** The smallest voxel that is chosen unasked. The brain then has 7 million, which take a few seconds to make. */
const LEAST_VOLUME_MM3 = 0.75;

/** To two digits. The margin keeps 0.99999 mm, as a scan's integers give it, at 1. */
function roundDown(mm: number): number {
  const unit = mm * 1.001 < 1 ? 100 : 10;
  return Math.floor(mm * 1.001 * unit) / unit;
}

/**
 * The grid on which a built-in phantom fills the k-space of a scan that resolves these directions. An axis is refined
 * only if the scan encodes it finely. `neededMm` is set where the grid falls short of that.
 */
export function gridForScan(encoded: readonly { direction: Vector3; resolutionMm: number }[]): {
  voxelMm: Triple;
  neededMm?: Triple;
} {
  const neededMm = vectorOf((axis) => {
    const perMm = Math.hypot(...encoded.map(({ direction, resolutionMm }) => direction[axis] / resolutionMm));
    return perMm * SLACK * DEFAULT_VOXEL_MM > 1 ? roundDown(1 / perMm) : DEFAULT_VOXEL_MM;
  });
  for (let floorMm = FINEST_MM; ; floorMm = Math.round(100 * floorMm + 1) / 100) {
    const voxelMm = vectorOf((axis) => Math.max(neededMm[axis], floorMm));
    if (voxelMm[0] * voxelMm[1] * voxelMm[2] < LEAST_VOLUME_MM3) continue;
    return AXES.some((axis) => SLACK * voxelMm[axis] > neededMm[axis]) ? { voxelMm, neededMm } : { voxelMm };
  }
}
