import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { check, play } from 'toppe-sim';
import {
  arbitraryPge2Blocks,
  arbitraryPge2Scan,
  arbitrarySpins,
  pge2Properties,
  pge2ScanOf,
} from 'toppe-sim/testing';
import { oracleSignal } from './oracle.js';
import { changed, gre, hard, range, signalOf, trap } from './support.js';

const RUNS = { seed: 14, numRuns: 25 };

describe('any drawn sequence', () => {
  it.each(Object.entries(pge2Properties()))('%s', (_, property) => fc.assert(property, RUNS));

  it('has its events in order', () => {
    fc.assert(
      fc.property(arbitraryPge2Scan(), (scan) => {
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

  // The 4 µs steps show on spins that a gradient takes tens of kHz from a block pulse, so the spins stay within 20 mm.
  it('gives the signal of Bloch steps of 1 µs', () =>
    fc.assert(
      fc.asyncProperty(arbitraryPge2Blocks(), arbitrarySpins({ maxSpins: 2 }), async (blocks, drawn) => {
        const [xMm, yMm, zMm] = [drawn.xMm, drawn.yMm, drawn.zMm].map((all) => all.map((mm) => mm / 5));
        const spins = { ...drawn, xMm, yMm, zMm };
        const [got, expected] = [
          await signalOf(pge2ScanOf(blocks), spins),
          oracleSignal(blocks, spins).flat(),
        ];
        expect(got.length).toBe(expected.length);
        const m0 = spins.pd.reduce((sum, pd) => sum + pd);
        expect(Math.max(...got.map((value, i) => Math.abs(value - expected[i]))) / m0).toBeLessThan(1e-3);
      }),
      RUNS,
    ));
});

it('a sampled gradient at 150 T/m/s plays alike as written', () => {
  const values = range(200).map((i) => Math.sin((Math.PI * (i + 0.5)) / 100));
  const blocks = [
    { durationUs: 600, trid: 1, rf: hard(90) },
    { durationUs: 1000, gx: { amplitudeHzPerM: 8e5, values }, adc: { samples: 400, dwellUs: 2, delayUs: 1 } },
  ];
  return fc.assert(pge2Properties(fc.constant(blocks)).playsAsWritten, RUNS);
});

it.each([
  ['keepsTheRules', { 7: { gy: trap(-20, 200, 200) } }, /pge2-shape/],
  ['playsAsWritten', { 7: { gy: trap(-20, 200, 200) } }, /signals differ/],
  ['lastsItsBlocksAndGaps', { 7: { durationUs: 700 } }, /lasts 20468 µs, not 20568/],
])('%s fails for a generator that changes a block', async (name, changes, fault) => {
  const { errorInstance } = await fc.check(pge2Properties(fc.constant(changed(gre(), changes)))[name], {
    ...RUNS,
    endOnFailure: true,
  });
  expect(String(errorInstance)).toMatch(fault);
});
