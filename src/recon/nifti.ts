import { quaternionOf } from '../math/quaternion.js';
import { AXES, cross, dot, vectorOf } from '../math/vector.js';
import { inputError } from '../scan/diagnostic.js';
import type { Reconstruction } from './model.js';

/** The offsets of the NIfTI-1 header's fields. */
const AT = {
  headerSize: 0,
  dim: 40,
  datatype: 70,
  bitsPerVoxel: 72,
  pixdim: 76,
  dataOffset: 108,
  slope: 112,
  units: 123,
  description: 148,
  qformCode: 252,
  sformCode: 254,
  quaternion: 256,
  qoffset: 268,
  srow: 280,
  magic: 344,
} as const;

const HEADER_BYTES = 348;
const DATA_OFFSET = 352;
const FLOAT32 = 16;
const MM_AND_SECONDS = 2 | 8;
const SCANNER_COORDINATES = 1;
const MOST_ALONG_AXIS = 32_767;

/** The affine's axes as a quaternion's (b, c, d), and −1 where they are left-handed. */
function qformOf({ affine, voxelMm }: Reconstruction): { parts: number[]; handedness: number } {
  const [u, v, w] = AXES.map((column) => vectorOf((row) => affine[4 * row + column]));
  const handedness = Math.sign(dot(u, cross(v, w)));
  const steps = [voxelMm[0], voxelMm[1], handedness * voxelMm[2]];
  const rotation = AXES.flatMap((row) => steps.map((step, column) => affine[4 * row + column] / step));
  return { parts: quaternionOf(rotation).slice(1), handedness };
}

/** A NIfTI-1 file. Volumes are the fourth dimension and echoes the fifth, or the fourth where there is one volume. */
export function encodeNifti(reconstruction: Reconstruction): Uint8Array {
  const { size, voxelMm, affine, echoTimesUs, volumes, volumeIntervalUs, data } = reconstruction;
  const echoes = echoTimesUs.length;
  const dims = [...size, ...[volumes, echoes].filter((count) => count > 1)];
  if (dims.some((count) => count > MOST_ALONG_AXIS)) {
    throw inputError('too-large', `NIfTI cannot hold ${dims.join(' × ')} voxels`, {
      remedy: 'take a part with --volume or --rows',
    });
  }
  const bytes = Buffer.alloc(DATA_OFFSET + data.byteLength);
  const shorts = (at: number, values: number[]): void =>
    values.forEach((value, i) => bytes.writeInt16LE(value, at + 2 * i));
  const floats = (at: number, values: number[]): void =>
    values.forEach((value, i) => bytes.writeFloatLE(value, at + 4 * i));
  const padded = (values: number[]): number[] => Array.from({ length: 8 }, (_, i) => values[i] ?? 1);
  const { parts, handedness } = qformOf(reconstruction);

  bytes.writeInt32LE(HEADER_BYTES, AT.headerSize);
  shorts(AT.dim, padded([dims.length, ...dims]));
  shorts(AT.datatype, [FLOAT32]);
  shorts(AT.bitsPerVoxel, [32]);
  floats(AT.pixdim, padded([handedness, ...voxelMm, volumes > 1 ? volumeIntervalUs / 1e6 : 1]));
  floats(AT.dataOffset, [DATA_OFFSET]);
  floats(AT.slope, [1]);
  bytes.writeUInt8(MM_AND_SECONDS, AT.units);
  bytes.write('toppe-sim quick-look magnitude', AT.description);
  shorts(AT.qformCode, [SCANNER_COORDINATES]);
  shorts(AT.sformCode, [SCANNER_COORDINATES]);
  floats(AT.quaternion, parts);
  floats(AT.qoffset, [affine[3], affine[7], affine[11]]);
  floats(AT.srow, affine);
  bytes.write('n+1', AT.magic);

  const voxels = size[0] * size[1] * size[2];
  for (let image = 0; image < volumes * echoes; image++) {
    const place = (image % echoes) * volumes + Math.floor(image / echoes);
    const from = new Uint8Array(data.buffer, data.byteOffset + 4 * image * voxels, 4 * voxels);
    bytes.set(from, DATA_OFFSET + 4 * place * voxels);
  }
  return bytes;
}
