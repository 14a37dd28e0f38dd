import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { loadPhantom, loadScan, simulate } from '../../src/index.js';
import { ALL_SCANS, corpusJson, corpusPath } from '../support/corpus.js';
import { relativeError } from '../support/signal.js';

async function errorOn(name: string, kind: 'spins' | 'blobs', options = {}) {
  const phantom = await loadPhantom(
    corpusPath('phantoms', kind === 'spins' ? 'spins.csv' : 'blobs/blobs.json'),
  );
  const { data, samples } = await simulate(await loadScan(corpusPath('scans', name)), {
    phantom,
    ...options,
  });
  const listed = corpusJson('expected', `${name}.json`)[kind];
  const got = listed.flatMap(({ acquisition }) => [
    ...data.subarray(2 * samples * acquisition, 2 * samples * (acquisition + 1)),
  ]);
  const error = relativeError(
    got,
    listed.flatMap(({ re, im }) => re.flatMap((value, j) => [value, im[j]])),
  );
  console.info(`${name}, ${kind} ${JSON.stringify(options)}: ${error.toExponential(1)}`);
  return error;
}

describe('point spins', () => {
  test.each(ALL_SCANS)('%s, fast, within 1e-3', async (name) => {
    expect(await errorOn(name, 'spins')).toBeLessThan(1e-3);
  });

  test.each(['gre2d-v2c', 'epi-v2c', 'girf-v2', 'seq2ge-v2', 'gre-v5', 'gre-v6'])(
    '%s, reference, within 1e-5',
    async (name) => {
      expect(await errorOn(name, 'spins', { solver: 'reference' })).toBeLessThan(1e-5);
    },
  );
});

describe('tissue', () => {
  test.each(ALL_SCANS.filter((name) => corpusJson('expected', `${name}.json`).blobs))(
    '%s within 0.01',
    async (name) => {
      expect(await errorOn(name, 'blobs')).toBeLessThan(0.01);
    },
  );
});

describe('against JEMRIS', () => {
  const FIRST_SAMPLE_US = 16_110;
  const NEIGHBOURS = [-2, -1, 0, 1, 2, 3];

  test.each([
    ['sphere', 0.009],
    ['brain', 0.014],
  ])('the %s within %f', async (name, tolerance) => {
    const phantom = await loadPhantom(corpusPath('jemris', `${name}.csv`));
    const { data } = await simulate(await loadScan(corpusPath('jemris', 'epi')), { phantom });
    const lines = readFileSync(corpusPath('jemris', `${name}-signal.csv`), 'utf8')
      .trim()
      .split('\n');
    const theirs = lines.slice(1).map((line) => line.split(',').map(Number));
    const ours = theirs.flatMap(([us]) => {
      const position = (us - FIRST_SAMPLE_US) / 4;
      const [j, part] = [Math.floor(position), position % 1];
      // A Lagrange polynomial: a straight line between samples would itself err by 1 to 3 %.
      const weights = NEIGHBOURS.map((n) =>
        NEIGHBOURS.reduce(
          (weight, other) => (other === n ? weight : (weight * (part - other)) / (n - other)),
          1,
        ),
      );
      return [0, 1].map((i) => NEIGHBOURS.reduce((sum, n, w) => sum + weights[w] * data[2 * (j + n) + i], 0));
    });
    const error = relativeError(
      ours,
      theirs.flatMap(([, re, im]) => [re, im]),
    );
    console.info(`JEMRIS ${name}: ${error.toExponential(2)}`);
    expect(error).toBeLessThan(tolerance);
  });
});
