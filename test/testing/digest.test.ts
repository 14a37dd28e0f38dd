import { digestScan, rowsOf, withRows } from 'toppe-sim/testing';
import { expect, it } from 'vitest';
import { daqModule, rfModule, scanOf } from '../support/scans.js';

function digestAfter(change: (scan) => unknown, settings?) {
  const rf = rfModule({ b1: [0, 0.1, 0.2, 0], npre: 0, rfres: 3 });
  const daq = daqModule({ waveforms: [{ gx: [0, 1, 1, 0] }, { gy: [0, 1, 1, 0] }] });
  const scan = scanOf([rf, daq], [{ transmitPhase: 100 }, { module: 2, acquire: 1, rotation: 2000 }]);
  change(scan);
  return digestScan(scan, settings);
}
const PLAIN = digestAfter(() => undefined);
const waveform = (scan, module: number, index = 0) => scan.modules[module].mod.waveforms[index];

// Users keep digests in their own snapshots, so a change here breaks their tests.
it('does not change between releases', () => {
  expect(PLAIN).toMatchInlineSnapshot(`"15df07def9754e19f2195363814734cd327bdd283ff356ffe69efd25cd7ab3ff"`);
});

it.each([
  ['a gradient sample', (scan) => (waveform(scan, 1).gx[1] += 2)],
  ['a rho sample', (scan) => (waveform(scan, 0).rho[0][1] += 2)],
  ['a theta sample', (scan) => (waveform(scan, 0).theta[0][2] += 2)],
  ['gmax', (scan) => (scan.modules[1].mod.gMaxGaussPerCm = 4)],
  ['b1max', (scan) => (scan.modules[0].mod.b1MaxGauss = 0.2)],
  [
    'the least step of a phase',
    (scan) => Object.assign(scan, withRows(scan, rowsOf(scan).with(0, { transmitPhase: 101 }))),
  ],
  ['a timing CV', (scan) => (scan.timing.timessi = 104)],
])('changes with %s', (_, change) => {
  expect(digestAfter(change)).not.toBe(PLAIN);
});

it('changes with the settings', () => {
  expect(digestAfter(() => undefined, { timing: 'ideal' })).not.toBe(PLAIN);
  expect(digestAfter(() => undefined, { scanner: 'uhp' })).not.toBe(PLAIN);
  expect(digestAfter(() => undefined, { gradientDelayUs: [4, 0, 0] })).not.toBe(PLAIN);
});

it.each([
  ['a description', (scan) => (scan.modules[0].mod.description = 'written on Tuesday')],
  ['a waveform that no row plays', (scan) => (waveform(scan, 1, 1).gy[1] += 2)],
  ['a dummy RF waveform', (scan) => (waveform(scan, 1).rho[0][1] += 2)],
  ['RF outside its window', (scan) => (waveform(scan, 0).rho[0][3] += 2)],
])('stays the same with %s', (_, change) => {
  expect(digestAfter(change)).toBe(PLAIN);
});
