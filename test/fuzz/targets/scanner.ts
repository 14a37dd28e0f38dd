import { readScanner } from '../../../src/files/scanner-json.js';
import { SCANNERS } from '../../../src/interpreter/scanners.js';
import { encodeText } from '../../../src/scan/text.js';
import type { Target } from '../target.js';

export const target: Target = {
  seeds: () =>
    [SCANNERS.mr750, { preset: 'uhp', gradientDelayUs: 4 }].map((json) =>
      encodeText(JSON.stringify(json, null, 1)),
    ),
  parse: (bytes) => readScanner(bytes, 'scanner.json'),
};
