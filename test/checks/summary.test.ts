import { describe, expect, it } from 'vitest';
import { check, describeCheck } from 'toppe-sim';
import {
  DESIGN,
  gradientFor,
  hardPulse,
  lineRow,
  moduleOf,
  scanOf,
  setRow,
  soundScan,
  trapezoid,
  zeros,
} from './planting.js';

const near = (value, digits = 2) => expect.closeTo(value, digits);
const only = (value, digits) => ({ min: near(value, digits), max: near(value, digits) });
const linesOf = (scan) =>
  Object.fromEntries(describeCheck(check(scan)).map(({ label, value }) => [label, value]));

// By the guide: 224 µs, the waveform, the lag and 164 µs, rounded up to the raster.
const RF_ROW_US = 900;
const DAQ_ROW_US = 2504;
const TE_US = RF_ROW_US - 52 * 4 + DESIGN.echoSample * 4;

describe('the summary', () => {
  it('gives back the design', () => {
    const axis = { resolutionMm: near(12.5, 1), fovMm: near(200, 0), matrix: 16 };
    expect(check(soundScan()).summary).toMatchObject({
      modules: [
        {
          minimumUs: 898,
          durationUs: only(RF_ROW_US),
          rows: 16,
          pulses: [{ role: 'excitation', flipDeg: only(20) }],
        },
        { minimumUs: DAQ_ROW_US, durationUs: only(DAQ_ROW_US + 5000), pulses: [] },
      ],
      trUs: only(RF_ROW_US + DAQ_ROW_US + 5000),
      teUs: [near(TE_US, -0.5)],
      kSpace: {
        kind: 'cartesian',
        axes: [axis, { ...axis, kPerMm: { min: near(-0.04, 3), max: near(0.035, 3) } }],
      },
      spoilerCyclesPerMm: [only(0.048, 3), only(0, 3), only(DESIGN.spoilerPerMm, 3)],
      pfile: { frameSize: 504, slices: 2, echoes: 1, views: 16, bytesPerCoil: 4 * 504 * 2 * 17 },
      slicesToPrescribe: 2,
    });
  });

  it('gives a range where there is no single value', () => {
    const scan = soundScan();
    setRow(scan, 3, { rho: 16384 });
    setRow(scan, 4, { textra: 6000 });
    expect(linesOf(scan)).toMatchObject({
      'Flip angle': '10 to 20° excitation (tipdown.mod)',
      TR: '8.404 to 9.404 ms',
    });
  });

  it('counts TR between excitations of one slice', () => {
    const select = moduleOf('tipdown.mod', 'rf', {
      rf: [...zeros(20), ...hardPulse(20)],
      gz: trapezoid(5, 20, 104),
    });
    const rows = zeros(12).map((_, n) => ({ module: 1, frequency: 3000 * (n % 3), textra: 1000 }));
    const { trUs, modules } = check(scanOf([select], rows)).summary;
    expect(trUs).toEqual(only(3 * modules[0].durationUs.min));
  });

  it('follows a spin echo through its crushers', () => {
    const crusher = trapezoid(gradientFor(0.2, 100), 40, 60);
    const refocus = moduleOf('180.mod', 'rf', {
      rf: [...zeros(crusher.length), ...hardPulse(180, 200)],
      gz: [...crusher, ...zeros(204), ...crusher],
    });
    const rows = zeros(16).flatMap((_, n) => [{ module: 1 }, { module: 3 }, lineRow(n)]);
    const { summary } = check(scanOf([...soundScan().modules, refocus], rows));
    expect(summary.modules[2].pulses).toMatchObject([{ role: 'refocusing', flipDeg: only(180, 1) }]);
    expect(summary.teUs).toEqual([near(TE_US + summary.modules[2].durationUs.min, -0.5)]);
    expect(summary.spoilerCyclesPerMm[2]).toEqual(only(DESIGN.spoilerPerMm, 3));
  });

  it('samples the TRs of a long scan for k-space, and says so; but not for TR', () => {
    const scan = soundScan(2, 15_000);
    setRow(scan, 29_000, { textra: 6000 });
    expect(linesOf(scan)).toMatchObject({
      Trajectory: 'cartesian, 16 × 16 (with TE, from a sample of 67 % of the TRs)',
      TR: '8.404 to 9.404 ms',
    });
  });

  it('leaves out what has no meaning', () => {
    const modules = [soundScan().modules[0], moduleOf('readout.mod', 'daq', { gx: zeros(400) })];
    const labels = Object.keys(linesOf(scanOf(modules, [{ module: 1 }, lineRow(0)])));
    expect(labels).toContain('Flip angle');
    for (const label of ['TR', 'TE', 'Resolution', 'Spoiler moment', 'Peak PNS'])
      expect(labels).not.toContain(label);
  });

  it('of a scan without rows holds only numbers', () => {
    expect(JSON.stringify(check(scanOf(soundScan().modules, [])))).not.toContain('null');
  });

  it('keeps control characters in a name from the terminal', () => {
    const scan = soundScan(4);
    scan.modules[0].file = 'a\u001b[2J.mod';
    expect(linesOf(scan).Modules).toMatch(/^a\uFFFD\[2J\.mod/);
  });
});
