import { readSpinTable } from '../../../../src/phantom/table/read.js';
import { validatePhantom } from '../../../../src/phantom/validate.js';
import type { Target } from '../../target.js';

const TABLES = [
  'x_mm,y_mm,z_mm,pd,t1_ms,t2_ms,df_hz\n1.5,-2,3e-1,1,1000,100,0\n0.12345678901234567,0,0,0.5,Inf,80,-4.25\n',
  'Spins\r\n"PD";B1;X_mm;Y_mm;Z_mm;T1_ms;T2_ms;df_Hz\r\n0,5;1;−3;0;0;900;70,5;0\r\n\r\n1;0,9;2;2;2;900;70;1,25\r\n',
  '# x_mm y_mm z_mm pd t1_ms t2_ms df_hz\n  1.0e+00  2.0\t3 1 500 50 0',
];

export const target: Target = {
  seeds: () => TABLES.map((text) => Buffer.from(text)),
  parse(bytes) {
    const spins = readSpinTable(bytes, 'spins.csv');
    // Whatever the reader lets through must be a valid phantom: this is a fault of ours, not a refusal.
    try {
      validatePhantom(spins);
    } catch (cause) {
      throw new Error('the reader gave invalid spins', { cause });
    }
  },
};
