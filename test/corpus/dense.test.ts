import { expect, test } from 'vitest';
import { loadScan, simulate } from '../../src/index.js';
import { rowsOf, withRows } from '../../src/testing/index.js';
import { blob } from '../solver/blob.js';
import { corpusPath } from '../support/corpus.js';
import { relativeError } from '../support/signal.js';

test('the first shot of girf-v2 on tissue agrees within 1 % with densely packed spins', async () => {
  const whole = await loadScan(corpusPath('scans', 'girf-v2'));
  // Its crossed slices need a finer grid with each shot, and all 24 take minutes.
  const scan = withRows(whole, rowsOf(whole).slice(0, 3));
  // The scan has no z gradient, so one plane will do.
  const object = blob({ sigmaMm: [1.5, 1.5, 0.01], centreMm: [0.7, -0.4, 0], t1Ms: 800, t2Ms: 50, dfHz: 10 });
  const tissue = await simulate(scan, { phantom: object.tissue(1) });
  const spins = await simulate(scan, { phantom: object.spins([0.0171, 0.0193, 1]) });
  const error = relativeError(tissue.data, spins.data);
  console.info(
    `girf-v2 against dense spins: ${error.toExponential(1)}, estimated ${tissue.solver.estimatedError.toExponential(1)}`,
  );
  expect(error).toBeLessThan(0.01);
});
