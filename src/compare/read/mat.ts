// Level 5 MAT-files, as we write them and as MATLAB, Octave and SciPy save them again.
import { mostUnpackedBytes } from '../../files/unpack.js';
import { COMPLEX_FLAG, MAT_HEADER_BYTES, MI, MX, padded, TAG_BYTES } from '../../receiver/raw/mat/level5.js';
import { inputError, InputError } from '../../scan/diagnostic.js';
import { tooLarge } from '../../scan/text.js';
import { eachCoil, MOST_FILE_BYTES, sharedValue, type RawData } from './raw-data.js';

/** MATLAB stores whole numbers in the smallest type that holds them, whatever the array's class. */
const ARRAYS: Record<number, (new (buffer: ArrayBuffer) => ArrayLike<number>) | undefined> = {
  1: Int8Array,
  2: Uint8Array,
  3: Int16Array,
  4: Uint16Array,
  5: Int32Array,
  6: Uint32Array,
  7: Float32Array,
  9: Float64Array,
};

interface Element {
  type: number;
  bytes: Uint8Array;
}

interface NumericArray {
  sizes: number[];
  /** The real part, and the imaginary part of a complex one. */
  parts: ArrayLike<number>[];
}

function* elementsOf(bytes: Uint8Array): Generator<Element> {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let at = 0; at < bytes.length;) {
    const type = view.getUint16(at, true);
    // Up to 4 bytes of data lie in the tag itself.
    const small = view.getUint16(at + 2, true);
    const [start, length] = small ? [at + 4, small] : [at + TAG_BYTES, view.getUint32(at + 4, true)];
    if (start + length > bytes.length) throw new RangeError();
    yield { type, bytes: bytes.subarray(start, start + length) };
    at += TAG_BYTES + (small ? 0 : type === MI.compressed ? length : padded(length));
  }
}

const numbersOf = ({ type, bytes }: Element): ArrayLike<number> =>
  new ARRAYS[type]!(new Uint8Array(bytes).buffer);

async function numericArrays(bytes: Uint8Array, file: string): Promise<Map<string, NumericArray>> {
  const { inflateSync } = await import('node:zlib');
  const mostBytes = mostUnpackedBytes({ size: bytes.length }, MOST_FILE_BYTES);
  let leftBytes = mostBytes;
  const unpacked = (packed: Uint8Array): Element => {
    try {
      const plain = inflateSync(packed, { maxOutputLength: Math.max(leftBytes, 1) });
      leftBytes -= plain.length;
      return elementsOf(plain).next().value;
    } catch (error) {
      const isLarge = (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE';
      throw isLarge ? tooLarge(file, 'the unpacked file', mostBytes) : error;
    }
  };
  const arrays = new Map<string, NumericArray>();
  for (const stored of elementsOf(bytes.subarray(MAT_HEADER_BYTES))) {
    const matrix = stored.type === MI.compressed ? unpacked(stored.bytes) : stored;
    if (matrix.type !== MI.matrix || matrix.bytes.length === 0) continue;
    const [flagged] = elementsOf(matrix.bytes);
    const flags = numbersOf(flagged)[0];
    if ((flags & 0xff) < MX.double || (flags & 0xff) > MX.uint64) continue;
    const [, dimensions, name, ...rest] = elementsOf(matrix.bytes);
    if (rest.some(({ type }) => !ARRAYS[type])) continue;
    const sizes = Array.from(numbersOf(dimensions));
    const parts = rest.map(numbersOf);
    const count = sizes.reduce((a, b) => a * Math.max(b, 0), 1);
    if (parts.length !== (flags & COMPLEX_FLAG ? 2 : 1) || parts.some(({ length }) => length !== count))
      throw new RangeError();
    arrays.set(new TextDecoder().decode(name.bytes), { sizes, parts });
  }
  return arrays;
}

export async function readMat(bytes: Uint8Array, file: string): Promise<RawData> {
  const refuse = (message: string): InputError =>
    inputError('file-syntax', message, {
      file,
      remedy: "save a complex array named data, of samples × coils × acquisitions, with save's option -v7",
    });
  if (String.fromCharCode(...bytes.subarray(124, MAT_HEADER_BYTES)) !== '\x00\x01IM') {
    throw refuse(
      "this is no MAT-file of version 6 or 7; those of version 7.3 and Octave's text are not read",
    );
  }
  const arrays = await numericArrays(bytes, file).catch((error) => {
    throw error instanceof InputError ? error : refuse('the file is damaged or cut short');
  });
  const complex = [...arrays.values()].filter(({ parts }) => parts.length === 2);
  const data = arrays.get('data') ?? (complex.length === 1 ? complex[0] : undefined);
  if (!data) throw refuse(`there is no array named data, and ${complex.length} are complex`);
  const { sizes, parts } = data;
  if (sizes.length < 2 || sizes.length > 3) throw refuse(`the array has ${sizes.length} dimensions`);

  // MATLAB drops a last dimension of 1.
  const hasCoils = sizes.length > 2 || arrays.get('row')?.parts[0].length === 1;
  const [samples, coils, acquisitions = 1] = hasCoils ? sizes : [sizes[0], 1, sizes[1]];
  const [slice, echo, view, lengths, dwellsUs] = ['slice', 'echo', 'view', 'samples', 'dwellUs'].map(
    (name) => {
      const values = arrays.get(name)?.parts[0];
      const fits =
        values?.length === acquisitions && (name === 'dwellUs' || Array.from(values).every(Number.isInteger));
      return fits ? Array.from(values) : undefined;
    },
  );
  return {
    ...{ file, format: '.mat', acquisitions, coils, samples },
    lengths: lengths?.every((length) => length >= 0 && length <= samples) ? lengths : undefined,
    dwellUs: dwellsUs && sharedValue(dwellsUs),
    slots: slice && echo && view?.map((view, i) => ({ slice: slice[i], echo: echo[i], view })),
    read: (acquisition) =>
      eachCoil(coils, (coil) => {
        const [line, first] = [new Float64Array(2 * samples), (acquisition * coils + coil) * samples];
        parts.forEach((values, part) => {
          for (let i = 0; i < samples; i++) line[2 * i + part] = values[first + i];
        });
        return line;
      }),
  };
}
