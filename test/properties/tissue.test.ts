import fc from 'fast-check';
import { simulate } from 'toppe-sim';
import { expect, it } from 'vitest';
import { blob } from '../solver/blob.js';
import { anyScan, runs } from './support.js';

const rms = (values: Float32Array) => Math.sqrt(values.reduce((sum, v) => sum + v * v, 0) / values.length);

it('tissue equals densely packed spins', async () => {
  const object = blob({ t1Ms: 900, t2Ms: 80, dfHz: 20 });
  const [tissue, spins] = [object.tissue(), object.spins([0.4, 0.4, 0.4])];
  // The blob's cut-off tail rings at about this level, however weak the echo.
  const ringing = 2e-4 * spins.pd.reduce((sum, pd) => sum + pd);
  await fc.assert(
    fc.asyncProperty(anyScan, async (scan) => {
      const { data: got } = await simulate(scan, { phantom: tissue });
      const { data: expected } = await simulate(scan, { phantom: spins });
      expect(rms(got.map((value, i) => value - expected[i]))).toBeLessThan(0.01 * rms(expected) + ringing);
    }),
    runs(15),
  );
});
