import { truncate, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { dataBytes, encodeHeader } from '../../../src/receiver/pfile/header.js';
import { openPfile } from '../../../src/receiver/pfile/read.js';
import { PFILE_HEADER_BYTES } from '../../../src/scan/constants.js';
import type { Target } from '../target.js';

const SHAPE = { frameSize: 8, slices: 2, echoes: 1, views: 2, coils: 2, pointSize: 2 } as const;

/** The fields that size the data all lie here. In a whole header, mutations would mostly hit zeros. */
const SIZING_BYTES = 268;

export const target: Target = {
  seeds: () => [
    encodeHeader({ ...SHAPE, reversed: true, fieldTesla: 3, date: '', time: '' }).subarray(0, SIZING_BYTES),
  ],
  async parse(bytes, folder) {
    const path = join(folder, 'P.7');
    await writeFile(path, bytes);
    if (bytes.length >= SIZING_BYTES) await truncate(path, PFILE_HEADER_BYTES + dataBytes(SHAPE));
    const pfile = await openPfile(path);
    try {
      const { coils, slices, echoes, views } = pfile.header;
      return pfile.readView(coils - 1, slices - 1, echoes - 1, views);
    } finally {
      await pfile.close();
    }
  },
};
