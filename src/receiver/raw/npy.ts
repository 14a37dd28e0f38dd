import { Appender } from '../binary.js';
import { zeroFill, type RawFormat, type RawShape } from './writer.js';

const MAGIC = '\x93NUMPY\x01\x00';
const ALIGNMENT = 64;

function npyHeader({ acquisitions, coils, samples }: RawShape): Uint8Array {
  const fields = `{'descr': '<c8', 'fortran_order': False, 'shape': (${acquisitions}, ${coils}, ${samples}), }`;
  const fieldsAt = MAGIC.length + 2;
  const header = Buffer.alloc(Math.ceil((fieldsAt + fields.length + 1) / ALIGNMENT) * ALIGNMENT, ' ');
  header.write(MAGIC, 'latin1');
  header.writeUInt16LE(header.length - fieldsAt, MAGIC.length);
  header.write(fields, fieldsAt);
  header.write('\n', header.length - 1);
  return header;
}

/** NumPy's format 1.0: complex64 in C order. */
export const npyFormat: RawFormat = {
  files: (path) => [path],
  open(path, context) {
    const file = new Appender(path);
    const entry = new Float32Array(2 * context.coils * context.samples);
    file.append(npyHeader(context));
    return {
      write(_window, samples) {
        zeroFill(samples, context.coils, entry);
        file.append(entry);
      },
      finish: () => file.flush(),
      close: () => file.close(),
    };
  },
};
