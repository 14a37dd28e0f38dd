import { readMotion } from '../../../../src/files/load-motion.js';
import { encodeText } from '../../../../src/scan/text.js';
import type { Target } from '../../target.js';

export const target: Target = {
  seeds: () =>
    [
      'time_s,x_mm,y_mm,z_mm,rx_deg,ry_deg,rz_deg\n0,0,0,0,0,0,0\n1.5,1,-2,3e-1,4,5,6\n',
      '0 0 0 0 0 0\n0.01 -2e-2 0 1 2 3\n',
    ].map(encodeText),
  parse: (bytes) => readMotion(bytes, bytes[0] === 0x30 ? 'bold.par' : 'motion.csv', { volumeS: 2 }),
};
