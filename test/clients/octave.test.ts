import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { cartesianScan, client, MATRIX, scanned } from './support.js';

const DOCS = fileURLToPath(new URL('../../docs', import.meta.url));

test.each([[[]], [['--coils', '3', '--point-size', '4']]])(
  'the script in docs/ gives an upright image with %j',
  async (flags) => {
    const scan = cartesianScan();
    const [, , before, samples] = scan.modules[1].mod.intParams;
    const folder = await scanned(scan, ...flags);
    const script = `im = pfile_image('P.7', ${before} + (1:${samples})); [row, column] = find(im == max(im(:))); disp([size(im), row, column])`;
    const printed = client('octave-cli', ['--norc', '--path', DOCS, '--eval', script], folder);
    // The spin is 6 voxels to the right of the centre, and 10 below it.
    expect(printed.trim().split(/\s+/).map(Number)).toEqual([
      MATRIX,
      MATRIX,
      MATRIX / 2 + 10,
      MATRIX / 2 + 1 + 6,
    ]);
  },
);
