// NIfTI phantoms as people have them, made from the built-in ones.
import { createWriteStream, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { builtinPhantom, type Grid } from '../src/index.js';
import { inCorpus } from './scans.js';

const HEADER_BYTES = 352;

interface Volumes {
  grid: Grid;
  count: number;
  /** Bytes are scaled to 0 … 1. */
  isBytes: boolean;
  chunks: Iterable<Uint8Array>;
}

function header({ grid: { size, affine }, count, isBytes }: Volumes): Buffer {
  const bytes = Buffer.alloc(HEADER_BYTES);
  const shorts = (at: number, values: number[]): void =>
    values.forEach((v, i) => bytes.writeInt16LE(v, at + 2 * i));
  const floats = (at: number, values: number[]): void =>
    values.forEach((v, i) => bytes.writeFloatLE(v, at + 4 * i));
  bytes.writeInt32LE(348);
  shorts(40, [4, ...size, count, 1, 1, 1]);
  shorts(70, isBytes ? [2, 8] : [16, 32]);
  floats(76, [1, affine[0], affine[5], affine[10], 1]);
  floats(108, [HEADER_BYTES, isBytes ? 1 / 255 : 1, 0]);
  shorts(254, [2]);
  floats(280, Array.from(affine).slice(0, 12));
  bytes.write('n+1', 344);
  return bytes;
}

/** Writes maps.nii.gz and the .json file that names its volumes into a new folder, and gives the latter's path. */
async function writePhantom(place: string, volumes: Volumes, tissues: object): Promise<string> {
  mkdirSync(place, { recursive: true });
  function* contents(): Generator<Uint8Array> {
    yield header(volumes);
    yield* volumes.chunks;
  }
  await pipeline(contents, createGzip({ level: 1 }), createWriteStream(join(place, 'maps.nii.gz')));
  const path = join(place, 'phantom.json');
  writeFileSync(path, JSON.stringify({ tissues }, null, 2));
  return path;
}

const volume = (index: number): string => `maps.nii.gz[${index}]`;

const floatVolumes = (grid: Grid, maps: Float32Array[]): Volumes => ({
  grid,
  count: maps.length,
  isBytes: false,
  chunks: maps.map((map) => new Uint8Array(map.buffer, map.byteOffset, map.byteLength)),
});

/** The built-in head on BrainWeb's 362 × 434 × 362 voxels of 0.5 mm, as four fuzzy tissue classes in bytes. */
export function writeBrainWeb(folder: string): Promise<string> {
  const { grid: coarse, tissues } = builtinPhantom('brain', { voxelMm: 1 });
  const size: Grid['size'] = [362, 434, 362];
  const firstMm = size.map((voxels) => (1 - voxels) / 4);
  const affine = firstMm.flatMap((mm, row) => [...size.map((_, column) => +(row === column) / 2), mm]);
  const [xs, ys, zs] = size.map((length, axis) =>
    Array.from({ length }, (_, n) => {
      const nearest = Math.round(
        (firstMm[axis] + n / 2 - coarse.affine[4 * axis + 3]) / coarse.affine[5 * axis],
      );
      return Math.min(Math.max(nearest, 0), coarse.size[axis] - 1);
    }),
  );
  function* planes(): Generator<Uint8Array> {
    for (const { density } of tissues) {
      for (const z of zs) {
        const plane = new Uint8ClampedArray(xs.length * ys.length);
        ys.forEach((y, j) => {
          const row = (z * coarse.size[1] + y) * coarse.size[0];
          for (let i = 0; i < xs.length; i++) plane[j * xs.length + i] = 255 * density[row + xs[i]];
        });
        yield new Uint8Array(plane.buffer);
      }
    }
  }
  const entries = tissues.map(({ name, t1Ms, t2Ms, dfHz }, t) => [
    name,
    { density: volume(t), T1: Number(t1Ms) / 1000, T2: Number(t2Ms) / 1000, dB0: dfHz },
  ]);
  const volumes = { grid: { size, affine }, count: tissues.length, isBytes: true, chunks: planes() };
  return writePhantom(join(folder, 'brainweb'), volumes, Object.fromEntries(entries));
}

/** One tissue with a noisy map of everything: the corpus's, or else the built-in head mixed into one. */
export async function mappedHead(folder: string): Promise<string> {
  const own = inCorpus('phantoms', 'mapped', 'mapped.json');
  if (own) return own;
  const { grid, tissues } = builtinPhantom('brain');
  let seed = 1;
  const noise = (): number => 0.95 + (0.1 * (seed = (seed * 48271) % 2147483647)) / 2147483647;
  const density = tissues[0].density.map((_, i) =>
    tissues.reduce((sum, tissue) => sum + tissue.density[i], 0),
  );
  const mapOf = (valueAt: (voxel: number) => number): Float32Array =>
    density.map((amount, i) => (amount > 0 ? noise() * valueAt(i) : 1));
  const mixed = (name: 't1Ms' | 't2Ms', i: number): number =>
    tissues.reduce((sum, tissue) => sum + (tissue.density[i] * Number(tissue[name])) / 1000, 0) / density[i];
  const across = (i: number): number => (i % grid.size[0]) / grid.size[0] - 0.5;
  const maps = [
    density,
    mapOf((i) => mixed('t1Ms', i)),
    mapOf((i) => mixed('t2Ms', i)),
    mapOf(() => 0.2),
    mapOf((i) => Math.min(10 * mixed('t2Ms', i), 3)),
    mapOf((i) => 100 * across(i)),
    mapOf((i) => 1.1 - across(i) ** 2),
  ];
  const names = ['density', 'T1', 'T2', "T2'", 'ADC', 'dB0'].map((name, index) => [name, volume(index)]);
  const head = { ...Object.fromEntries(names), 'B1+': [volume(6)] };
  return writePhantom(join(folder, 'mapped'), floatVolumes(grid, maps), { head });
}

/** The built-in sphere, filled with lightly doped water. */
export function writeWaterSphere(folder: string): Promise<string> {
  const { grid, tissues } = builtinPhantom('sphere');
  const water = { density: volume(0), T1: 1.2, T2: 0.8 };
  return writePhantom(join(folder, 'water'), floatVolumes(grid, [tissues[0].density]), { water });
}
