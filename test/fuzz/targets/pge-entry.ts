import { readPgeEntry, writePgeEntry } from '../../../src/scan/formats/pge-entry.js';
import type { Target } from '../target.js';

export const target: Target = {
  seeds: () => [writePgeEntry('gre.pge')],
  parse: (bytes) => readPgeEntry(bytes, 'pge1.entry'),
};
