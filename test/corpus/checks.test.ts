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

describe('the corpus', () => {
  // Each of these is true of the scan. The toolbox's demos do pass 80 % on this coil.
  it.each(ALL_SCANS)('%s has only the warnings that it deserves', async (name) => {
    const deserved = {
      'gre2d-v2c': ['pns'],
      'epi-v2c': ['pns'],
      'girf-v2': ['pns'],
      'presto-v1': ['pns'],
      'seq2ge-v2': ['duration-raised', 'slice-zero', 'pns'],
    };
    const warnings = (await checked(name)).diagnostics.filter(({ severity }) => severity !== 'note');
    expect([...new Set(warnings.map(({ rule }) => rule))]).toEqual(deserved[name] ?? []);
  });

  // The views and slices of the loop, and the round figures that the designer evidently typed.
  it.each([
    ['gre2d-v2c', 20, 'cartesian', [128, 128], [256, 256]],
    ['epi-v2c', 40, 'echo-planar', [96, 96], [256, 256]],
    ['spgr3d-v2', 10, 'cartesian', [64, 64, 90], [180, 180, 270]],
    ['gre-v4', 5, 'cartesian', [48, 48, 24], [240, 240, 240]],
    ['gre-v6', 12, 'cartesian', [48, 48, 8], [240, 240, 160]],
    ['radial-v3', 5, 'radial', [undefined, undefined, 24], [undefined, undefined, 60]],
  ])('%s is summed up as designed', async (name, flipDeg, kind, matrix, fovMm) => {
    const { modules, kSpace } = (await checked(name)).summary;
    expect(modules.flatMap(({ pulses }) => pulses)).toMatchObject([
      { flipDeg: { max: expect.closeTo(flipDeg, 1) } },
    ]);
    expect(kSpace.kind).toBe(kind);
    expect(kSpace.axes.map((axis) => axis.matrix)).toEqual(matrix);
    expect(kSpace.axes.map((axis) => axis.fovMm && Math.round(axis.fovMm))).toEqual(fovMm);
  });

  it('presto-v1 has an echo time longer than its TR', async () => {
    const { trUs, teUs } = (await checked('presto-v1')).summary;
    expect(trUs).toEqual({ min: 71_064_864 / 3996, max: 71_064_864 / 3996 });
    expect(teUs[0]).toBeGreaterThan(trUs.max);
  });

  it('presto-v1 keeps its resolution, though a few shots stray where its spoiler changes', async () => {
    const { axes } = (await checked('presto-v1')).summary.kSpace;
    expect(axes.map(({ resolutionMm }) => resolutionMm)).toEqual(
      Array(3).fill(expect.closeTo(180 / 54, 0.7)),
    );
  });

  it('girf-v2 is a spin echo that forms no image', async () => {
    const { modules, kSpace } = (await checked('girf-v2')).summary;
    expect(modules.flatMap(({ pulses }) => pulses.map(({ role }) => role))).toEqual([
      'excitation',
      'refocusing',
    ]);
    expect(kSpace).toBeUndefined();
  });

  it('gre-1.5.seq has its own TE and TR, as written and as converted', async () => {
    for (const timing of ['ideal', 'guide']) {
      const { summary } = check(await loadScan(corpusPath('pulseq', 'gre-1.5.seq'), { timing }), { timing });
      expect(summary).toMatchObject({
        trUs: { min: 12_000, max: 12_000 },
        teUs: [expect.closeTo(5000, -0.9)],
      });
    }
  });
});
