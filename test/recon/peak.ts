import type { Reconstruction } from '../../src/recon/index.js';

/** The position in mm of a voxel, counted through one image. */
export function positionOf({ size, affine }: Pick<Reconstruction, 'size' | 'affine'>, voxel: number) {
  const index = [
    voxel % size[0],
    Math.floor(voxel / size[0]) % size[1],
    Math.floor(voxel / size[0] / size[1]),
    1,
  ];
  return [0, 1, 2].map((row) =>
    index.reduce((sum, value, column) => sum + affine[4 * row + column] * value, 0),
  );
}

/** The brightest voxel of an image, counting echoes and then volumes. */
export function peakOf(image: Pick<Reconstruction, 'size' | 'affine' | 'data'>, index = 0) {
  const voxels = image.size[0] * image.size[1] * image.size[2];
  const values = image.data.subarray(index * voxels, (index + 1) * voxels);
  const value = values.reduce((most, v) => Math.max(most, v), 0);
  const share = value ** 2 / values.reduce((sum, v) => sum + v * v, 0);
  return { value, share, mm: positionOf(image, values.indexOf(value)) };
}
