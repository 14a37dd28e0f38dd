import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { check, convertToSeq, diffFiles, loadPhantom, loadScan, simulate } from '../../src/index.js';
import { scratch } from '../support/cli.js';
import { ALL_SCANS, corpusPath } from '../support/corpus.js';
import { relativeError } from '../support/signal.js';

describe.each(ALL_SCANS)('%s', (name) => {
  const path = join(scratch(), `${name}.seq`);

  test('exported and played as written, gives its own signal within 0.2 %, and no difference', async () => {
    const scan = await loadScan(corpusPath('scans', name));
    await convertToSeq(scan, path);
    const phantom = await loadPhantom(corpusPath('phantoms', 'spins.csv'));
    const own = await simulate(scan, { phantom });
    const file = await loadScan(path, { timing: 'ideal' });
    const warned = (played) =>
      check(played).diagnostics.flatMap(({ rule, severity }) => (severity === 'note' ? [] : [rule]));
    expect(warned(scan)).toEqual(expect.arrayContaining(warned(file)));
    const written = await simulate(file, { phantom });
    const error = relativeError(written.data, own.data);
    console.info(`${name}, exported: ${error.toExponential(1)}`);
    expect(error).toBeLessThan(0.002);
    const { differences, effects } = await diffFiles(corpusPath('scans', name), path);
    expect([...differences, ...effects.filter(({ changed }) => changed)]).toEqual([]);
  });

  test('exported for pge2, plays the same, and has an error only if its PNS is above 80 %', async () => {
    const scan = await loadScan(corpusPath('scans', name));
    const { diagnostics } = await convertToSeq(scan, path, { timing: 'pge2', force: true });
    const errors = diagnostics.filter(({ severity }) => severity === 'error').map(({ rule }) => rule);
    expect(errors).toEqual(check(scan).peakPnsPercent > 80 ? ['pns'] : []);
    expect((await diffFiles(corpusPath('scans', name), path)).differences).toEqual([]);
  });
});

test.each(['valid', 'segment-gap', 'gradient-stays-on'])(
  '%s.seq plays as its .pge file does',
  async (name) => {
    const [seq, pge] = ['seq', 'pge'].map((ending) => corpusPath('pge2', `${name}.${ending}`));
    expect((await diffFiles(seq, pge)).differences).toEqual([]);
  },
);
