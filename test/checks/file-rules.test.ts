import { describe, expect, it } from 'vitest';
import { check, stoppingErrors } from 'toppe-sim';
import { RuleFindings } from '../../src/checks/findings.js';
import { checkSizes } from '../../src/checks/rules/sizes.js';
import { predownload } from '../../src/interpreter/predownload.js';
import { hardPulse, lineShape, moduleOf, setRow, soundScan, withModule, zeros } from './planting.js';

const inRow = (row, values) => (scan) => setRow(scan, row, values);
const inHeader = (values) => (scan) => Object.assign(scan.loop, values);
const inModule = (index, values) => (scan) => Object.assign(scan.modules[index], values);
const inMod = (index, values) => (scan) => Object.assign(scan.modules[index].mod, values);
const adding =
  (...modules) =>
  (scan) =>
    scan.modules.push(...modules);
const spare = (count) =>
  Array.from({ length: count }, (_, i) => moduleOf(`${i}.mod`, 'gradient', { gx: zeros(4) }));
const wide = (plant) => (scan) => {
  scan.loop.values = Float64Array.from(scan.loop.values);
  plant(scan);
};

function planted(plant, version = 2, settings = {}) {
  const scan = soundScan(version);
  plant(scan);
  return check(scan, settings);
}

const brief = ({ diagnostics }) =>
  diagnostics.map(({ severity, rule, file, line }) => `${severity} ${rule} ${file}${line ? `:${line}` : ''}`);

describe('a sound scan', () => {
  it.each([1, 2, 3, 4, 5, 6])('of version %i breaks no rule', (version) => {
    const report = check(soundScan(version), { strict: true });
    expect(report).toMatchObject({ ok: true, version, rows: 32, acquisitions: 16, diagnostics: [] });
  });
});

describe('a planted fault', () => {
  it.each([
    [
      'error required-name modules.txt:4',
      inModule(0, { file: 'Tipdown.mod' }),
      /rename Tipdown.mod to tipdown.mod/,
    ],
    [
      'error required-name modules.txt:5',
      inModule(1, { file: 'adc.mod' }),
      /no DAQ module is named readout.mod/,
    ],
    ['warning required-name modules.txt:4', inModule(0, { hasRf: false }), /set hasRF to 1/],
    ['error rf-and-daq modules.txt:4', inModule(0, { hasDaq: true }), /tipdown.mod has both/],
    [
      'error readout-length modules.txt:6',
      adding(moduleOf('nav.mod', 'daq', { gx: zeros(8) })),
      /8 samples.*504/,
    ],
    ['error module-index scanloop.txt:6', inRow(3, { module: 3 }), /no module 3/],
    ['error module-index scanloop.txt:6', inRow(3, { module: 0 }), /no module 0/],
    ['error waveform-index scanloop.txt:6', inRow(3, { waveform: 2 }), /tipdown.mod has 1 waveform/],
    ['error waveform-index scanloop.txt:6', inRow(3, { waveform: 0 }), /no waveform 0/],
    ['error value-range scanloop.txt:5', inRow(2, { gy: -32768 }), /gy amplitude \(column 5\) is -32768/],
    ['error value-range scanloop.txt:4', inRow(1, { rho: 40000 }), /rho amplitude/],
    ['error value-range scanloop.txt:4', inRow(1, { transmitPhase: 65532 }), /transmit phase/],
    ['error value-range scanloop.txt:5', inRow(2, { receivePhase: 65532 }), /receive phase/],
    ['error value-range scanloop.txt:5', inRow(2, { rotation: 65532 }), /rotation/],
    ['error value-range scanloop.txt:5', inRow(2, { textra: -4 }), /textra/],
    ['error value-range modules.txt:4', inModule(0, { durationUs: -4 }), /negative/],
    ['warning interpreter-limit modules.txt', adding(...spare(19)), /21 modules/],
    ['warning interpreter-limit modules.txt:4', inModule(0, { durationUs: 2 ** 31 }), /32-bit/],
    ['warning interpreter-limit scanloop.txt:5', wide(inRow(2, { textra: 2 ** 31 })), /32-bit/],
    ['warning odd-value scanloop.txt:5', inRow(2, { gx: 32767 }), /gx amplitude/],
    [
      'warning odd-value readout.mod',
      (scan) => scan.modules[1].mod.waveforms[0].gz[300]++,
      /sample 301 of gz/,
    ],
    [
      'warning odd-value tipdown.mod',
      (scan) => scan.modules[0].mod.waveforms[0].rho[0][9]++,
      /sample 10 of rho/,
    ],
    [
      'warning dummy-rf readout.mod',
      (scan) => scan.modules[1].mod.waveforms[0].rho[0].fill(0),
      /dummy pulse/,
    ],
    ['warning window-range tipdown.mod', inMod(0, { intParams: [0, 106] }), /npre 0, rfres 106/],
    ['warning window-range tipdown.mod', inMod(0, { intParams: [1, 103] }), /samples 1 to 103 play/],
    ['warning window-range readout.mod', inMod(1, { intParams: [0, 800] }), /ends after the module/],
    ['warning scale-mismatch readout.mod', inMod(1, { gMaxGaussPerCm: 4 }), /1\.25 ×/],
    ['warning duration-raised modules.txt:4', inModule(0, { durationUs: 800 }), /needs 898.*adds 98 µs/],
    ['note odd-value tipdown.mod', (scan) => (scan.modules[0].mod.waveforms[0].theta[0][9] = 32767), /π/],
    ['note off-raster modules.txt:4', inModule(0, { durationUs: 1001 }), /1,001 µs/],
    ['note off-raster scanloop.txt:5', inRow(2, { textra: 5002 }), /5,002 µs/],
    ['note off-raster readout.mod', inMod(1, { intParams: [0, 502] }), /cut to 500/],
    ['note scan-duration scanloop.txt:2', inHeader({ durationUs: 136_000 }), /134.46 ms.*136 ms/],
    ['note slot-empty scanloop.txt:2', inRow(6, { acquire: 0 }), /1 of the 16.*view 3/],
  ])('gives only %s', (expected, plant, words) => {
    const report = planted(plant);
    expect(brief(report)).toEqual([expected]);
    const [{ message, remedy }] = report.diagnostics;
    expect(remedy).toBeTruthy();
    expect(`${message} ${remedy}`).toMatch(words);
    expect(report.ok).toBe(!expected.startsWith('error'));
    expect(planted(plant, 2, { strict: true }).ok).toBe(expected.startsWith('note'));
  });

  it.each([
    ['error slot-range scanloop.txt:5', inRow(2, { slice: 2 })],
    ['error slot-range scanloop.txt:5', inRow(2, { echo: -1 })],
    ['error slot-range scanloop.txt:5', inRow(2, { view: 17 })],
    ['note slot-overwritten scanloop.txt:7', inRow(4, { view: 1 })],
    ['note slice-zero scanloop.txt:7', inRow(4, { slice: 0 })],
    ['note slice-zero scanloop.txt:7', inRow(4, { view: 0 })],
    ['warning odd-slices scanloop.txt:2', inHeader({ maxSlice: 3 })],
    ['warning interpreter-limit scanloop.txt:2', inHeader({ maxSlice: 2050 })],
    ['warning interpreter-limit scanloop.txt:2', inHeader({ maxEcho: 16 })],
    ['warning interpreter-limit scanloop.txt:2', inHeader({ maxView: 2050 })],
  ])('gives %s, and leaves a slot empty', (expected, plant) => {
    expect(brief(planted(plant))).toEqual([expected, 'note slot-empty scanloop.txt:2']);
  });

  it('is a warning when all the data go to slice 0', () => {
    const report = planted((scan) => {
      for (let row = 2; row <= 32; row += 2) setRow(scan, row, { slice: 0 });
    });
    expect(report.diagnostics).toMatchObject([{ rule: 'slice-zero', severity: 'warning', count: 16 }]);
  });

  it.each([2, 4, 6])(
    'gives the factor by which a pulse with its own b1max plays in version %i',
    (version) => {
      const module = moduleOf('second.mod', 'rf', { rf: hardPulse(20) });
      module.mod.b1MaxGauss = 0.125;
      expect(check(withModule(module, [{}], version)).diagnostics).toMatchObject([
        { rule: 'scale-mismatch', file: 'second.mod', message: expect.stringContaining('at 2 ×') },
      ]);
    },
  );

  it('holds gmax against the chosen scanner', () => {
    expect(planted(() => {}, 2, { scanner: 'mr750w' }).diagnostics).toMatchObject([
      { rule: 'scale-mismatch', file: 'readout.mod', message: expect.stringContaining('0.66 ×') },
    ]);
  });

  it('is over 562,500 rows in version 2', () => {
    const rules = (rows, version) => {
      const scan = soundScan(version);
      scan.loop.rows = rows;
      const findings = new RuleFindings(scan);
      checkSizes(predownload(scan), findings);
      return findings.diagnostics().map(({ rule }) => rule);
    };
    expect([rules(562_500, 2), rules(562_501, 2), rules(562_501, 3)]).toEqual([
      [],
      ['interpreter-limit'],
      [],
    ]);
  });
});

describe('no fault', () => {
  it.each([
    ['RF columns of a DAQ row', inRow(2, { rho: 99999, theta: 1, transmitPhase: 99999 })],
    ['DAQ columns of an RF row', inRow(1, { slice: -5, view: 9999, acquire: 1, receivePhase: 99999 })],
    ['odd phases', inRow(1, { transmitPhase: 1, rotation: 32767 })],
    ['the end-of-waveform bit', (scan) => scan.modules[1].mod.waveforms[0].rho[0][503]++],
    ['the slice that the converter adds', (scan) => (inHeader({ maxSlice: 2 })(scan), (scan.adcEvents = []))],
    ['20 modules', adding(...spare(18))],
    ['the minimum duration, on the raster', inModule(0, { durationUs: 900 })],
    ['a header duration within 1 %', inHeader({ durationUs: 135_500 })],
    ['the scales of what is not played', inMod(0, { gMaxGaussPerCm: 4 })],
    ['a second readout of one length', adding(moduleOf('other.mod', 'daq', lineShape()))],
  ])('lies in %s', (_, plant) => expect(brief(planted(plant))).toEqual([]));

  it('lies in the slot of a row that does not acquire', () => {
    expect(check(withModule(moduleOf('b.mod', 'daq', lineShape()), [{ slice: -1 }])).diagnostics).toEqual([]);
  });
});

describe('each version has its own rules', () => {
  it.each([
    [3, inModule(0, { file: 'excite.mod' }), []],
    [3, adding(...spare(30)), []],
    [3, inRow(2, { matrix: [32765, 1, 0, -1, 32765, 0, 0, 0, 32767], rotation: 99999 }), []],
    [3, inRow(1, { matrix: [40000] }), ['value-range']],
    [3, inMod(1, { gMaxGaussPerCm: 4 }), ['scale-mismatch']],
    [4, inMod(1, { gMaxGaussPerCm: 4 }), []],
    [4, inMod(1, { intParams: [100, 144] }), []],
    [2, inRow(4, { view: 1, acquire: 2 }), ['slot-overwritten', 'slot-empty']],
    [3, inRow(4, { view: 1, acquire: 2 }), ['slot-empty']],
    [6, inRow(2, { textra: 400 }), ['textra-dropped']],
    [6, inRow(3, { module: 0, gx: 99999, waveform: 0, textra: 400 }), ['segment-order']],
    [6, inRow(32, { segment: 2 }), ['segment-order', 'segment-order']],
    [6, (scan) => scan.segments.push([7]), ['segment-order']],
    [6, (scan) => delete scan.segments, []],
  ])('version %i, case %#', (version, plant, rules) => {
    expect(planted(plant, version).diagnostics.map(({ rule }) => rule)).toEqual(rules);
  });

  it('a segment that is cut short is named once', () => {
    const { diagnostics } = planted((scan) => (scan.segments = [[1, 2, 1, 2, 1, 2]]), 6);
    expect(diagnostics).toMatchObject([
      { line: 35, count: 1, message: expect.stringContaining('after 2 rows') },
    ]);
  });

  it('a Pulseq file as written has none of the interpreter’s, and all of the hardware’s', () => {
    const report = planted((scan) => {
      scan.asWritten = true;
      scan.modules[0].file = 'block-1';
      scan.modules[1].mod.gMaxGaussPerCm = 25;
      Object.assign(scan.loop, { maxSlice: 3, maxEcho: 40 });
      setRow(scan, 2, { gx: 101, slice: 0 });
    });
    expect(report.diagnostics.map(({ rule }) => rule)).toEqual([
      'gradient-limit',
      'slew-limit',
      'pns',
      'encoding-unsure',
    ]);
  });
});

describe('the findings', () => {
  const faulty = () =>
    planted((scan) => {
      for (let row = 2; row <= 32; row += 2) setRow(scan, row, { gx: 101, gz: 101, receivePhase: 0 });
      setRow(scan, 3, { module: 9 });
      setRow(scan, 5, { rho: 40000 });
      scan.loop.lines = Uint32Array.from({ length: 32 }, (_, i) => 100 + i);
      scan.diagnostics = [{ rule: 'loader-misread', severity: 'warning', message: 'commas', count: 1 }];
    });

  it('come all at once, gravest first, though a row cannot be played', () => {
    expect(faulty().diagnostics).toMatchObject([
      { rule: 'module-index', line: 102, count: 1 },
      { rule: 'value-range', line: 104 },
      { rule: 'loader-misread' },
      { rule: 'odd-value', count: 16, line: 101, lines: [101, 103, 105, 107, 109] },
      { rule: 'phase-mismatch' },
    ]);
  });

  it('stop a forced run only where nothing can be played', () => {
    const rules = (force) => stoppingErrors(faulty(), force).map(({ rule }) => rule);
    expect(rules(false)).toEqual(['module-index', 'value-range']);
    expect(rules(true)).toEqual(['module-index']);
  });

  it('of many modules are folded, and keep their count', () => {
    const { diagnostics } = planted(adding(...spare(30).map((module) => ({ ...module, durationUs: 4 }))), 3);
    expect(diagnostics).toHaveLength(9);
    expect(diagnostics.reduce((sum, { count }) => sum + count, 0)).toBe(30);
  });
});
