import { join } from 'node:path';
import fc from 'fast-check';
import { check, convertToSeq, diff, InputError, loadScan, SCANNERS, simulate } from 'toppe-sim';
import { arbitrarySpins } from 'toppe-sim/testing';
import { expect, it } from 'vitest';
import { scratch } from '../support/cli.js';
import { anyScan, anyTiming, runs } from './support.js';

/** Drawn waveforms are past any real limits. */
const scanner = {
  ...SCANNERS.mr750,
  maxSlewTPerMPerS: 1e6,
  rheobaseTPerS: 1e9,
  forbiddenEchoSpacingUs: [],
};

it('an export, played as written, gives the signal of its scan and no difference', async () => {
  const path = join(scratch(), 'drawn.seq');
  await fc.assert(
    fc.asyncProperty(anyScan, anyTiming, arbitrarySpins(), async (scan, timing, phantom) => {
      await convertToSeq(scan, path, { timing });
      const written = await loadScan(path, { timing: 'ideal' });
      expect(diff(scan, written, { timingA: timing }).differences).toEqual([]);
      expect(check(written).durationUs).toBe(check(scan, { timing }).durationUs);

      const options = { phantom, solver: 'reference', force: true } as const;
      const own = (await simulate(scan, { ...options, timing })).data;
      const { data } = await simulate(written, options);
      expect(data.length).toBe(own.length);
      // A signal may cancel to nothing, so the error is taken against no less than a tenth of the magnetisation.
      const least = 0.1 * phantom.pd.reduce((x, y) => x + y) * Math.sqrt(own.length / 2);
      const error = Math.hypot(...data.map((value, i) => value - own[i]));
      expect(error / Math.max(Math.hypot(...own), least)).toBeLessThan(0.002);
    }),
    runs(20),
  );
});

it("an export for pge2 keeps pge2's rules, plays the same events, and owns up to each change of timing", async () => {
  const path = join(scratch(), 'drawn.seq');
  let refused = 0;
  const { numRuns } = runs(20);
  await fc.assert(
    fc.asyncProperty(anyScan, async (scan) => {
      const settings = { timing: 'pge2', scanner } as const;
      const conversion = await convertToSeq(scan, path, settings).catch((error) => error);
      if (conversion instanceof InputError) {
        // Rotated, full-scale gradients on several axes pass the limit of one.
        expect(conversion.diagnostics.map(({ rule }) => rule)).toEqual(['gradient-limit', 'export-refused']);
        return void refused++;
      }
      const written = await loadScan(path, settings);
      expect(check(written, settings).diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
      const told = { timing: 'export-timing', trigger: 'export-trigger' };
      const { differences } = diff(scan, written, { scanner, tolerances: { timeUs: 5, kPerM: 0.2 } });
      for (const { kind, first } of differences)
        expect(
          conversion.diagnostics.map(({ rule }) => rule),
          first.message,
        ).toContain(told[kind]);
    }),
    runs(20),
  );
  expect(refused).toBeLessThan(numRuns / 2);
});
