import { rotationBy } from '../../math/quaternion.js';
import { AXES, cross, unit, vectorOf } from '../../math/vector.js';
import { inputError, type InputError } from '../../scan/diagnostic.js';
import { centredGrid, columnOf, validateGrid, voxelCount } from '../grid.js';
import { requireWithinLimit } from '../limits.js';
import type { Grid } from '../model.js';

export interface DataType {
  /** Of one real number. */
  bytes: number;
  read(view: DataView, at: number, littleEndian: boolean): number;
  /** Reads many at once, where they are in the machine's byte order. */
  array?: new (buffer: ArrayBufferLike, offset: number, length: number) => ArrayLike<number>;
  isComplex?: boolean;
}

export interface NiftiHeader {
  grid: Grid;
  /** False where it has neither an sform nor a qform. The grid is then centred on the isocentre. */
  isPlaced: boolean;
  volumes: number;
  type: DataType;
  littleEndian: boolean;
  slope: number;
  intercept: number;
  /** Whether the volumes lie in an .img file of their own. */
  isPair: boolean;
  /** In the file that holds the volumes: where they start and end. */
  dataOffset: number;
  fileBytes: number;
}

const U8: DataType = { bytes: 1, read: (view, at) => view.getUint8(at), array: Uint8Array };
const I16: DataType = { bytes: 2, read: (view, at, le) => view.getInt16(at, le), array: Int16Array };
const I32: DataType = { bytes: 4, read: (view, at, le) => view.getInt32(at, le), array: Int32Array };
const I64: DataType = { bytes: 8, read: (view, at, le) => Number(view.getBigInt64(at, le)) };
const F32: DataType = { bytes: 4, read: (view, at, le) => view.getFloat32(at, le), array: Float32Array };
const F64: DataType = { bytes: 8, read: (view, at, le) => view.getFloat64(at, le), array: Float64Array };

const DATA_TYPES: Record<number, DataType | undefined> = {
  2: U8,
  4: I16,
  8: I32,
  16: F32,
  32: { ...F32, isComplex: true },
  64: F64,
  256: { bytes: 1, read: (view, at) => view.getInt8(at), array: Int8Array },
  512: { bytes: 2, read: (view, at, le) => view.getUint16(at, le), array: Uint16Array },
  768: { bytes: 4, read: (view, at, le) => view.getUint32(at, le), array: Uint32Array },
  1024: I64,
  1280: { bytes: 8, read: (view, at, le) => Number(view.getBigUint64(at, le)) },
  1792: { ...F64, isComplex: true },
};

type HeaderField = readonly [offset: number, type: DataType];

/** Where NIfTI-1 and NIfTI-2 keep each field. */
const FIELDS = {
  datatype: [[70, I16], [12, I16]],
  dim: [[40, I16], [16, I64]],
  pixdim: [[76, F32], [104, F64]],
  voxOffset: [[108, F32], [168, I64]],
  scale: [[112, F32], [176, F64]],
  units: [[123, U8], [500, I32]],
  formCodes: [[252, I16], [344, I32]],
  quaternion: [[256, F32], [352, F64]],
  srow: [[280, F32], [400, F64]],
} as const satisfies Record<string, readonly [HeaderField, HeaderField]>; // prettier-ignore

const VERSIONS = [
  { headerBytes: 348, magicAt: 344 },
  { headerBytes: 540, magicAt: 4 },
];

export const LONGEST_HEADER_BYTES = 540;

/** By the spatial code of xyzt_units: metres and µm. Everything else is mm. */
const MM_PER_UNIT: Record<number, number | undefined> = { 1: 1000, 3: 0.001 };

export function niftiError(file: string, message: string): InputError {
  const remedy = 'save the map again as a .nii or .nii.gz file of real or complex numbers';
  return inputError('phantom-format', message, { file, remedy });
}

function qformAffine([b, c, d, ...originMm]: number[], steps: number[]): number[] {
  const rotation = rotationBy([Math.sqrt(Math.max(0, 1 - b * b - c * c - d * d)), b, c, d]);
  return AXES.flatMap((row) => [
    ...vectorOf((column) => rotation[3 * row + column] * steps[column]),
    originMm[row],
  ]);
}

/** Some writers leave the third column of a single plane at 0. Such a plane is taken as 1 mm thick. */
function giveThickness(grid: Grid): void {
  if (grid.size[2] > 1 || columnOf(grid, 2).some((part) => part !== 0)) return;
  unit(cross(columnOf(grid, 0), columnOf(grid, 1))).forEach((part, row) => (grid.affine[4 * row + 2] = part));
}

/** Reads the header at the start of `bytes`, which need not hold the data. */
export function readNiftiHeader(bytes: Uint8Array, file: string): NiftiHeader {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const version = VERSIONS.findIndex(
    ({ headerBytes }) =>
      bytes.length >= headerBytes && [true, false].some((le) => view.getInt32(0, le) === headerBytes),
  );
  if (version < 0) throw niftiError(file, 'this is not a NIfTI file, or its header is cut short');
  const { headerBytes, magicAt } = VERSIONS[version];
  const littleEndian = view.getInt32(0, true) === headerBytes;
  const magic = String.fromCharCode(...bytes.subarray(magicAt, magicAt + 3));
  const isPair = magic !== `n+${version + 1}`;
  // Analyze 7.5 came before NIfTI. It has no magic word, and other things where the units and the forms are.
  const isAnalyze = isPair && magic !== `ni${version + 1}`;
  const read = (field: keyof typeof FIELDS, length = 1): number[] => {
    const [offset, type] = FIELDS[field][version];
    return Array.from({ length }, (_, i) => type.read(view, offset + i * type.bytes, littleEndian));
  };

  const [rank, ...stored] = read('dim', 8);
  const dims = stored.map((n, i) => (i < rank ? n : 1));
  if (!(rank >= 1 && rank <= 7) || dims.some((n) => n < 1)) {
    throw niftiError(file, `the header's dimensions are damaged: ${[rank, ...stored].join(' ')}`);
  }
  const [code] = read('datatype');
  const type = DATA_TYPES[code];
  if (!type) throw niftiError(file, `NIfTI data type ${code} (bits, colours or 128-bit floats) is not read`);

  const size = vectorOf((axis) => dims[axis]);
  const [handedness, ...pixdim] = read('pixdim', 4);
  const mm = isAnalyze ? 1 : (MM_PER_UNIT[read('units')[0] & 7] ?? 1);
  const steps = vectorOf((axis) => Math.abs(pixdim[axis]) || 1 / mm);
  const [qform, sform] = isAnalyze ? [0, 0] : read('formCodes', 2);
  let { affine } = centredGrid(size, steps);
  if (sform > 0) affine = read('srow', 12);
  else if (qform > 0) {
    affine = qformAffine(read('quaternion', 6), [steps[0], steps[1], handedness < 0 ? -steps[2] : steps[2]]);
  }
  const grid = { size, affine: affine.map((value) => value * mm) };
  giveThickness(grid);
  validateGrid(grid, file);

  // Writers that leave the offset at 0 put the data straight after the header and its extension flag.
  const dataOffset = read('voxOffset')[0] || (isPair ? 0 : headerBytes + 4);
  if (!Number.isInteger(dataOffset) || dataOffset < (isPair ? 0 : headerBytes)) {
    throw niftiError(file, `the header's data offset is damaged: ${dataOffset}`);
  }
  const volumes = dims.slice(3).reduce((a, b) => a * b);
  const fileBytes = dataOffset + volumes * voxelCount(grid) * type.bytes * (type.isComplex ? 2 : 1);
  requireWithinLimit('niftiBytes', fileBytes, file);
  const scale = read('scale', 2);
  const [slope, intercept] = Number.isFinite(scale[0]) && scale[0] !== 0 ? [scale[0], scale[1] || 0] : [1, 0];
  const isPlaced = sform > 0 || qform > 0;
  return { grid, isPlaced, volumes, type, littleEndian, slope, intercept, isPair, dataOffset, fileBytes };
}
