import { readNiftiPhantom } from '../../../../src/phantom/nifti/phantom.js';
import { mapFile, niftiFile } from '../../phantom-files.js';
import type { Target } from '../../target.js';

const values = [1, 2, 3, 4, 5, 6, 7, 8];
const real = niftiFile({ dims: [2, 2, 1, 2], values });
const complex = niftiFile({ dims: [2, 2, 1], values, type: 'complex64' });

const DESCRIPTION = {
  file_type: 'nifti_phantom_v1',
  units: { T1: 's' },
  system: { gyro: 42.5764, B0: 3 },
  patient: { position: 'HFS' },
  reslice_to: {
    affine: [
      [1.5, 0.1, 0, 0],
      [0, 1, 0, 0],
      [0, 0, 1, 0],
    ],
    resolution: [2, 2, 1],
    move_to: 'center',
  },
  tissues: {
    gm: { density: 'a.nii[0]', T1: 1.5, T2: 'a.nii:1', 'B1+': ['b1.nii[0]', 0.5], 'B1-': [1, 'b1.nii[0]'] },
    fat: { density: 'a.nii[1]', dB0: { file: 'a.nii[0]', func: '(x - x_mean) * 3 / x_std - 4.2e2' } },
  },
};

export const target: Target = {
  seeds: () => [Buffer.from(JSON.stringify(DESCRIPTION, null, 1))],
  parse: (bytes) =>
    readNiftiPhantom(bytes, 'head.json', ([path]) => mapFile(path === 'b1.nii' ? complex : real, path)),
};
