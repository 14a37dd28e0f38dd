import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  buildScan,
  check,
  encodeScan,
  makeGradientModule,
  makeRfModule,
  makeSincPulse,
  makeSliceSelection,
  play,
  rfSpoilingPhaseDeg,
  simulate,
  spinsFrom,
  TIMING_PROFILES,
} from 'toppe-sim';
import { LIMITS, readout, SEEDED, tipdown } from './support.js';

const spoiler = makeGradientModule('spoiler.mod', [{ gzMtPerM: [0.5, 0.5] }, { gxMtPerM: [0.5] }]);
const modules = [tipdown, readout, spoiler];
const rows = modules.map((module) => ({ module }));
const build = (...loop) => buildScan(modules, loop);

describe('rows', () => {
  it('put each named field in its column', () => {
    const files = encodeScan(
      build(
        { module: tipdown, b1Scale: 1 / 3, b1PhaseScale: -1, phaseDeg: 420, delayUs: 101 },
        { module: readout, gxScale: -1, gyScale: 0, phaseDeg: -120, slice: 2, echo: 3, view: 5 },
        { module: spoiler, gzScale: 2 / 3, rotationDeg: 300, waveform: 2 },
        { module: readout, acquire: false, view: -7 },
      ),
    );
    const lines = new TextDecoder()
      .decode(files.get('scanloop.txt'))
      .replaceAll('\t', ' ')
      .trim()
      .split('\n');
    expect(lines[1]).toBe('4 2 3 5');
    expect(lines.slice(3)).toEqual([
      '1 10922 -32766 32766 32766 32766 1 0 1 0 0 10922 0 100 0 1',
      '2 32766 32766 -32766 0 32766 2 3 5 1 0 0 -21844 0 0 1',
      '3 32766 32766 32766 32766 21844 1 0 1 0 -10922 0 0 0 0 2',
      '2 32766 32766 32766 32766 32766 1 0 1 0 0 0 0 0 0 1',
    ]);
  });

  it('round an odd number of slices up', () => {
    expect([1, 2, 3].map((slice) => build({ module: readout, slice }).loop.maxSlice)).toEqual([1, 2, 4]);
  });

  it('may come from a generator, which may reuse one object', () => {
    function* loop() {
      const row = { module: readout, view: 0 };
      while (++row.view <= 3000) yield row;
    }
    const stored = [...play(buildScan(modules, loop()))].filter(({ type }) => type === 'loaddab');
    expect(stored.map(({ view }) => view)).toEqual(Array.from({ length: 3000 }, (_, i) => i + 1));
  });

  it('give a slice the same phase at any frequency offset', async () => {
    const pulse = makeSincPulse({ flipDeg: 10, durationUs: 2000 }, LIMITS);
    const selection = makeSliceSelection({ pulse, thicknessMm: 5 }, LIMITS);
    const slice = makeRfModule('tipdown.mod', selection);
    for (const zMm of [0, 13.3, -41]) {
      const loop = [
        { module: slice, frequencyHz: selection.hzPerMm * zMm, phaseDeg: 30 },
        { module: readout },
      ];
      const { data } = await simulate(buildScan([slice, readout], loop), {
        phantom: spinsFrom([{ zMm }]),
        threads: 1,
      });
      expect((Math.atan2(data[1], data[0]) * 180) / Math.PI).toBeCloseTo(90 + 30, 0);
    }
  });

  it('follow the quadratic schedule of RF spoiling', () => {
    expect([0, 1, 2, 3, 4].map((shot) => rfSpoilingPhaseDeg(shot))).toEqual([0, 117, 351, 342, 90]);
    expect(rfSpoilingPhaseDeg(500_001, -50)).toBe(Number(360n - ((500_001n * 500_002n * 25n) % 360n)));
  });
});

describe('TE and TR', () => {
  /** From the interpreter's events. The pulse's centre is 204 µs into its waveforms, and the echo 400 µs. */
  function timesOf(scan, timing?) {
    const starts = [...play(scan, { timing })]
      .filter(({ type }) => type === 'gradient')
      .map(({ timeUs }) => timeUs);
    return { starts, teUs: starts[1] + 400 - (starts[0] + 204), trUs: check(scan, { timing }).durationUs };
  }

  it('are met to 2 µs under every profile and any CVs', () => {
    const us = (min: number, max: number) => fc.integer({ min, max });
    const cvs = fc.record({ start_core: us(0, 300), myrfdel: us(0, 200), timessi: us(0, 400) });
    fc.assert(
      fc.property(
        fc.constantFrom(...TIMING_PROFILES),
        cvs,
        us(2000, 9000),
        us(13_000, 1e6),
        (timing, cvs, teUs, trUs) => {
          const played = timesOf(buildScan(modules, [{ rows, teUs, trUs }], { timing, cvs }), timing);
          expect(Math.abs(played.teUs - teUs)).toBeLessThanOrEqual(2);
          expect(Math.abs(played.trUs - trUs)).toBeLessThanOrEqual(2);
        },
      ),
      SEEDED,
    );
  });

  // By the guide, the three rows last 900, 1288 and 404 µs.
  it('are refused below the minimum, which is given and can be had', () => {
    expect(() => build({ rows, teUs: 1000 })).toThrow(/teUs .* is 1000 µs, and the minimum is 1096 µs/);
    expect(() => build({ rows, teUs: 2096, trUs: 3000 })).toThrow(/trUs .* minimum is 3592 µs/);
    expect(timesOf(build({ rows, teUs: 1096, trUs: 2592 }))).toMatchObject({ teUs: 1096, trUs: 2592 });
  });

  it("count a row's own delay, and run from the first RF row", () => {
    const delayed = [
      { module: spoiler, delayUs: 500 },
      { module: tipdown },
      { module: spoiler, atUs: 3000 },
      rows[1],
    ];
    const { starts, trUs } = timesOf(build({ rows: delayed, teUs: 7000, trUs: 20_000 }));
    expect(starts.map((us) => us - starts[1] - 204)).toEqual([-904 - 204, -204, 3000 - 8, 7000 - 400]);
    expect(trUs).toBe(20_000);
  });
});

const named = (count: number) =>
  Array.from({ length: count }, (_, i) => makeGradientModule(`g${i}.mod`, { gxMtPerM: [1] }));

it.each([
  [() => build(), /no rows/],
  [() => build({ rows: [] }), /no rows/],
  [() => buildScan([readout], rows), /an RF module named tipdown\.mod/],
  [() => buildScan([tipdown], rows), /a DAQ module named readout\.mod/],
  [() => buildScan([tipdown, readout], rows), /module of row 3 is not in the list/],
  [() => buildScan([...modules, spoiler], rows), /two modules are named spoiler\.mod/],
  [() => buildScan([...modules, ...named(18)], rows), /21 modules/],
  [() => build(rows[0], { rows: new Array(562_500).fill(rows[2]) }), /562,500 rows/],
  [() => build({ module: readout, gyScale: 1.1 }), /gyScale of row 1 \(readout\.mod\) is 1\.1/],
  [() => build({ module: readout, slice: 0 }), /slice of row 1.* is 0.*\n.*from 1/],
  [() => build({ module: readout, echo: 16 }), /echo of row 1/],
  [() => build({ module: readout, view: 1.5 }), /view of row 1/],
  [() => build({ module: readout, phase: 3 }), /no field "phase".*\n.*write phaseDeg/],
  [() => build({ module: readout, frequencyHz: 3 }), /no field "frequencyHz"/],
  [() => build({ module: spoiler, waveform: 3 }), /waveform of row 1.*\n.*from 1 to 2/],
  [() => build({ module: spoiler, delayUs: -4 }), /delayUs/],
  [() => build({ module: spoiler, delayUs: 3e9 }), /a wait .* is past/],
  [() => build({ module: spoiler, atUs: 9000 }), /atUs of spoiler\.mod .* no RF row/],
  [() => build({ rows: [rows[0]], teUs: 9000 }), /give an RF row and then a DAQ row/],
  [() => build({ rows: [rows[0], { module: readout, atUs: 9000 }], teUs: 9000 }), /both teUs and atUs/],
  [() => build({ rows, trUs: NaN }), /trUs .* is NaN/],
  [() => build({ rows, tr: 9000 }), /write trUs/],
])('refuses a bad loop: %$', (make, message) => expect(make).toThrow(message));
