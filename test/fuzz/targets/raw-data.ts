import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { withRawData } from '../../../src/compare/read/open.js';
import { layOut } from '../../../src/receiver/raw/mat/level5.js';
import type { Target } from '../target.js';

function matFile() {
  const { fixed, bytes } = layOut([
    { name: 'data', type: 'single', dimensions: [3, 2, 2], complex: true },
    { name: 'samples', type: 'double', dimensions: [2, 1] },
  ]);
  const file = new Uint8Array(bytes);
  for (const [position, part] of fixed) file.set(part, position);
  return file;
}

const FIELDS = "{'descr': '<c8', 'fortran_order': False, 'shape': (2, 2, 3), }";

export const target: Target = {
  seeds: () => [matFile(), Buffer.from(`\x93NUMPY\x01\x00\x46\x00${FIELDS.padEnd(70 + 96)}`, 'latin1')],
  async parse(bytes, folder) {
    const path = join(folder, 'raw');
    await writeFile(path, bytes);
    return withRawData([path], undefined, async ([data]) => data.read(data.acquisitions - 1));
  },
};
