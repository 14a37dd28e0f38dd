import { describe, expect, it } from 'vitest';
import { playsModule } from '../../src/interpreter/fields.js';
import { predownload } from '../../src/interpreter/predownload.js';
import { acquires, shots } from '../../src/interpreter/startseq.js';
import { sampleWindows } from '../../src/interpreter/windows.js';
import { GAMMA_HZ_PER_GAUSS } from '../../src/scan/constants.js';
import type { Scan } from '../../src/scan/model.js';
import { encodingOf } from '../../src/trajectory/encoding/encoding.js';
import { windowTrajectory } from '../../src/physics/moments.js';
import { readoutFinder } from '../../src/trajectory/readout.js';
import { strokesOf } from '../../src/trajectory/strokes.js';
import { tracker } from '../../src/trajectory/tracker.js';
import * as seq from '../recon/sequences.js';
import {
  angle,
  constant,
  daqModule,
  even,
  gradientModule,
  hardPulse,
  rfModule,
  scanOf,
  trapezoid,
} from '../support/scans.js';

const { areaOf, FOV, K, KMAX, lobe, N, pause, range, scaledTo, sinc } = seq;

function follow(scan: Scan) {
  const program = predownload(scan, { timing: 'ideal' });
  const [track, sweepsOf] = [tracker(program), readoutFinder(program)];
  const rows = [...shots(program)].map((shot) => {
    const { pulses, echo } = track(shot);
    const strokes =
      echo && playsModule(shot) && acquires(shot) ? strokesOf(shot, echo, sweepsOf(shot, echo)) : [];
    return { pulses, echo, strokes };
  });
  return {
    program,
    rows,
    encoding: encodingOf(program),
    pulses: rows.flatMap((row) => row.pulses),
    strokes: rows.flatMap((row) => row.strokes),
  };
}

const pulsesIn = (module, row = {}) => follow(scanOf([module, daqModule()], [row, { module: 2 }])).pulses;
const close = (values: number[], digits: number) => values.map((value) => expect.closeTo(value, digits));
const hard = (flipDeg: number, samples: number) => scaledTo(flipDeg, constant(samples, 1));
const turning = (hz: number, samples: number) =>
  range(samples).map((i) =>
    Math.atan2(Math.sin(-2 * Math.PI * hz * i * 4e-6), Math.cos(2 * Math.PI * hz * i * 4e-6)),
  );

describe('pulses', () => {
  it('finds the centre, the flip angle and the slice of a sinc', () => {
    const [pulse] = pulsesIn(seq.slicePulse(60), { rho: even(0.5), frequency: seq.sliceHz(25) });
    expect([pulse.centreUs, pulse.flipDeg, pulse.slice?.offsetMm]).toEqual(close([1040, 30, 25], 1));
    expect(pulse.slice?.normal).toEqual(close([0, 0, 1], 6));
    expect(pulse.slice!.thicknessMm / (2000 / seq.sliceHz(1))).toBeCloseTo(1, 1);
  });

  it('keeps a faint pulse whole, though rounding parts its side lobes', () => {
    const pulses = pulsesIn(rfModule({ b1: scaledTo(0.5, sinc(1000, 8)), gz: constant(1000, 1) }));
    expect(pulses.map(({ centreUs }) => centreUs)).toEqual(close([2000], 3));
  });

  it('takes the peak for the centre of an asymmetric pulse', () => {
    const [pulse] = pulsesIn(rfModule({ b1: scaledTo(20, sinc(500, 8).slice(0, 320)) }));
    expect(pulse.centreUs).toBeCloseTo(1000, 6);
  });

  it('finds a slice that the phase waveform moves', () => {
    const b1 = scaledTo(40, sinc(500, 4));
    const [pulse] = pulsesIn(
      rfModule({ b1, phase: turning(seq.sliceHz(-30), 500), gz: constant(500, seq.SLICE_GRADIENT) }),
    );
    expect([pulse.flipDeg, pulse.slice?.offsetMm]).toEqual(close([40, -30], 1));
  });

  it('gives the flip angle within a band of a multiband pulse', () => {
    const b1 = scaledTo(20, sinc(500, 4)).map(
      (b, i) => 2 * b * Math.cos(2 * Math.PI * 8000 * (i - 249.5) * 4e-6),
    );
    expect(pulsesIn(rfModule({ b1, gz: constant(500, 0.8) }))[0].flipDeg).toBeCloseTo(20, 0);
  });

  it('separates the pulses of one module, and joins the parts of a binomial one', () => {
    const echo = pulsesIn(rfModule({ b1: [...hard(90, 100), ...pause(200), ...hard(180, 200)] }));
    expect(echo.map(({ role }) => role)).toEqual(['excitation', 'refocusing']);
    expect(echo.flatMap(({ centreUs, flipDeg }) => [centreUs, flipDeg])).toEqual(
      close([200, 90, 1600, 180], 1),
    );
    const binomial = pulsesIn(
      rfModule({ b1: [...hard(10, 50), ...pause(240), ...hard(20, 50), ...pause(240), ...hard(10, 50)] }),
    );
    expect(binomial.flatMap(({ centreUs, flipDeg }) => [centreUs, flipDeg])).toEqual(close([1260, 40], 1));
  });

  it('knows an adiabatic pulse for an inversion at any sufficient amplitude', () => {
    const u = range(2500).map((i) => 5.3 * ((i + 0.5) / 1250 - 1));
    const phase = u
      .map((x) => 5 * Math.log(Math.cosh(x)))
      .map((rad) => Math.atan2(Math.sin(rad), Math.cos(rad)));
    const sech = rfModule({ b1: u.map((x) => 0.25 / Math.cosh(x)), phase });
    for (const rho of [even(0.7), even(1)]) {
      const [pulse] = follow(
        scanOf([sech, hardPulse(10), daqModule()], [{ rho }, { module: 2 }, { module: 3 }]),
      ).pulses;
      expect(pulse.role).toBe('inversion');
      expect(pulse.flipDeg).toBeGreaterThan(170);
    }
  });

  it.each([
    ['a Bloch-Siegert pulse', rfModule({ b1: constant(1500, 0.1), phase: turning(4100, 1500) }), {}],
    ['fat saturation', rfModule({ b1: scaledTo(90, sinc(2000, 2)) }), { frequency: -440 }],
  ])('lets %s leave k alone', (_, module, row) => {
    const modules = [hardPulse(30), gradientModule({ gx: lobe(0.05) }), module, daqModule()];
    const { pulses, rows } = follow(
      scanOf(modules, [{}, { module: 2 }, { module: 3, ...row }, { module: 4 }]),
    );
    expect(pulses.map(({ role }) => role)).toEqual(['excitation', 'off-resonant']);
    expect(rows[3].echo?.startK).toEqual(close([0.05, 0, 0], 4));
  });

  it('starts k at the end of a spiral-in pulse', () => {
    const k = (i: number, f) => 0.05 * (1 - i / 1000) * f((16 * Math.PI * i) / 1000);
    const [gx, gy] = [Math.cos, Math.sin].map((f) => range(1000).map((i) => (k(i + 1, f) - k(i, f)) / K));
    const { rows, pulses } = follow(
      scanOf([rfModule({ b1: hard(20, 1000), gx, gy }), daqModule()], [{}, { module: 2 }]),
    );
    expect(rows[1].echo?.startK).toEqual(close([0, 0, 0], 6));
    expect(pulses[0].centreUs).toBeCloseTo(3998, 6);
  });
});

describe('k', () => {
  it('is taken in the middle of each sample, scaled and then rotated', () => {
    const readout = daqModule({ gx: constant(12, 2), npre: 4 });
    const scan = scanOf(
      [hardPulse(10), readout],
      [{}, { module: 2, acquire: 1, gx: even(0.5), rotation: angle(Math.PI / 2) }],
    );
    const { program, rows } = follow(scan);
    const [window] = sampleWindows(program);
    const expected = range(8).flatMap((i) => [0, (4.5 + i) * 4e-7 * GAMMA_HZ_PER_GAUSS, 0]);
    expect([...windowTrajectory(window, rows[1].echo!.startK)]).toEqual(close(expected, 5));
  });

  it('is negated by each pulse of a train, even once its flip angle has fallen', () => {
    const modules = [
      hardPulse(90),
      gradientModule({ gx: lobe(0.05) }),
      hardPulse(180),
      daqModule({ gx: lobe(0.1, 40) }),
    ];
    const train = [1, 0.6, 0.3].flatMap((share) => [
      { module: 3, rho: even(share) },
      { module: 4, acquire: 1 },
    ]);
    const { pulses, strokes } = follow(scanOf(modules, [{}, { module: 2 }, ...train]));
    expect(pulses.map(({ role }) => role)).toEqual(['excitation', 'refocusing', 'refocusing', 'refocusing']);
    expect(strokes.map(({ echo }) => echo.startK[0])).toEqual(close([-0.05, -0.05, -0.05], 4));
  });

  it('follows the previous pulse in PRESTO, so that TE exceeds TR', () => {
    const [before, after] = [lobe(0.8, 50, 100), lobe(-0.4, 50, 100)];
    const pulse = rfModule({
      b1: [...pause(before), ...hard(10, 50)],
      gz: [...before, ...pause(50), ...after],
    });
    const { strokes, encoding, pulses } = follow(
      scanOf([pulse, seq.cartesianReadout(1, -areaOf(seq.READ) / 2)], seq.lines({ textra: 0 })),
    );
    expect(new Set(strokes.map(({ echo }) => echo.pathway))).toEqual(new Set(['shifted']));
    const trUs = pulses[1].timeUs - pulses[0].timeUs;
    expect(encoding.echoTimesUs).toEqual([trUs + 4 * (25 + after.length + seq.PLATEAU + 64)]);
  });

  it('keeps an echo that a changed spoiler displaces out of the geometry', () => {
    const [before, after] = [lobe(0.8, 50, 100), lobe(-0.4, 50, 100)];
    const pulse = rfModule({
      b1: [...pause(before), ...hard(10, 50)],
      gz: [...before, ...pause(50), ...after],
    });
    const modules = [
      pulse,
      seq.cartesianReadout(1, -areaOf(seq.READ) / 2),
      gradientModule({ gx: lobe(0.1) }),
    ];
    const lines = seq.lines({ textra: 0 });
    const { encoding } = follow(scanOf(modules, [...lines, ...lines.toSpliced(N, 0, { module: 3 })]));
    expect(encoding.stacks[0].counted.map(({ matrix }) => matrix)).toEqual([N, N, 1]);
  });

  it('tells the two echoes of DESS apart', () => {
    const balanced = seq.cartesianReadout(1, -areaOf(seq.READ) / 2);
    const modules = [hardPulse(30), balanced, gradientModule({ gz: lobe(0.5, 50, 50) })];
    const rows = range(N).flatMap((i) => {
      const read = { module: 2, acquire: 1, gy: seq.step(i), gz: 0, view: i + 1 };
      return [{}, read, { module: 3 }, { ...read, echo: 1 }];
    });
    const { strokes } = follow(scanOf(modules, rows));
    expect(strokes.slice(-2).map(({ echo }) => echo.pathway)).toEqual(['direct', 'reversed']);
    for (const { nearest } of strokes.slice(-2)) expect(nearest).toEqual(close([0, KMAX - 1 / FOV, 0], 3));
  });

  it.each([
    ['a spoiler between them', [...seq.READ, ...lobe(0.5, 60), ...seq.READ]],
    ['one long plateau', trapezoid((2 * KMAX) / K / 128, 8, 319)],
  ])('finds both echoes of DESS in one window, with %s', (_, read) => {
    const [before, encode] = [lobe(-areaOf(seq.READ) / 2), lobe(KMAX)];
    const readout = daqModule({
      gx: [...before, ...read, ...before],
      gy: [...encode, ...pause(read), ...seq.negated(encode)],
    });
    const { strokes, encoding } = follow(
      scanOf([hardPulse(30), readout], [...seq.tr({ acquire: 0 }), ...seq.lines()]),
    );
    expect(strokes).toHaveLength(2 * N);
    expect(strokes.slice(-2).map(({ echo }) => echo.pathway)).toEqual(['direct', 'reversed']);
    for (const { from, to } of strokes.slice(-2)) expect([from[0], to[0]]).toEqual(close([-KMAX, KMAX], 2));
    expect(encoding.stacks[0].geometry?.axes.map(({ matrix }) => matrix)).toEqual([N, N, 1]);
  });

  it('finds the stimulated echo of three pulses', () => {
    const modules = [hardPulse(90), seq.cartesianReadout(), gradientModule({ gz: lobe(1, 100, 100) })];
    const spoil = (share: number) => ({ module: 3, gz: even(share) });
    const rows = range(N).flatMap((i) => [
      {},
      spoil(0.3),
      {},
      spoil(1),
      {},
      spoil(0.3),
      { module: 2, acquire: 1, gy: seq.step(i), gz: 0 },
    ]);
    const { strokes } = follow(scanOf(modules, rows));
    expect(strokes[N / 2].echo.pathway).toBe('stimulated');
    expect(strokes[N / 2].nearest).toEqual(close([0, 0, 0], 3));
  });

  it('keeps to the last pulse where phase encodes are never rewound', () => {
    const readout = daqModule({ gx: [...lobe(-areaOf(seq.READ) / 2), ...seq.READ], gy: lobe(KMAX) });
    const { strokes } = follow(scanOf([hardPulse(10), readout], seq.lines()));
    expect(strokes.filter(({ echo }) => echo.pathway === 'direct')).toHaveLength(N);
  });
});

describe('geometry', () => {
  const sizes = (scan: Scan) =>
    follow(scan)
      .encoding.stacks[0].geometry!.axes.slice(0, 2)
      .flatMap(({ matrix, fovMm }) => [matrix, fovMm]);
  const DESIGNED = close([N, FOV, N, FOV], 0);

  it('takes the plateau for the readout, and not the spoiler', () => {
    const { strokes, encoding } = follow(seq.spinWarp());
    expect(strokes[0].sweep).toMatchObject({ first: seq.PLATEAU, end: seq.PLATEAU + 128 });
    expect(encoding.echoTimesUs).toEqual([4 * (51 + seq.PLATEAU + 64)]);
    expect(sizes(seq.spinWarp())).toEqual(DESIGNED);
  });

  it('gives the whole matrix of a partial Fourier scan, and the finest step of an undersampled one', () => {
    const only = (wanted: (line: number) => boolean) =>
      seq.spinWarp(seq.lines().filter((_, row) => wanted(row >> 1)));
    expect(sizes(only((line) => line < 20))).toEqual(DESIGNED);
    expect(sizes(only((line) => line % 2 === 0 || Math.abs(line - 16) < 4))).toEqual(DESIGNED);
  });

  it.each([
    ['trapezoids', trapezoid((2 * KMAX) / K / 50, 20, 30)],
    ['triangles', lobe(2 * KMAX, 40)],
    ['sine lobes', range(80).map((i) => ((KMAX * Math.PI) / K / 80) * Math.sin((Math.PI * (i + 0.5)) / 80))],
  ])('uses the ramps of echo-planar %s', (_, read) => {
    const { strokes, encoding } = follow(seq.echoPlanar(read));
    expect(strokes).toHaveLength(N);
    expect(encoding.stacks[0].geometry?.kind).toBe('echo-planar');
    expect(sizes(seq.echoPlanar(read))).toEqual(DESIGNED);
  });

  it("cuts a spiral off before its rewinder, and takes the field of view from its turns' gaps", () => {
    const [{ sweep }] = follow(seq.spiral()).strokes;
    expect(sweep.first).toBeLessThan(3);
    expect(Math.abs(sweep.end - seq.SPIRAL_SAMPLES)).toBeLessThan(5);
    expect(sizes(seq.spiral())).toEqual(DESIGNED);
  });

  it('starts a spiral at its centre, though the encoding of its stack runs right up to it', () => {
    const [encode, { gx, gy }] = [lobe(0.25).slice(0, -1), seq.spiral().modules[1].mod.waveforms[0]];
    const after = (axis: Int16Array) => [...pause(encode), ...Array.from(axis, (g) => (5 * g) / 32766)];
    const readout = daqModule({ gx: after(gx), gy: after(gy), gz: encode });
    const [{ sweep }] = follow(scanOf([hardPulse(30), readout], seq.tr({ gz: even(1) }))).strokes;
    expect(Math.abs(sweep.first - encode.length)).toBeLessThan(3);
  });

  it('has no geometry without a readout gradient', () => {
    expect(
      follow(scanOf([hardPulse(10), daqModule()], seq.tr({}))).encoding.stacks[0].geometry,
    ).toBeUndefined();
  });
});
