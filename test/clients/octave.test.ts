import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { toppeSim } from '../support/cli.js';
import { cartesianScan, client, MATRIX, python, scanned, SPIN_MM } from './support.js';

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

test('Octave and SciPy open a .mat file, whose trajectory finds the spin', async () => {
  const folder = await scanned(cartesianScan(), '--coils', '3', '--raw', 'k.mat');
  const script = `s = load('k.mat'); [x, y] = ndgrid(-75:5:80); n = 20;
    read = abs(s.ky(:, n) - s.ky(round(end / 2), n)) < 1e-3; pick = @(a) reshape(a(read, :), [], 1);
    im = abs(exp(2i * pi * (x(:) * pick(s.kx).' + y(:) * pick(s.ky).') / 1000) * pick(squeeze(s.data(:, 1, :))));
    [~, at] = max(im); printf('%d ', size(s.data)(2:3), isa(s.data, 'single'), x(at), y(at), s.view(n), s.row(n), s.dwellUs(n))`;
  const printed = client('octave-cli', ['--norc', '--eval', script], folder);
  expect(printed.trim().split(' ').map(Number)).toEqual([3, MATRIX, 1, SPIN_MM[0], SPIN_MM[1], 20, 40, 4]);

  toppeSim(['run', 'scan', '--phantom', 'spin.csv', '--coils', '3', '--no-pfile', '--raw', 'k.npy'], folder);
  const same = `from scipy.io import loadmat
data = loadmat('k.mat')['data']
result = [str(data.dtype), np.array_equal(data.T, np.load('k.npy'))]`;
  expect(python(same, folder)).toEqual(['complex64', true]);
});
