import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { check, convertToSeq, diff } from 'toppe-sim';
import { describe, expect, it } from 'vitest';
import epi from '../../sims/epi.js';
import { scratch } from '../support/cli.js';
import { angle, daqModule, hardPulse, rfModule, scanOf, trapezoid } from '../support/scans.js';
import { exported, LOBE, plainTrs, trScan } from './support.js';

const PGE2 = { timing: 'pge2' } as const;

describe('a scan as segments for pge2', () => {
  it('has one instance a TR, with TE exact, TR within 3 µs and no drift', async () => {
    const scan = trScan(plainTrs(41).map((_, i) => [{}, { gy: 1000 * (i - 20), gx: i && 32766 }]));
    const { written, segments, rules } = await exported(scan, PGE2);
    const [before, after] = [check(scan), check(written, PGE2)];
    expect(after.diagnostics.filter(({ rule }) => /^pge2-(?!receive-gain)/.test(rule))).toEqual([]);
    expect([after.ok, after.summary.pge2.instances, segments]).toEqual([true, 41, 2]);
    expect(rules).not.toContain('export-timing');
    const trUs = before.summary.trUs.min;
    expect(after.summary.trUs).toEqual({ min: trUs - 3, max: trUs + 1 });
    expect(Math.abs(after.durationUs - before.durationUs)).toBeLessThanOrEqual(2);
    expect(diff(scan, written).differences).toEqual([]);
    expect(diff(scan, written, { tolerances: { timeUs: 0 } }).first.message).toMatch(
      /^the next pulse comes [13] µs/,
    );
  });

  it("draws no warning for labels that count an echo train's shots, as its slots do", async () => {
    expect((await exported(epi(), PGE2)).rules).toEqual([]);
  });

  it('keeps the times of the source timing', async () => {
    const scan = trScan(plainTrs(3));
    const { written } = await exported(scan, { ...PGE2, sourceTiming: 'toolbox' });
    expect(['toolbox', 'guide'].map((timing) => diff(scan, written, { timing }).same)).toEqual([true, false]);
  });

  it('gives dummy shots a segment of their own, and a varying wait none', async () => {
    const trs = [0, 0, 0, 1, 1, 1].map((acquire, i) => [{ textra: 40 * i }, { acquire }]);
    const { written } = await exported(trScan(trs), PGE2);
    const { segments } = check(written, PGE2).summary.pge2;
    expect(segments.map(({ instances }) => instances)).toEqual([1, 2, 3]);
  });

  it('turns a whole TR where that is harmless, and else ends an instance before the readout', async () => {
    const instancesWith = async (selection) => {
      const modules = [hardPulse(30, 100, selection), daqModule({ gx: LOBE })];
      const rows = [1, 2, 3].flatMap((view) => [
        { module: 1 },
        { module: 2, acquire: 1, view, rotation: angle(view) },
      ]);
      const scan = scanOf(modules, rows);
      const { written, rules } = await exported(scan, PGE2);
      expect(rules).not.toContain('pge2-rotation');
      expect(diff(scan, written).differences).toEqual([]);
      return check(written, PGE2).summary.pge2.instances;
    };
    expect([await instancesWith({ gz: LOBE }), await instancesWith({ gx: LOBE })]).toEqual([3, 6]);
  });

  it('lengthens waits that have no room, and says by how much', async () => {
    const scan = trScan(plainTrs(3));
    const { diagnostics, effects } = await exported(scan, { ...PGE2, sourceTiming: 'ideal' });
    const warnings = diagnostics.filter(
      ({ rule, severity }) => rule === 'export-timing' && severity === 'warning',
    );
    // A pulse needs 96 µs before an ADC event, and has one silent sample.
    expect(warnings[0]).toMatchObject({
      line: 5,
      count: 3,
      message: expect.stringMatching(/guard times.* 92 µs$/),
    });
    // The ADC event needs its wait of 100 µs, and then the gap.
    expect(warnings[1]).toMatchObject({
      line: 6,
      count: 2,
      message: expect.stringMatching(/two instances.* 213 µs$/),
    });
    expect(effects.find(({ figure }) => figure === 'TR')).toMatchObject({ a: [824], b: [824 + 92 + 213] });
  });

  it("is refused at the row's line for PNS above 80 %, unless forced", async () => {
    const strong = daqModule({ gx: trapezoid(4.8, 62, 100), gy: trapezoid(4.8, 62, 100) });
    const scan = scanOf(
      [rfModule({ b1: [0, 0.1, 0.1, 0] }), strong],
      [{ module: 1 }, { module: 2, acquire: 1 }],
    );
    expect(check(scan).peakPnsPercent).toBeGreaterThan(80);
    const path = join(scratch(), 'strong.seq');
    await expect(convertToSeq(scan, path, PGE2)).rejects.toThrow(/^scanloop.txt:5: error: PNS[^]*--force/);
    expect(existsSync(path)).toBe(false);
    expect((await exported(scan, { ...PGE2, force: true })).rules).toContain('pns');
  });
});
