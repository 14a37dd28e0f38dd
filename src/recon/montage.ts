import type { Reconstruction } from './model.js';

export interface Picture {
  width: number;
  height: number;
  /** Grey levels, row by row from the top. */
  data: Uint8Array;
}

/** Small pictures are enlarged by whole factors toward the first, and none grows past the second. */
const SIDE = { wanted: 512, most: 8192 };
const BINS = 1024;

/** White is what all but the brightest few voxels of the object stay below. */
export function whiteOf(values: Float32Array): number {
  const peak = values.reduce((most, value) => Math.max(most, value), 0);
  const counts = new Uint32Array(BINS + 1);
  for (const value of values) if (value > 0.1 * peak) counts[Math.floor((BINS * value) / peak)]++;
  let spare = 0.005 * counts.reduce((sum, count) => sum + count);
  let bin = BINS;
  while (bin > 1 && (spare -= counts[bin]) > 0) bin--;
  return (peak * bin) / BINS || 1;
}

/** The first volume's slices, in rows from the top left, and below them those of each further echo. */
export function montage({ size, voxelMm, sliceAxis, echoTimesUs, data }: Reconstruction): Picture {
  const [right, up] = [0, 1, 2].filter((axis) => axis !== sliceAxis);
  const strides = [1, size[0], size[0] * size[1]];
  const voxels = strides[2] * size[2];
  const [slices, echoes] = [size[sliceAxis], echoTimesUs.length];
  const columns = slices > 1 ? Math.min(Math.ceil(Math.sqrt(slices * echoes)), slices) : Math.min(echoes, 4);
  const tilesAnEcho = slices > 1 ? columns * Math.ceil(slices / columns) : 1;
  const rows = Math.ceil((tilesAnEcho * echoes) / columns);

  const pixelMm = Math.min(voxelMm[right], voxelMm[up]);
  const [across, down] = [right, up].map((axis) => (size[axis] * voxelMm[axis]) / pixelMm);
  const side = Math.max(columns * across, rows * down);
  const zoom = Math.min(Math.max(Math.floor(SIDE.wanted / Math.round(side)), 1), SIDE.most / side);
  const [tileWidth, tileHeight] = [across, down].map((pixels) => Math.max(Math.round(pixels * zoom), 1));
  const picture = {
    width: columns * tileWidth,
    height: rows * tileHeight,
    data: new Uint8Array(columns * tileWidth * rows * tileHeight),
  };

  const scale = 255 / whiteOf(data.subarray(0, voxels * echoes));
  for (let image = 0; image < slices * echoes; image++) {
    const [echo, slice] = [Math.floor(image / slices), image % slices];
    const tile = echo * tilesAnEcho + slice;
    for (let y = 0; y < tileHeight; y++) {
      const j = size[up] - 1 - Math.floor(((y + 0.5) * size[up]) / tileHeight);
      const from = echo * voxels + slice * strides[sliceAxis] + j * strides[up];
      const to = (Math.floor(tile / columns) * tileHeight + y) * picture.width + (tile % columns) * tileWidth;
      for (let x = 0; x < tileWidth; x++) {
        const i = Math.floor(((x + 0.5) * size[right]) / tileWidth);
        picture.data[to + x] = Math.min(Math.round(scale * data[from + i * strides[right]]), 255);
      }
    }
  }
  return picture;
}
