import { extname } from 'node:path';
import { inputError } from '../../scan/diagnostic.js';
import { cflFormat } from './cfl/format.js';
import { matFormat } from './mat/format.js';
import { npyFormat } from './npy.js';
import type { RawFormat } from './writer.js';

const ismrmrdFormat: RawFormat = {
  files: (path) => [path],
  open: async (path, context) => (await import('./ismrmrd/write.js')).openIsmrmrd(path, context),
};

const FORMATS = new Map<string, RawFormat>([
  ['.npy', npyFormat],
  ['.mat', matFormat],
  ['.cfl', cflFormat],
  ['.h5', ismrmrdFormat],
]);

/** The format that a file's name asks for. */
export function rawFormatOf(path: string): RawFormat {
  const format = FORMATS.get(extname(path).toLowerCase());
  if (format) return format;
  throw inputError('setting', 'the name does not tell the format of the raw signal', {
    file: path,
    remedy: `end it in ${[...FORMATS.keys()].join(' or ')}`,
  });
}
