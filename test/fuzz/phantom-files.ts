// Writes small phantom files, as seeds for fuzzing and as fixtures for the tests.
import { unpacked } from '../../src/files/unpack.js';
import { pauser } from '../../src/math/work.js';
import { readHeader, readVolumes, type MapFile } from '../../src/phantom/nifti/image.js';

export interface NiftiContents {
  dims: number[];
  /** A complex value is two numbers. */
  values: ArrayLike<number>;
  version?: 1 | 2;
  bigEndian?: boolean;
  type?: keyof typeof NIFTI_TYPES;
  /** Three rows of four; null for none. */
  sform?: number[] | null;
  /** b, c, d and the offset. */
  qform?: number[];
  /** The handedness, and then the voxel's edges. */
  pixdim?: number[];
  scale?: [slope: number, intercept: number];
  units?: number;
}

/** Each type's code, and the DataView name of one real number. */
export const NIFTI_TYPES = {
  uint8: [2, 'Uint8'],
  int16: [4, 'Int16'],
  int32: [8, 'Int32'],
  float32: [16, 'Float32'],
  complex64: [32, 'Float32'],
  float64: [64, 'Float64'],
  int8: [256, 'Int8'],
  uint16: [512, 'Uint16'],
  uint32: [768, 'Uint32'],
  int64: [1024, 'BigInt64'],
  uint64: [1280, 'BigUint64'],
  complex128: [1792, 'Float64'],
} as const;

type Word = (typeof NIFTI_TYPES)[keyof typeof NIFTI_TYPES][1];

const bytesIn = (word: Word): number => Number(/\d+/.exec(word)) / 8;

export function niftiFile(contents: NiftiContents): Uint8Array {
  const { dims, values, version = 1, type = 'float32', qform, pixdim = [1, 1, 1, 1] } = contents;
  const { sform = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0], scale = [0, 0], units = 2 } = contents;
  const [code, word] = NIFTI_TYPES[type];
  const start = version === 1 ? 352 : 544;
  const bytes = new Uint8Array(start + values.length * bytesIn(word));
  const view = new DataView(bytes.buffer);
  const put = (at: number, as: Word, numbers: ArrayLike<number>): void =>
    Array.from(numbers).forEach((value, i) => {
      const stored = as.startsWith('Big') ? BigInt(value) : value;
      view[`set${as}`](at + i * bytesIn(as), stored as never, !contents.bigEndian);
    });
  const field = (one: [number, Word], two: [number, Word], numbers: number[]): void =>
    put(...(version === 1 ? one : two), numbers);

  put(0, 'Int32', [start - 4]);
  bytes.set(Buffer.from(`n+${version}`), version === 1 ? 344 : 4);
  field([40, 'Int16'], [16, 'BigInt64'], [dims.length, ...dims]);
  field([70, 'Int16'], [12, 'Int16'], [code]);
  field([76, 'Float32'], [104, 'Float64'], pixdim);
  field([108, 'Float32'], [168, 'BigInt64'], [start]);
  field([112, 'Float32'], [176, 'Float64'], scale);
  field([123, 'Uint8'], [500, 'Int32'], [units]);
  field([252, 'Int16'], [344, 'Int32'], [qform ? 1 : 0, sform ? 2 : 0]);
  field([256, 'Float32'], [352, 'Float64'], qform ?? []);
  field([280, 'Float32'], [400, 'Float64'], sform ?? []);
  put(start, word, values);
  return bytes;
}

/** Bytes as a file that comes in pieces of an awkward length. */
export function mapFile(bytes: Uint8Array, path = 'm.nii'): MapFile {
  const length = Math.ceil(bytes.length / 101);
  const chunks = () => Array.from({ length }, (_, n) => bytes.subarray(101 * n, 101 * (n + 1)));
  return { path, chunks: () => unpacked({ size: bytes.length, bytes: () => bytes, chunks }, path) };
}

/** A NIfTI file's header and last volume. */
export async function lastVolume(bytes: Uint8Array) {
  const header = await readHeader(mapFile(bytes));
  const part = () => new Float32Array(header.grid.size.reduce((a, b) => a * b));
  const values = { re: part(), im: header.type.isComplex ? part() : undefined };
  await readVolumes(mapFile(bytes), header, new Map([[header.volumes - 1, values]]), pauser());
  return { ...header, ...values };
}

type Arrays = Record<string, { shape: number[]; values: number[] }>;

export async function hdf5File(groups: Record<string, Arrays>): Promise<Uint8Array> {
  const h5wasm = await import('h5wasm');
  const { FS } = await h5wasm.ready;
  const file = new h5wasm.File('/written.h5', 'w');
  for (const [groupName, arrays] of Object.entries(groups)) {
    const group = file.create_group(groupName);
    for (const [name, { shape, values }] of Object.entries(arrays)) {
      group.create_dataset({ name, shape, data: Float64Array.from(values) });
    }
  }
  file.close();
  return FS.readFile('/written.h5');
}

export const jemrisFile = (sample: Arrays): Promise<Uint8Array> => hdf5File({ sample });

export function komaFile(groups: Record<string, Record<string, number[]>>): Promise<Uint8Array> {
  const entries = Object.entries(groups).map(([name, lists]) => [
    name,
    Object.fromEntries(
      Object.entries(lists).map(([key, values]) => [key, { shape: [values.length], values }]),
    ),
  ]);
  return hdf5File(Object.fromEntries(entries));
}
