import fc from 'fast-check';
import { describe, expect, it } from 'vitest';

import { predownload } from '../../src/interpreter/predownload.js';
import { startseq } from '../../src/interpreter/startseq.js';
import { PARTS, partsOf } from '../../src/report/analysis/module-timing.js';
import { outlineOf } from '../../src/report/payload/outline.js';
import { fromColumns, pack, toColumns, unpack } from '../../src/report/payload/pack.js';
import { fwhmOf, spatialProfile, spectralProfile } from '../../src/report/analysis/profile.js';
import { scanPayload } from '../../src/report/payload/scan-payload.js';
import { pulsesOf } from '../../src/physics/flips.js';
import {
  constant,
  daqModule,
  fidScan,
  gradientModule,
  hardPulse,
  rfModule,
  scanOf,
} from '../support/scans.js';

describe('packing', () => {
  it('gives back any table exactly', () => {
    const value = fc.oneof(
      fc.nat(255),
      fc.integer(),
      fc.maxSafeInteger(),
      fc.constantFrom(0.5, -32768, 32768),
    );
    const property = fc.property(fc.array(fc.tuple(value, value, fc.constant(7))), (rows) => {
      const columns = unpack(pack(toColumns(rows.flat(), rows.length, 3)).buffer);
      expect([...fromColumns(columns, rows.length)]).toEqual(rows.flat());
    });
    fc.assert(property, { seed: 5 });
  });

  it('gives back a scan, with views into larger arrays and text that is not ASCII', () => {
    const modulationRad = Float32Array.of(9, 1, 2, 3).subarray(1);
    const scan = { ...fidScan(), adcEvents: [{ modulationRad }], note: 'µs → 😀' };
    expect(unpack(pack(scan).buffer)).toEqual(scan);
  });
});

describe('TRs', () => {
  const modules = [hardPulse(30), daqModule(), hardPulse(180, 200), gradientModule()];
  const [excite, read, turn, spoil] = [
    { module: 1 },
    { module: 2, acquire: 1 },
    { module: 3 },
    { module: 4 },
  ];

  it.each([
    [
      'begin with each excitation, dummy shots too',
      [excite, spoil, excite, read, spoil, excite, read],
      [1, 3, 6],
    ],
    ['hold a whole echo train', [excite, turn, read, turn, read, excite, turn, read], [1, 6]],
    ['begin with the inversion', [turn, spoil, excite, read, turn, spoil, excite, read], [1, 5]],
    [
      'take in the rows that lead up to the pulse',
      [spoil, excite, read, spoil, excite, read, excite, read],
      [1, 4, 7],
    ],
    ['go on through a noise scan', [excite, read, { ...excite, rho: 0 }, read], [1, 3]],
    ['follow the first module without RF', [spoil, read, spoil, read], [1, 3]],
  ])('%s', (_, rows, starts) => {
    expect([...outlineOf(predownload(scanOf(modules, rows))).trStarts]).toEqual(starts);
  });
});

describe('a scan with errors', () => {
  const rows = [{ module: 1 }, { module: 9 }, { module: 2, waveform: 3 }, { module: 2, acquire: 1 }];
  const scan = scanOf([hardPulse(30), daqModule()], rows);

  it('keeps its row numbers, and leads each diagnostic to its row', () => {
    const before = scan.loop.values.slice();
    const { refusedRows, findings, outline } = scanPayload({ scan, name: '' });
    expect([refusedRows, outline.firstEchoRow]).toEqual([2, 4]);
    const rowsOf = (name) => findings.find(({ rule }) => rule === name).rows;
    expect([rowsOf('module-index'), rowsOf('waveform-index')]).toEqual([[2], [3]]);
    expect(scan.loop.values).toEqual(before);
  });

  it('finds rows by the lines that they were read from, and by their module', () => {
    const spaced = { ...fidScan(), loop: { ...fidScan().loop, lines: Uint32Array.of(4, 6, 9, 10) } };
    const places = [
      { file: 'scanloop.txt', line: 6, lines: [6, 9] },
      { file: 'scanloop.txt', line: 2 },
      { file: 'modules.txt', line: 5 },
      { file: 'readout.mod' },
    ];
    const diagnostics = places.map((place) => ({
      rule: 'mine',
      severity: 'note',
      message: '',
      count: 1,
      ...place,
    }));
    const { findings } = scanPayload({ scan: spaced, name: '', diagnostics });
    expect(findings.filter(({ rule }) => rule === 'mine').map((f) => f.rows)).toEqual([[2, 3], [], [2], [2]]);
  });
});

it('refuses a scan that no browser would hold', () => {
  const scan = fidScan();
  scan.loop.rows = 6_000_001;
  expect(() => scanPayload({ scan, name: '' })).toThrow('6,000,001 rows, and a page holds 6,000,000');
});

describe('module timing', () => {
  const module = daqModule({ samples: 100, npre: 10, rfres: 80, durationUs: 2000 });
  function partsIn(version, settings = {}) {
    const parts = partsOf(
      predownload(scanOf([module], [{}], { version, timing: { daqdel: 100 } }), settings).cores[0],
    );
    return PARTS.map((part) => parts[part]);
  }

  it('lays out start_core, lag, waveform, timetrwait, the wait and timessi', () => {
    expect(partsIn(2)).toEqual([224, 100, 400, 64, 1112, 100]);
    expect(partsIn(2, { timing: 'ideal' })).toEqual([0, 0, 400, 0, 1600, 0]);
  });

  it('counts only the lag that adds to the row', () => {
    expect(partsIn(4).slice(0, 2)).toEqual([126 - 40, 100 - 40]);
    expect(partsIn(6)).toEqual([0, 0, 400, 0, 1600, 0]);
  });
});

describe('pulse profiles', () => {
  function played(module, row) {
    const shot = startseq(predownload(scanOf([module], [row])), 1, 0);
    return [shot, pulsesOf(shot, shot.rf)[0]];
  }

  it('follow the closed form for a hard pulse off resonance, around its own frequency', () => {
    const { places, mz } = spectralProfile(...played(hardPulse(90, 250), { frequency: 3000 }));
    expect((places[0] + places.at(-1)) / 2).toBeCloseTo(3000, 3);
    places.forEach((hz, i) => {
      const effectiveHz = Math.hypot(250, hz - 3000);
      expect(mz[i]).toBeCloseTo(
        1 - 2 * ((250 / effectiveHz) * Math.sin(Math.PI * effectiveHz * 1e-3)) ** 2,
        3,
      );
    });
  });

  it('find a thin slice far from the isocentre', () => {
    const sinc = Array.from({ length: 1000 }, (_, i) => (4 * Math.PI * (i - 499.5)) / 500).map(
      (x) => Math.sin(x) / x,
    );
    const b1 = sinc.map((value) => 0.02 * value);
    // 2 kHz wide under 2 G/cm: 2.35 mm, at 80 mm.
    const row = { frequency: Math.round(4257.6 * 2 * 8) };
    const { places, mxy } = spatialProfile(
      ...played(rfModule({ b1, gz: constant(1000, 2) }), row),
      [0, 0, 1],
    );
    const inside = places.filter((_, i) => mxy[i] > Math.max(...mxy) / 2);
    expect(inside.length).toBeGreaterThan(40);
    expect((inside[0] + inside.at(-1)) / 2).toBeCloseTo(80, 1);
    expect(Math.abs(fwhmOf(places, mxy) - 2.35)).toBeLessThan(0.15);
  });
});
