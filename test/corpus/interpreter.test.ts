import { readFileSync } from 'node:fs';
import { decodeScan, encodeScan, loadScan, play, writeMod } from 'toppe-sim';
import { describe, expect, it } from 'vitest';
import { floatParamsOf } from '../../src/scan/mod-header.js';
import { ALL_SCANS, corpusJson, corpusPath } from '../support/corpus.js';

function durationUs(scan, timing) {
  const last = [...play(scan, { timing })].findLast(({ type }) => type === 'startseq');
  return last.timeUs + last.durationUs;
}

describe.each(ALL_SCANS)('%s', async (name) => {
  const expected = corpusJson('expected', `${name}.json`);
  const scan = await loadScan(corpusPath('scans', name));

  it('is read without a warning, with its version, counts and Pfile dimensions', () => {
    expect(scan.diagnostics).toBeUndefined();
    const events = [...play(scan)];
    expect(events[0]).toMatchObject({ version: expected.version, rows: expected.rows, ...expected.pfile });
    const acquired = events.filter(({ type, mode }) => type === 'loaddab' && mode !== 'off');
    expect(acquired.length).toBe(expected.acquisitions);
    for (const { acquisition, row, slot } of expected.spins) {
      expect(acquired[acquisition]).toMatchObject({ row, slice: slot[0], echo: slot[1], view: slot[2] });
    }
  });

  it.each(Object.entries(expected.durationUs))('under %s lasts %i µs', (timing, us) => {
    expect(durationUs(scan, timing)).toBe(us);
  });

  if (scan.loop.durationUs)
    it("lasts as long as the toolbox's header says", () => {
      // The header of gre-v4 leaves out one RF row.
      expect(durationUs(scan, 'toolbox') - scan.loop.durationUs).toBe(name === 'gre-v4' ? 352 : 0);
    });

  it('is written back with the same .mod bytes and the same values', () => {
    for (const { file, mod } of scan.modules) {
      expect(readFileSync(corpusPath('scans', name, file)).equals(writeMod(mod))).toBe(true);
    }
    const again = decodeScan(encodeScan(scan));
    expect({ ...again, loop: undefined }).toEqual({ ...scan, loop: undefined });
    expect({ ...again.loop, values: again.loop.values.join() }).toEqual({
      ...scan.loop,
      values: scan.loop.values.join(),
    });
  });
});

it('works out the float parameters that the toolbox wrote', async () => {
  const [{ mod }] = (await loadScan(corpusPath('scans', 'gre2d-v2c'))).modules;
  const b1Gauss = Array.from(mod.waveforms[0].rho[0], (rho) => (rho * mod.b1MaxGauss) / 32766);
  expect(floatParamsOf(b1Gauss, mod.b1MaxGauss, 20)).toEqual(
    mod.floatParams.map((value) => expect.closeTo(value, 4)),
  );
});
