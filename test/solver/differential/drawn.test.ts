// The short form of `npm run differential`.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { drawTrial } from './trial.js';

const MOST_PULSES = 300;

test('drawn trains on drawn tissue are within the tolerance, and within twice the estimate', () =>
  fc.assert(
    fc.asyncProperty(fc.noBias(fc.noShrink(fc.nat(1e6))), async (seed) => {
      const trial = await drawTrial(seed, MOST_PULSES);
      for (const tolerance of [0.01, 0.002])
        expect(await trial(tolerance)).toMatchObject({ fault: undefined, warned: false });
    }),
    { seed: 11, numRuns: 10 },
  ));

test('spins that all but cancel agree with tissue, once a lower tolerance tightens their readout', async () => {
  const trial = await drawTrial(821, 300);
  expect((await trial(0.002)).error).toBeLessThan(2e-4);
}, 60_000);
