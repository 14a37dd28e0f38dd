import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  buildScan,
  check,
  decodeScan,
  encodeScan,
  joinWaves,
  makeCartesianReadout,
  makeDaqModule,
  makeGradientModule,
  makeRfModule,
  SCANNERS,
} from 'toppe-sim';
import { roundKeepingArea } from '../../src/design/rounding.js';
import { between, LIMITS, readout, scanWith, SEEDED, sum, tipdown } from './support.js';

const modOf = (module, settings = {}) => scanWith(module, settings).modules[0].mod;

describe('padding', () => {
  it('adds a zero at each end, fills to a multiple of 4 and moves the centre along', () => {
    const module = makeGradientModule('g.mod', { gxMtPerM: [1, 2, 1], gzMtPerM: [3], centreUs: 6 });
    const [waves] = module.waveforms;
    expect([...waves.gxMtPerM]).toEqual([0, 1, 2, 1, 0, 0, 0, 0]);
    expect([...waves.gzMtPerM]).toEqual([0, 3, 0, 0, 0, 0, 0, 0]);
    expect(waves.centreUs).toBe(10);
  });

  it('leaves alone what needs none', () => {
    expect([...makeGradientModule('g.mod', { gyMtPerM: [0, 1, 1, 0] }).waveforms[0].gyMtPerM]).toEqual([
      0, 1, 1, 0,
    ]);
  });

  it('keeps several waveforms aligned', () => {
    const { waveforms } = makeGradientModule('g.mod', [{ gxMtPerM: [0, 1] }, { gxMtPerM: [2] }]);
    expect(waveforms.map(({ gxMtPerM }) => [...gxMtPerM])).toEqual([
      [0, 0, 1, 0],
      [0, 2, 0, 0],
    ]);
  });

  it('takes the peak of B1 as the centre, and else the middle', () => {
    expect(makeRfModule('a.mod', { b1Gauss: [0, 0.1, -0.2, 0.1, 0.1, 0] }).waveforms[0].centreUs).toBe(10);
    expect(readout.waveforms[0].centreUs).toBe(400);
  });

  it('gives all DAQ modules the length of the longest', () => {
    const short = makeDaqModule('short.mod', { gxMtPerM: [0, 1, 0] });
    expect(modOf(short).samples).toBe(200);
    expect(modOf(short).intParams.slice(0, 2)).toEqual([0, 200]);
  });

  it('copies its input', () => {
    const gxMtPerM = Float64Array.of(0, 1, 1, 0);
    const module = makeGradientModule('g.mod', { gxMtPerM });
    gxMtPerM.fill(9);
    expect(module.waveforms[0].gxMtPerM[1]).toBe(1);
  });

  it('joins parts, and carries the centre of the first that has one', () => {
    const joined = joinWaves(
      { gxMtPerM: [1, 1] },
      { b1Gauss: [0.1], centreUs: 2 },
      { gxMtPerM: [2], centreUs: 0 },
    );
    expect([[...joined.gxMtPerM], [...joined.b1Gauss], joined.centreUs]).toEqual([
      [1, 1, 0, 2],
      [0, 0, 0.1, 0],
      10,
    ]);
  });
});

describe('the files', () => {
  it("take the scanner's full scale", () => {
    const module = makeGradientModule('g.mod', { gxMtPerM: [0, 33, -33, 0] });
    const mod = modOf(module, { scanner: 'mr750w' });
    expect([mod.gMaxGaussPerCm, mod.b1MaxGauss, ...mod.waveforms[0].gx]).toEqual([
      3.3, 0.25, 0, 32766, -32766, 0,
    ]);
  });

  it('hold a negative B1 as a magnitude and a phase', () => {
    const module = makeRfModule('a.mod', {
      b1Gauss: [0, 0.25, -0.25, 0.25, 0],
      b1PhaseDeg: [0, 60, 60, 420],
    });
    const [{ rho, theta }] = modOf(module).waveforms;
    expect([...rho[0].subarray(0, 5)]).toEqual([0, 32766, 32766, 32766, 0]);
    expect([...theta[0].subarray(1, 4)]).toEqual([10922, -21844, 10922]);
  });

  it('hold a dummy RF of 0.01 G that starts at 0', () => {
    const [rho] = modOf(readout).waveforms[0].rho;
    expect(rho[0]).toBe(0);
    expect((rho[100] / 32766) * 0.25).toBeCloseTo(0.01, 4);
  });

  it('state the width, the energy, b1max and the flip angle', () => {
    const { floatParams } = modOf(tipdown);
    const b1Gauss = 10 / 360 / (4257.6 * 400e-6);
    expect(floatParams[0]).toBeCloseTo(0.416, 6);
    expect(floatParams[7]).toBe(0.25);
    expect(floatParams[8]).toBeCloseTo(b1Gauss ** 2 * 0.4, 9);
    expect(floatParams[15]).toBeCloseTo(10, 5);
  });

  it("tell the toolbox's recon where the plateau is, and the plateau is flat", () => {
    const line = makeCartesianReadout({ fovMm: [240, 240], matrix: [256, 8], dwellUs: 8 }, LIMITS);
    const { intParams, floatParams, waveforms } = modOf(makeDaqModule('readout.mod', line));
    const [first, samples] = [intParams[2] - 1, intParams[3]];
    const { gx } = waveforms[0];
    expect([samples, floatParams[19]]).toEqual([512, 62.5]);
    expect(new Set(gx.subarray(first, first + samples)).size).toBe(1);
    expect(Math.max(gx[first - 1], gx[first + samples])).toBeLessThan(gx[first]);
  });

  it('read back the same, and break no rule of the loader, whatever the waveforms', () => {
    const channel = (most: number) => fc.array(between(-most, most), { maxLength: 12 });
    const gradients = { gxMtPerM: channel(0.3), gyMtPerM: channel(0.3), gzMtPerM: channel(0.3) };
    const b1Gauss = fc.tuple(between(0.01, 0.25), channel(0.25)).map((parts) => parts.flat());
    const pulses = fc.array(fc.record({ ...gradients, b1Gauss, b1PhaseDeg: channel(720) }), {
      minLength: 1,
      maxLength: 3,
    });
    fc.assert(
      fc.property(pulses, (waves) => {
        const rf = makeRfModule('other.mod', waves);
        const rows = [
          { module: rf, waveform: waves.length },
          { module: readout, delayUs: 1e6 },
        ];
        const scan = buildScan([tipdown, readout, rf], rows);
        const read = decodeScan(encodeScan(scan));
        expect(read.modules.map(({ mod }) => mod)).toEqual(scan.modules.map(({ mod }) => mod));
        expect(check(read, { scanner: 'mr750' }).diagnostics).toEqual([]);
      }),
      SEEDED,
    );
  });
});

describe('rounding', () => {
  it('gives even values near the wanted ones, keeps zeros, and keeps the area to one unit', () => {
    const run = fc.tuple(
      fc.oneof(fc.constant(0), between(-32766, 32766), between(-3, 3)),
      fc.integer({ min: 1, max: 9 }),
    );
    fc.assert(
      fc.property(fc.array(run, { maxLength: 30 }), (runs) => {
        const wanted = Float64Array.from(runs.flatMap(([value, count]) => new Array(count).fill(value)));
        const rounded = roundKeepingArea(wanted);
        expect(Math.abs(sum(rounded) - sum(wanted))).toBeLessThanOrEqual(1.000001);
        const slack = 2 + wanted.length;
        expect(
          rounded.every((v, i) => v % 2 === 0 && Math.abs(v - wanted[i]) <= (wanted[i] ? slack : 0)),
        ).toBe(true);
      }),
      { ...SEEDED, numRuns: 300 },
    );
  });

  it('keeps a gradient that is weaker than one step', () => {
    expect(sum(roundKeepingArea(new Float64Array(1000).fill(0.4)))).toBe(400);
  });
});

it.each([
  [() => makeRfModule('a.mod', { gxMtPerM: [1] }), /a\.mod is an RF module without B1/],
  [() => makeDaqModule('a.mod', { b1Gauss: [0.1] }), /only an RF module plays/],
  [() => makeGradientModule('a.mod', []), /has no samples/],
  [() => makeGradientModule('../a.mod', { gxMtPerM: [1] }), /cannot be named/],
  [() => makeGradientModule('a.mod', { gx: [1] }), /no channel "gx".*\n.*gxMtPerM/],
  [() => makeGradientModule('a.mod', { gxMtPerM: 3 }), /gxMtPerM of a\.mod is no array/],
  [() => makeGradientModule('a.mod', { gxMtPerM: [1, NaN] }), /gxMtPerM\[1\] of a\.mod is NaN/],
  [() => makeGradientModule('a.mod', { gxMtPerM: new Array(32763).fill(1) }), /a module holds 131056 µs/],
  [() => makeGradientModule('a.mod', { gxMtPerM: [1] }, { durationUs: 1001 }), /multiple of 4/],
  [() => modOf(makeGradientModule('a.mod', { gxMtPerM: [1] }, { durationUs: 400 })), /minimum is 404 µs/],
  [
    () => modOf(makeGradientModule('a.mod', { gyMtPerM: [40] }), { scanner: SCANNERS.mr750w }),
    /reaches 40.*is 33/,
  ],
  [() => modOf(makeRfModule('a.mod', { b1Gauss: [0.3] })), /b1Gauss of a\.mod reaches 0\.3/],
])('refuses a bad module: %$', (make, message) => expect(make).toThrow(message));
