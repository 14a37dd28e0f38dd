import { gzipSync } from 'node:zlib';
import { lastVolume, niftiFile } from '../../phantom-files.js';
import type { Target } from '../../target.js';

const map = { dims: [2, 2, 1, 2], values: [1, 2, 3, 4, 5, 6, 7, 8] };

export const target: Target = {
  seeds: () => [
    niftiFile(map),
    gzipSync(niftiFile({ ...map, type: 'int16', scale: [2, 1] })),
    niftiFile({ ...map, version: 2, bigEndian: true, sform: null, qform: [0, 0, 1, 5, 5, 5] }),
    niftiFile({ ...map, dims: [2, 2], type: 'complex64' }),
  ],
  parse: lastVolume,
};
