import { expect, test } from 'vitest';
import { loadPhantom, type Spins, type TissuePhantom } from 'toppe-sim';
import { corpusJson, corpusPath } from '../support/corpus.js';
import { relativeError } from '../support/signal.js';

test("JEMRIS's sphere equals its table", async () => {
  const load = async (name) => (await loadPhantom(corpusPath('jemris', name))) as Spins;
  const [sample, table] = [await load('sphere.h5'), await load('sphere.csv')];
  for (const key of ['xMm', 'yMm', 'zMm', 'pd', 't1Ms', 't2Ms', 'b1'])
    expect(sample[key]).toEqual(table[key]);
  expect(relativeError(sample.dfHz, table.dfHz)).toBeLessThan(1e-7);
});

test('the blobs are the Gaussians that they were made from', async () => {
  const { grid, tissues, diagnostics } = (await loadPhantom(
    corpusPath('phantoms/blobs/blobs.json'),
  )) as TissuePhantom;
  expect(diagnostics).toEqual([]);
  const [nx, ny] = grid.size;
  corpusJson('phantoms/blobs/shapes.json').forEach(({ pd, centre, sigma, t1, t2, df }, t) => {
    const expected = tissues[t].density.map((_, i) => {
      const index = [i % nx, Math.floor(i / nx) % ny, Math.floor(i / (nx * ny))];
      const off = index.map(
        (n, a) => (grid.affine[5 * a] * n + grid.affine[4 * a + 3] - centre[a]) / sigma[a],
      );
      return pd * Math.exp(-0.5 * Math.hypot(...off) ** 2);
    });
    expect(relativeError(tissues[t].density, expected)).toBeLessThan(1e-4);
    expect(tissues[t]).toMatchObject({ t1Ms: 1000 * t1, t2Ms: 1000 * t2, dfHz: df });
  });
});
