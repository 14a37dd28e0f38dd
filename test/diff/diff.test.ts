import { check, diff, FULL_SCALE } from 'toppe-sim';
import { describe, expect, it } from 'vitest';
import { LOBE, plainTrs, trScan } from '../export/support.js';
import {
  angle,
  constant,
  daqModule,
  even,
  gradientModule,
  hardPulse,
  rfModule,
  scanOf,
} from '../support/scans.js';

const base = trScan(plainTrs(4));
/** With a change to the third TR, which is rows 5 and 6. */
const changed = (rf, daq, rest = {}) => trScan(plainTrs(4).with(2, [rf, daq]), rest);
const kindsOf = ({ differences }) => differences.map(({ kind, count, first }) => [kind, count, first.a.row]);

describe('one change is one difference', () => {
  it.each([
    ['timing', 5, { textra: 8 }, {}, 8],
    ['timing', 6, {}, { textra: 1 }, 1],
    ['gradient', 6, {}, { gy: even(0.5) }, 1],
    ['gradient', 6, {}, { gx: 0, gy: 0 }, 5],
    ['gradient', 6, {}, { rotation: FULL_SCALE }, 10],
    ['rf-amplitude', 5, { rho: even(0.9) }, {}, 10],
    ['rf-phase', 5, { transmitPhase: angle(Math.PI / 6) }, {}, 30],
    ['rf-phase', 5, { rho: -FULL_SCALE }, {}, 180],
    ['rf-frequency', 5, { frequency: 50 }, {}, 50],
    ['receive-phase', 6, {}, { receivePhase: angle(Math.PI / 2) }, 90],
    ['extra-pulse', 5, { rho: 0 }, {}, undefined],
    ['extra-readout', 6, {}, { acquire: 0 }, undefined],
    ['slot', 6, {}, { view: 9 }, undefined],
  ])('%s in row %i: %j %j', (kind, row, rf, daq, size) => {
    const report = diff(base, changed(rf, daq));
    expect(kindsOf(report)).toEqual([[kind, 1, row]]);
    expect(report).toMatchObject({
      same: false,
      first: { kind, a: { file: 'scanloop.txt', line: row + 3 } },
    });
    if (size) expect(report.differences[0].largest).toBeCloseTo(size, 1);
    expect(diff(changed(rf, daq), base).differences.map((tally) => tally.kind)).toEqual([kind]);
  });

  it("finds a pulse's shape, a readout's samples, a receive frequency and a trigger", () => {
    const withModules = (rf, daq) => ({ ...base, modules: [rf ?? base.modules[0], daq ?? base.modules[1]] });
    const tilted = rfModule({ b1: [0, ...constant(50, 0.04), ...constant(50, 0.06), 0] });
    expect(kindsOf(diff(base, withModules(tilted)))).toEqual([['rf-shape', 4, 1]]);
    const { mod } = base.modules[1];
    const shorter = { ...base.modules[1], mod: { ...mod, intParams: mod.intParams.with(1, 100) } };
    expect(kindsOf(diff(base, withModules(undefined, shorter)))).toEqual([['sampling', 4, 2]]);
    const v6 = { version: 6 };
    expect(kindsOf(diff(changed({}, {}, v6), changed({}, { frequency: 100 }, v6)))).toEqual([
      ['receive-frequency', 1, 6],
    ]);
    const first = (rf) => trScan([[rf, {}]], v6);
    expect(kindsOf(diff(first({}), first({ triggerIn: 1 })))).toEqual([['trigger', 1, 1]]);
  });

  it('finds its way back after added dummy shots, and counts added TRs', () => {
    const dummies = trScan([
      [{}, { acquire: 0 }],
      [{}, { acquire: 0 }],
      ...plainTrs(4).map((_, i) => [{}, { view: i + 1 }]),
    ]);
    expect(kindsOf(diff(base, dummies))).toEqual([['extra-pulse', 2, 2]]);
    expect(kindsOf(diff(trScan(plainTrs(6)), base))).toEqual([
      ['extra-pulse', 2, 9],
      ['extra-readout', 2, 10],
    ]);
  });

  it('finds a longer wait at either end, and a changed last spoiler', () => {
    const scanWith = (first, last) =>
      scanOf(
        [...base.modules, gradientModule({ gz: LOBE })],
        [{ module: 3, gz: 0, ...first }, { module: 1 }, { module: 3, ...last }],
      );
    const kinds = (first, last) => kindsOf(diff(scanWith({}, {}), scanWith(first, last)));
    expect(kinds({ textra: 40 }, {})).toEqual([['timing', 1, 1]]);
    expect(kinds({}, { textra: 40 })).toEqual([['timing', 1, 3]]);
    expect(kinds({}, { gz: 1000 })).toEqual([['gradient', 1, 3]]);
  });
});

describe('what plays the same is the same', () => {
  const read = [{ module: 1 }, { module: 2, acquire: 1 }];
  const pulse = hardPulse(30);

  it('whatever its scales, its rotation and its signs are stored in', () => {
    const turned = scanOf(
      [pulse, daqModule({ gx: LOBE })],
      read.with(1, { ...read[1], rotation: FULL_SCALE / 2 }),
    );
    const doubled = LOBE.map((value) => -2 * value);
    const scaled = scanOf(
      [hardPulse(60), daqModule({ gy: doubled, gMaxGaussPerCm: 4 })],
      [
        { module: 1, rho: even(0.5) },
        { ...read[1], gy: even(-0.5) },
      ],
    );
    expect(diff(turned, scaled).differences).toEqual([]);
  });

  it("whether a frequency offset is the row's or the waveform's", () => {
    const phase = constant(102, 0).map((_, i) => -2 * Math.PI * 1000 * (i + 0.5) * 4e-6);
    const inRow = scanOf([pulse, daqModule()], read.with(0, { module: 1, frequency: 1000 }));
    expect(diff(inRow, scanOf([hardPulse(30, 100, { phase }), daqModule()], read)).differences).toEqual([]);
  });

  it('however it is cut into rows', () => {
    const whole = scanOf([pulse, gradientModule({ gz: LOBE })], [{ module: 1, textra: 400 }, { module: 2 }]);
    const parts = [constant(100, 0), LOBE.slice(0, 40), LOBE.slice(40)].map((gz, i) =>
      gradientModule({ gz, file: `${i}.mod` }),
    );
    const cut = scanOf(
      [pulse, ...parts],
      [1, 2, 3, 4].map((module) => ({ module })),
    );
    expect(['ideal', 'guide'].map((timing) => diff(whole, cut, { timing }).same)).toEqual([true, false]);
  });
});

describe('tolerances', () => {
  it.each([
    [{ textra: 8 }, {}, 'timeUs', 8],
    [{ rho: even(0.99) }, {}, 'rfPercent', 1.01],
    [{ transmitPhase: angle(Math.PI / 180) }, {}, 'phaseDeg', 1.01],
    // 0.2 % of 5 mT/m for 300 µs.
    [{}, { gx: even(0.9981) }, 'kPerM', 0.125],
  ])('%j %j passes with %s of %f, and not with less', (rf, daq, name, size) => {
    const same = (share) => diff(base, changed(rf, daq), { tolerances: { [name]: share * size } }).same;
    expect([same(1), same(0.9)]).toEqual([true, false]);
  });

  it('does not let small delays add up within a TR', () => {
    expect(diff(base, changed({ textra: 4 }, { textra: 4 }), { tolerances: { timeUs: 4 } }).same).toBe(false);
  });

  it('refuses what has no meaning', () => {
    expect(() => diff(base, base, { tolerances: { timeUs: NaN } })).toThrow('timeUs is NaN');
    expect(() => diff(base, base, { tolerances: { time: 1 } })).toThrow('no tolerance "time"');
  });
});

it('tells what the differences do to TR, flip angles, k-space and PNS', () => {
  const other = trScan(plainTrs(4).map(() => [{ textra: 100, rho: even(0.5) }, { gx: even(0.5) }]));
  const { effects, largestKShiftPerM } = diff(base, other);
  const effect = (name) => effects.find(({ figure }) => figure === name);
  const trUs = check(base).summary.trUs.min;
  expect(effect('TR')).toMatchObject({ a: [trUs], b: [trUs + 100], changed: true });
  expect(effect('excitation flip angle')).toMatchObject({ a: [30], b: [15] });
  expect(effect('peak PNS').b[0]).toBeLessThan(0.8 * effect('peak PNS').a[0]);
  expect(effect('acquisitions').changed).toBe(false);
  // Half of 5 mT/m, for the 39 samples' worth up to the readout's middle.
  expect(largestKShiftPerM).toBeCloseTo(2.5 * 39 * 4 * 0.042576, 1);
});
