import { readGirf, readResponse } from '../../../../src/files/load-gradient-response.js';
import { girfFilter } from '../../../../src/physics/imperfections/girf.js';
import { encodeText } from '../../../../src/scan/text.js';
import type { Target } from '../../target.js';

const RESPONSE = { x: { eddy: [{ amplitude: 0.02, tauUs: 60, to: 'y' }] }, z: { girf: 'z.csv' } };

export const target: Target = {
  seeds: () =>
    [JSON.stringify(RESPONSE, null, 1), 'frequency_hz,re,im\n0,1,0\n1000,0.99,-0.03\n2000,0.98,-0.06\n'].map(
      encodeText,
    ),
  parse: (bytes) =>
    bytes[0] === 0x7b ? readResponse(bytes, 'response.json') : girfFilter(readGirf(bytes, 'z.csv')),
};
