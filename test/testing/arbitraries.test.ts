import fc from 'fast-check';
import {
  arbitraryModule,
  arbitraryRow,
  arbitraryScan,
  arbitrarySpins,
  rowsOf,
  withRows,
} from 'toppe-sim/testing';
import { expect, it } from 'vitest';
import { daqModule, rfModule } from '../support/scans.js';

/** The smallest value that breaks `holds`, as fast-check prints it. */
const shrunk = (arbitrary, holds) =>
  fc.stringify(fc.check(fc.property(arbitrary, holds), { seed: 1 }).counterexample[0]);

it('shrinks a scan to the little that breaks a property', () => {
  expect(shrunk(arbitraryScan(), (scan) => rowsOf(scan).at(-1).textra < 100)).toBe(
    [
      'version 2 scan',
      '  module 1, tipdown.mod: 4 samples, RF for 4 from 0, gmax 5',
      '    rho[1]: 0 32766×2 0',
      '  module 2, readout.mod: 4 samples, DAQ for 4 from 0, gmax 5',
      '  row 1: module=1',
      '  row 2: module=2 acquire=1 textra=100',
      '',
    ].join('\n'),
  );
});

it('shrinks modules, rows and spins', () => {
  expect(shrunk(arbitraryModule(), ({ durationUs }) => durationUs < 8)).toBe(
    'spoiler.mod: 4 samples, gmax 5, 8 µs',
  );
  expect(shrunk(arbitraryRow([rfModule(), daqModule()]), ({ frequency }) => frequency < 5)).toBe(
    'module=1 frequency=5',
  );
  expect(shrunk(arbitrarySpins(), ({ zMm }) => zMm.every((z) => z < 7))).toBe('spinsFrom([{zMm: 7}])');
});

it('keeps to its constraints', () => {
  const constraints = { versions: [1, 5], maxModules: 3, maxRows: 5, maxWindowSamples: 9, triggers: false };
  const scans = fc.sample(arbitraryScan(constraints), { seed: 1, numRuns: 200 });
  const most = (of) => Math.max(...scans.flatMap(of));
  expect(new Set(scans.map(({ version }) => version))).toEqual(new Set([1, 5]));
  expect(most(({ modules }) => modules.length)).toBe(3);
  expect(most(({ loop }) => loop.rows)).toBe(5);
  expect(most(({ modules }) => modules.map(({ mod }) => mod.intParams[1]))).toBe(9);
  expect(most((scan) => rowsOf(scan).map(({ triggerIn }) => triggerIn))).toBe(0);
});

it('takes the rows out of a scan and puts them back', () => {
  for (const scan of fc.sample(arbitraryScan({ versions: [1, 2, 6] }), { seed: 1, numRuns: 20 })) {
    expect(withRows(scan, rowsOf(scan))).toEqual(scan);
  }
});
