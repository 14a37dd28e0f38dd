import { best } from '../math/lists.js';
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
function quaternionOf({ affine, voxelMm }: Reconstruction): { parts: number[]; handedness: number } {
  const r = (row: number, column: number): number => affine[4 * row + column] / voxelMm[column];
  const handedness = Math.sign(
    [0, 1, 2].reduce(
      (sum, i) =>
        sum + r(i, 2) * (r((i + 1) % 3, 0) * r((i + 2) % 3, 1) - r((i + 2) % 3, 0) * r((i + 1) % 3, 1)),
      0,
    ),
  );
  const m = (row: number, column: number): number => r(row, column) * (column === 2 ? handedness : 1);
  // Four times each product of two of (a, b, c, d). The row of the largest part gives all four accurately.
  const [trace, ab, ac, ad] = [
    m(0, 0) + m(1, 1) + m(2, 2),
    m(2, 1) - m(1, 2),
    m(0, 2) - m(2, 0),
    m(1, 0) - m(0, 1),
  ];
  const products = [
    [1 + trace, ab, ac, ad],
    ...[ab, ac, ad].map((withA, i) => [
      withA,
      ...[0, 1, 2].map((j) => m(i, j) + m(j, i) + (i === j ? 1 - trace : 0)),
    ]),
  ];
  const largest = best([0, 1, 2, 3], (i) => products[i][i])!;
  const [a, ...parts] = products[largest].map(
    (product) => product / (2 * Math.sqrt(products[largest][largest])),
  );
  return { parts: parts.map((part) => (a < 0 ? -part : part)), handedness };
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
  const { parts, handedness } = quaternionOf(reconstruction);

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
