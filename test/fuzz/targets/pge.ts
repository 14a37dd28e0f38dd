import { check } from '../../../src/checks/check.js';
import { readPge } from '../../../src/pge2/file/read.js';
import { toScan } from '../../../src/pge2/scan/to-scan.js';
import { pgeBytes, RELEASES } from '../../pge2/pge-bytes.js';
import type { Target } from '../target.js';

export const target: Target = {
  seeds: () => [...RELEASES.map((release) => pgeBytes(release)), pgeBytes(RELEASES[4], false)],
  parse: (bytes) => check(toScan(readPge(bytes, 'fuzz.pge'))),
};
