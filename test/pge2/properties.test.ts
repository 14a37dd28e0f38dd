import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { check, play } from 'toppe-sim';
import {
  arbitraryPge2Blocks,
  arbitraryPge2Scan,
  arbitrarySpins,
  pge2ScanOf,
  withGapsAsDelays,
} from 'toppe-sim/testing';
import { asWritten } from '../../src/pulseq/ideal/as-written.js';
import { oracleSignal } from './oracle.js';
import { pgeOf, scanOfPge, sequenceOf, signalOf } from './support.js';

const RUNS = { seed: 14, numRuns: 25 };

describe('any drawn sequence', () => {
  it('has no error, and its events come in order', () => {
    fc.assert(
      fc.property(arbitraryPge2Scan(), (scan) => {
        expect(check(scan).diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
        const times = Array.from(play(scan), ({ timeUs }) => timeUs);
        expect(times).toEqual(times.toSorted((a, b) => a - b));
      }),
      RUNS,
    );
  });

  it('lasts as long as its blocks, and 117 µs for each instance', () => {
    fc.assert(
      fc.property(arbitraryPge2Blocks({ triggers: false }), (blocks) => {
        const us = blocks.reduce((sum, { durationUs, trid }) => sum + durationUs + (trid ? 117 : 0), 0);
        expect(check(pge2ScanOf(blocks)).durationUs).toBe(us);
      }),
      RUNS,
    );
  });

  /** The largest difference from another way to the signal, as a share of the spins' magnetisation. */
  function agreesWith(other, most: number, reach = 1, constraints = {}) {
    return fc.assert(
      fc.asyncProperty(
        arbitraryPge2Blocks(constraints),
        arbitrarySpins({ maxSpins: 2 }),
        async (blocks, drawn) => {
          const [xMm, yMm, zMm] = [drawn.xMm, drawn.yMm, drawn.zMm].map((all) => all.map((mm) => mm * reach));
          const spins = { ...drawn, xMm, yMm, zMm };
          const [got, expected] = [await signalOf(pge2ScanOf(blocks), spins), await other(blocks, spins)];
          expect(got.length).toBe(expected.length);
          const m0 = spins.pd.reduce((sum, pd) => sum + pd);
          expect(Math.max(...got.map((value, i) => Math.abs(value - expected[i]))) / m0).toBeLessThan(most);
        },
      ),
      RUNS,
    );
  }

  it('gives the same signal from its .pge file', () =>
    agreesWith((blocks, spins) => signalOf(scanOfPge(pgeOf(blocks)), spins), 2e-5));

  // The 4 µs steps show on spins that a gradient takes tens of kHz from a block pulse, so the spins stay within 20 mm.
  it('gives the signal of Bloch steps of 1 µs', () =>
    agreesWith((blocks, spins) => oracleSignal(blocks, spins).flat(), 1e-3, 0.2));

  it('gives the same signal under ideal timing, with its gaps written out', () => {
    const written = (blocks) => asWritten(sequenceOf(withGapsAsDelays(blocks)), false);
    const ideal = (blocks, spins) => signalOf(written(blocks), spins, { timing: 'ideal' });
    return agreesWith(ideal, 1e-3, 0.2, { triggers: false });
  });
});
