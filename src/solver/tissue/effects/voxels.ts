import type { Vector3 } from '../../../math/vector.js';
import { voxelCount } from '../../../phantom/grid.js';
import type { TissuePhantom } from '../../../phantom/model.js';
import { positionOfVoxel } from '../plan/material.js';

/** The voxels that hold any tissue, and how much. */
export interface OccupiedVoxels {
  indices: Uint32Array;
  density: Float32Array;
  positionOf(place: number): Vector3;
}

export function occupiedIn({ grid, tissues }: TissuePhantom): OccupiedVoxels {
  const total = new Float32Array(voxelCount(grid));
  for (const { density } of tissues) for (let i = 0; i < total.length; i++) total[i] += Math.abs(density[i]);
  const all = new Uint32Array(total.length);
  let count = 0;
  for (let i = 0; i < total.length; i++) if (total[i] > 0) all[count++] = i;
  const indices = all.slice(0, count);
  return {
    indices,
    density: new Float32Array(count).map((_, place) => total[indices[place]]),
    positionOf: (place) => positionOfVoxel(indices[place], grid),
  };
}
