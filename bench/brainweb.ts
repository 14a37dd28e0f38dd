// A NIfTI phantom of BrainWeb's size: the built-in head on 362 × 434 × 362 voxels of 0.5 mm, as fuzzy tissue classes.
import { createWriteStream, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { builtinPhantom, type Grid } from '../src/index.js';

const SIZE = [362, 434, 362];
const VOXEL_MM = 0.5;
const HEADER_BYTES = 352;

const firstMm = (axis: number): number => (-VOXEL_MM * (SIZE[axis] - 1)) / 2;

function header(volumes: number, isBytes: boolean): Buffer {
  const bytes = Buffer.alloc(HEADER_BYTES);
  const shorts = (at: number, values: number[]): void =>
    values.forEach((v, i) => bytes.writeInt16LE(v, at + 2 * i));
  const floats = (at: number, values: number[]): void =>
    values.forEach((v, i) => bytes.writeFloatLE(v, at + 4 * i));
  bytes.writeInt32LE(348);
  shorts(40, [4, ...SIZE, volumes, 1, 1, 1]);
  shorts(70, isBytes ? [2, 8] : [16, 32]);
  floats(76, [1, VOXEL_MM, VOXEL_MM, VOXEL_MM, 1]);
  floats(108, [HEADER_BYTES, isBytes ? 1 / 255 : 1, 0]);
  shorts(254, [2]);
  floats(280, [VOXEL_MM, 0, 0, firstMm(0), 0, VOXEL_MM, 0, firstMm(1), 0, 0, VOXEL_MM, firstMm(2)]);
  bytes.write('n+1', 344);
  return bytes;
}

/** A coarser map's nearest voxels, a plane at a time. */
function* planes(map: Float32Array, { size, affine }: Grid, isBytes: boolean): Generator<Uint8Array> {
  const [xs, ys, zs] = SIZE.map((length, axis) =>
    Array.from({ length }, (_, n) => {
      const index = Math.round((firstMm(axis) + n * VOXEL_MM - affine[4 * axis + 3]) / affine[5 * axis]);
      return Math.min(Math.max(index, 0), size[axis] - 1);
    }),
  );
  for (const z of zs) {
    const plane = new (isBytes ? Uint8ClampedArray : Float32Array)(xs.length * ys.length);
    ys.forEach((y, j) => {
      const row = (z * size[1] + y) * size[0];
      for (let i = 0; i < xs.length; i++) plane[j * xs.length + i] = (isBytes ? 255 : 1) * map[row + xs[i]];
    });
    yield new Uint8Array(plane.buffer);
  }
}

/** Writes four tissues into a new folder in `folder`, as scaled bytes or as floats, and gives the path of the .json file. */
export async function writeBrainWeb(folder: string, type: 'uint8' | 'float32' = 'uint8'): Promise<string> {
  const { grid, tissues } = builtinPhantom('brain', { voxelMm: 1 });
  const place = join(folder, `brainweb-${type}`);
  mkdirSync(place, { recursive: true });
  function* contents(): Generator<Uint8Array> {
    yield header(tissues.length, type === 'uint8');
    for (const { density } of tissues) yield* planes(density, grid, type === 'uint8');
  }
  await pipeline(contents, createGzip({ level: 1 }), createWriteStream(join(place, 'head.nii.gz')));
  const entries = tissues.map(({ name, t1Ms, t2Ms, dfHz }, t) => [
    name,
    { density: `head.nii.gz[${t}]`, T1: Number(t1Ms) / 1000, T2: Number(t2Ms) / 1000, dB0: dfHz },
  ]);
  const path = join(place, 'head.json');
  writeFileSync(path, JSON.stringify({ tissues: Object.fromEntries(entries) }, null, 2));
  return path;
}
