import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { loadScan } from '../../../src/files/load-scan.js';
import { membersOf, tarOf } from '../../support/tar.js';
import { scanFiles } from '../scan-files.js';
import type { Target } from '../target.js';

export const target: Target = {
  seeds() {
    const tar = tarOf([
      { path: 'scan/link.mod', type: 'SymbolicLink', linkpath: 'readout.mod' },
      ...membersOf(scanFiles(2), 'scan/'),
    ]);
    return [tar, gzipSync(tar), zipSync(Object.fromEntries(scanFiles(2)), { mtime: '2020-01-01' })];
  },
  async parse(bytes, folder) {
    const path = join(folder, 'scan.tgz');
    await writeFile(path, bytes);
    return loadScan(path);
  },
};
