import { readKomaPhantom } from '../../../../src/phantom/samples/koma.js';
import { komaFile } from '../../phantom-files.js';
import type { Target } from '../../target.js';

export const target: Target = {
  seeds: async () => [
    await komaFile({ position: { x: [0, 0.01] }, contrast: { ρ: [1, 0.5], T1: [1, 2], T2s: [0.1, 0.2] } }),
  ],
  parse: (bytes) => readKomaPhantom(bytes, 'head.phantom'),
};
