import { constants, gunzipSync, type ZlibOptions } from 'node:zlib';
import { formatCount } from '../../scan/text.js';
import { voxelCount } from '../grid.js';
import type { MapValues } from './func.js';
import { niftiError, readNiftiHeader, type NiftiHeader } from './header.js';

export interface NiftiImage extends NiftiHeader {
  /** One volume of the fourth dimension, scaled. */
  volume(index: number): MapValues;
}

/** Enough of a gzip stream for the header. Deflate expands it about a thousand times at the most. */
const PEEK_BYTES = 8192;
/** Padding that is allowed after the last volume. */
const SLACK_BYTES = 65536;

function unpack(bytes: Uint8Array, options: ZlibOptions, file: string): Uint8Array {
  try {
    return gunzipSync(bytes, options);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw niftiError(
      file,
      code === 'ERR_BUFFER_TOO_LARGE'
        ? 'the file unpacks to more than its header describes'
        : `the gzip data are damaged or cut short (${message})`,
    );
  }
}

/** Reads a .nii or .nii.gz file. No more is unpacked than the header describes. */
export function readNifti(stored: Uint8Array, file: string): NiftiImage {
  const isPacked = stored[0] === 0x1f && stored[1] === 0x8b;
  const start = isPacked
    ? unpack(stored.subarray(0, PEEK_BYTES), { finishFlush: constants.Z_SYNC_FLUSH }, file)
    : stored;
  const header = readNiftiHeader(start, file);
  const { grid, type, littleEndian, slope, intercept, dataOffset, fileBytes } = header;
  const options = { maxOutputLength: fileBytes + SLACK_BYTES, chunkSize: 1 << 20 };
  const bytes = isPacked ? unpack(stored, options, file) : stored;
  if (bytes.length < fileBytes) {
    const [has, needs] = [bytes.length, fileBytes].map(formatCount);
    throw niftiError(file, `the file is cut short: it has ${has} bytes, and its header describes ${needs}`);
  }

  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const voxels = voxelCount(grid);
  const stride = type.bytes * (type.isComplex ? 2 : 1);
  function part(first: number): Float64Array {
    const values = new Float64Array(voxels);
    for (let i = 0; i < voxels; i++) {
      values[i] = type.read(view, first + i * stride, littleEndian) * slope + intercept;
    }
    return values;
  }
  function volume(index: number): MapValues {
    const first = dataOffset + index * voxels * stride;
    return { re: part(first), im: type.isComplex ? part(first + type.bytes) : undefined };
  }
  return { ...header, volume };
}
