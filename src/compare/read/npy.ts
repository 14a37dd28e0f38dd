import { inputError } from '../../scan/diagnostic.js';
import { quote } from '../../scan/text.js';
import { eachCoil, lineOf, type RawData } from './raw-data.js';

/** NumPy's formats 1.0 to 3.0. */
export function readNpy(bytes: Uint8Array, file: string): RawData {
  const refuse = (message: string): Error =>
    inputError('file-syntax', message, {
      file,
      remedy: 'save a complex array of (acquisitions, coils, samples) with numpy.save',
    });
  if (bytes.length < 12) throw refuse('the file is cut short');
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const start = bytes[6] === 1 ? 10 + view.getUint16(8, true) : 12 + view.getUint32(8, true);
  const header = new TextDecoder().decode(bytes.subarray(10, Math.min(start, 4096)));
  const type = /'descr':\s*'([^']*)'/.exec(header)?.[1];
  const shape = /'shape':\s*\(([\d\sL,]*)\)/.exec(header)?.[1];
  if (type === undefined || shape === undefined) throw refuse('the header describes no plain array');
  if (!/^[<>]c(8|16)$/.test(type))
    throw refuse(`the array is of type ${quote(type)}, and not complex64 or complex128`);
  const sizes = shape.match(/\d+/g)?.map(Number) ?? [];
  if (sizes.length < 1 || sizes.length > 3) throw refuse(`the array has ${sizes.length} dimensions`);

  const [acquisitions, coils, samples] = [
    sizes.length > 1 ? sizes[0] : 1,
    sizes.length > 2 ? sizes[1] : 1,
    sizes.at(-1)!,
  ];
  const partBytes = Number(type.slice(2)) / 2;
  if (start + 2 * partBytes * acquisitions * coils * samples > bytes.length)
    throw refuse('the file is cut short');
  const isFortran = /'fortran_order':\s*True/.test(header);
  const strides = isFortran ? [1, acquisitions, acquisitions * coils] : [coils * samples, samples, 1];
  const body = new Uint8Array(bytes.subarray(start, start + 2 * partBytes * acquisitions * coils * samples))
    .buffer;
  if (type[0] === '>') Buffer.from(body)[partBytes === 4 ? 'swap32' : 'swap64']();
  const values = partBytes === 4 ? new Float32Array(body) : new Float64Array(body);
  const read = (acquisition: number): Float64Array[] =>
    eachCoil(coils, (coil) =>
      lineOf(values, { samples, first: acquisition * strides[0] + coil * strides[1], stride: strides[2] }),
    );
  return { file, format: '.npy', acquisitions, coils, samples, read };
}
