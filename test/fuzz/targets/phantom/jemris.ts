import { readJemrisSample } from '../../../../src/phantom/samples/jemris.js';
import { jemrisFile } from '../../phantom-files.js';
import type { Target } from '../../target.js';

export const target: Target = {
  seeds: async () => [
    await jemrisFile({
      data: { shape: [1, 2, 5], values: [1, 0.001, 0.01, 0, 0, 0.5, 0.002, 0.02, 0.03, 100] },
      resolution: { shape: [3, 1], values: [1, 1, 1] },
      offset: { shape: [3, 1], values: [0, 0, 0] },
    }),
  ],
  parse: (bytes) => readJemrisSample(bytes, 'sample.h5'),
};
