import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { check, loadScan, spinsFrom } from 'toppe-sim';
import { readPgeEntry } from '../../src/scan/formats/pge-entry.js';
import { scratch } from '../support/cli.js';
import { refusal, rejection } from '../support/diagnostics.js';
import { relativeError } from '../support/signal.js';
import { oracleSignal } from './oracle.js';
import { pgeBytes, RELEASES } from './pge-bytes.js';
import { scanOfPge, signalOf } from './support.js';

const TODAY = pgeBytes(RELEASES[4]);

describe('a .pge file', () => {
  const blocks = [1, 2].flatMap((n) => [
    {
      durationUs: 700,
      trid: 1,
      rf: {
        amplitudeHz: 50 * n,
        magnitudes: [1, 1],
        timesUs: [0, 400],
        delayUs: 100,
        phaseRad: 0.3 * n,
        frequencyHz: 100 * n,
      },
    },
    { durationUs: 1000 * n },
    {
      durationUs: 1000,
      gx: { amplitudeHzPerM: 1e5 / n, riseUs: 100, flatUs: 640, fallUs: 100 },
      gy: { amplitudeHzPerM: -2e4 * n, values: [0.5, 1, 0.5], delayUs: 8 },
      gz: { amplitudeHzPerM: 3e4, values: [0, -1, 0], timesUs: [0, 100, 300] },
      adc: { samples: 16, dwellUs: 40, delayUs: 101, phaseRad: 0.5 * n },
    },
  ]);
  const spins = spinsFrom([{ xMm: 20, yMm: -70, zMm: 40, dfHz: 60, t1Ms: 300, t2Ms: 30 }]);
  const expected = oracleSignal(blocks, spins).flat();

  it.each(RELEASES.flatMap((release) => [true, false].map((little) => [release, little])))(
    'of PulCeq %s plays as written, little-endian: %s',
    async (release, littleEndian) => {
      const scan = scanOfPge(pgeBytes(release, littleEndian));
      const { ok, durationUs, summary, diagnostics } = check(scan);
      expect({ ok, durationUs }).toEqual({ ok: true, durationUs: 6400 + 2 * 117 });
      expect(summary.pge2).toMatchObject({
        layout: release,
        pislquant: 2,
        segments: [{ variableDelays: 1 }],
      });
      expect(diagnostics.some(({ rule }) => rule === 'pge2-layout')).toBe(release !== RELEASES[4]);
      expect(relativeError(await signalOf(scan, spins), expected)).toBeLessThan(2e-4);
    },
  );

  it('is refused wherever it is cut short, and where it goes on', () => {
    for (let length = 0; length < TODAY.length; length++) {
      const [{ rule, file, remedy }] = refusal(() => scanOfPge(TODAY.subarray(0, length)));
      expect([rule, file, typeof remedy]).toEqual(['file-syntax', 'blocks.pge', 'string']);
    }
    expect(refusal(() => scanOfPge(TODAY.subarray(0, 400)))[0].message).toMatch(/in the loop.*too soon/);
    expect(refusal(() => scanOfPge(Buffer.concat([TODAY, Buffer.of(10)])))[0].message).toMatch(
      /goes on for 1 byte/,
    );
  });

  const LOOP = TODAY.length - 32 - 6 * 92;
  it.each([
    [0, 'writeInt16LE', 48, /no \.pge file/],
    [8, 'writeFloatLE', 300e-6, /base block 1.*lasts 300 µs, but its events take 500/],
    [16, 'writeInt32LE', 2 ** 31 - 1, /base block 1.*too soon/],
    [LOOP, 'writeFloatLE', 2, /row 1 names segment 2, and there are 1/],
    [LOOP + 4, 'writeFloatLE', 2, /row 1 .*base block 2, where segment 1 plays base block 1/],
    [LOOP + 8, 'writeFloatLE', NaN, /a value is NaN/],
    [LOOP + 92 + 48, 'writeFloatLE', -1, /a delay is -1 s/],
    [LOOP + 2 * 92 + 56, 'writeFloatLE', 3, /row 3 is no rotation/],
  ])('names what is wrong at byte %i', (at, write, value, message) => {
    const bytes = Buffer.from(TODAY);
    bytes[write](value, at);
    expect(refusal(() => scanOfPge(bytes))[0].message).toMatch(message);
  });
});

describe('an entry file', () => {
  const PATH = '/srv/nfs/psd/usr/psd/pulseq/v7/sequences/a b.pge';

  it.each([
    Buffer.from(`1\n${PATH}\n`),
    Buffer.from(`\ufeff1 \r\n\r\n"${PATH}"`),
    Buffer.from(`\ufeff1\r\nC:\\scans\\a b.pge\r\n`, 'utf16le'),
    Buffer.from('# mine\n1\ra b.pge\r'),
  ])('names its .pge file, however it was saved: %#', (bytes) => {
    expect(readPgeEntry(bytes, 'pge7.entry')?.name).toBe('a b.pge');
  });

  it.each([
    [`2\n${PATH}`, 1, /first line must be 1/],
    ['1\n', 2, /ends before it names/],
    [`1\n${PATH}\n${PATH}`, 3, /goes on/],
  ])('is refused with its line: %#', (text, line, message) => {
    expect(refusal(() => readPgeEntry(Buffer.from(text), 'pge7.entry'))).toMatchObject([
      { line, message: expect.stringMatching(message) },
    ]);
  });

  it('or its folder opens the .pge file beside it, under pge2 alone', async () => {
    const folder = scratch();
    const entry = join(folder, 'pge7.entry');
    writeFileSync(entry, `1\n${PATH}\n`);
    expect(await rejection(loadScan(entry))).toMatchObject([{ rule: 'file-missing', line: 2 }]);
    writeFileSync(join(folder, 'a b.pge'), TODAY);
    for (const path of [entry, folder]) expect(check(await loadScan(path)).durationUs).toBe(6634);
    expect(await rejection(loadScan(entry, { timing: 'toolbox' }))).toMatchObject([{ rule: 'setting' }]);
  });
});
