import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadGradientResponse, loadScan, simulate } from '../../src/index.js';
import { rowsOf, withRows } from '../../src/testing/index.js';
import { blob } from '../solver/blob.js';
import { scratch } from '../support/cli.js';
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

test('five shots of presto-v1 under measured GIRFs agree with densely packed spins, far from the isocentre', async () => {
  const whole = await loadScan(corpusPath('scans', 'presto-v1'));
  const scan = withRows(whole, rowsOf(whole).slice(400, 410));
  const file = join(scratch(), 'girf.json');
  const axes = ['x', 'y', 'z'].map((axis) => [axis, { girf: corpusPath('measured', `girf-${axis}.csv`) }]);
  writeFileSync(file, JSON.stringify(Object.fromEntries(axes)));
  const gradientResponse = await loadGradientResponse(file);
  const object = blob({ centreMm: [50, -60, 40], t1Ms: 1000, t2Ms: 300 });
  const tissue = await simulate(scan, { phantom: object.tissue(), gradientResponse });
  const spins = await simulate(scan, { phantom: object.spins([0.29, 0.29, 1.5]), gradientResponse });
  const error = relativeError(tissue.data, spins.data);
  console.info(`presto-v1 with GIRFs against dense spins: ${error.toExponential(1)}`);
  expect(error).toBeLessThan(Math.max(2 * tissue.solver.estimatedError, 1e-3));
  expect(tissue.solver.estimatedError).toBeLessThan(0.01);
  expect(
    relativeError((await simulate(scan, { phantom: object.tissue() })).data, spins.data),
  ).toBeGreaterThan(0.03);
});
