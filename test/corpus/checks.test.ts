import { describe, expect, it } from 'vitest';
import { check, loadScan } from 'toppe-sim';
import { ALL_SCANS, corpusJson, corpusPath } from '../support/corpus.js';

const checked = async (name, settings = {}) => check(await loadScan(corpusPath('scans', name)), settings);

describe.each(ALL_SCANS)('check on %s', (name) => {
  const expected = corpusJson('expected', `${name}.json`);

  it('gives the expected counts, durations and peaks', async () => {
    const report = await checked(name);
    const { version, rows, acquisitions, pfile, peakGradientMtPerM, peakPnsPercentXrm } = expected;
    expect(report).toMatchObject({ ok: true, version, rows, acquisitions, summary: { pfile } });
    expect(report.peakGradientMtPerM).toEqual(peakGradientMtPerM.map((peak) => expect.closeTo(peak, 3)));
    if (peakPnsPercentXrm) expect(report.peakPnsPercent / peakPnsPercentXrm).toBeCloseTo(1, 3);
    for (const [timing, durationUs] of Object.entries(expected.durationUs)) {
      expect((await checked(name, { timing })).durationUs).toBe(durationUs);
    }
  });
});
