import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { readHeader } from 'nifti-reader-js';
import { describe, expect, test } from 'vitest';
import {
  check,
  GAMMA_HZ_PER_GAUSS,
  plotSvg,
  reconstructSignal,
  run,
  simulate,
  spinsFrom,
} from '../../src/index.js';
import { predownload } from '../../src/interpreter/predownload.js';
import { apply, rotationByDeg } from '../../src/math/vector.js';
import { encodeNifti } from '../../src/recon/nifti.js';
import { playedPieces } from '../../src/report/diagram/played.js';
import { Timeline } from '../../src/report/diagram/timeline.js';
import { expand } from '../checks/direct.js';
import { anyScan, runs } from '../properties/support.js';
import { peakOf } from '../recon/peak.js';
import * as seq from '../recon/sequences.js';
import { filled, kick, moduleOf, scanOf } from '../solver/support.js';
import { scratch } from '../support/cli.js';
import { delayed, girfOf, triple } from './support.js';

const largest = (values: Float64Array) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

describe('check', () => {
  test('gives the peaks on the physical axes, and the worst over all prescriptions', () => {
    fc.assert(
      fc.property(anyScan, triple(180), (scan, rotationDeg) => {
        const report = check(scan, { rotationDeg });
        fc.pre(report.durationUs < 100_000);
        const { gradients, slews } = expand(predownload(scan));
        const r = rotationByDeg(rotationDeg);
        for (const [[x, y, z], peaks, worst] of [
          [gradients, report.peakGradientMtPerM, report.worstOrientation.gradientMtPerM],
          [slews, report.peakSlewTPerMPerS, report.worstOrientation.slewTPerMPerS],
        ]) {
          const length = largest(x.map((_, n) => Math.hypot(x[n], y[n], z[n])));
          expect(Math.abs(worst - length)).toBeLessThanOrEqual(2e-4 * length);
          for (const axis of [0, 1, 2])
            expect(
              Math.abs(peaks[axis] - largest(x.map((_, n) => apply(r, [x[n], y[n], z[n]])[axis]))),
            ).toBeLessThanOrEqual(1e-5 * length);
        }
        expect(report.peakPnsPercent).toBeCloseTo(check(scan).peakPnsPercent, 2);
      }),
      runs(25),
    );
  });

  test('a scan that passes when axial fails when oblique', () => {
    const ramp = Array.from({ length: 41 }, (_, i) => 0.06 * (20 - Math.abs(i - 20)));
    const scan = scanOf([{ module: moduleOf({ gx: ramp, gy: ramp, gz: ramp }) }]);
    const rules = (settings: object) => check(scan, settings).diagnostics.map(({ rule }) => rule);
    expect(rules({})).not.toContain('slew-limit');
    expect(check(scan).worstOrientation).toMatchObject({
      slewTPerMPerS: expect.closeTo(150 * Math.sqrt(3), -0.5),
      withinLimits: false,
    });
    expect(rules({ rotationDeg: [0, 35, 45] })).toContain('slew-limit');
  });

  test('warns of a motion table that seems to be in ms', () => {
    const rules = (stepS: number) => {
      const motion = [0, 1, 2].map((i) => ({ timeS: i * stepS, shiftMm: [i, 0, 0], rotationDeg: [0, 0, 0] }));
      return check(seq.spinWarp(), { motion }).diagnostics.map(({ rule }) => rule);
    };
    expect(rules(2000)).toContain('motion-late');
    expect(rules(2)).not.toContain('motion-late');
  });

  test('a delay d makes k stray by γ·G·d on a plateau', () => {
    const { played } = check(seq.spinWarp(), { gradientResponse: { x: { girf: girfOf(delayed(6)) } } });
    const perMm = (Math.max(...seq.READ) * seq.K * 6) / 4;
    expect(played.kStray.perMm / perMm).toBeCloseTo(1, 2);
    expect(played.kStray.samples / (perMm * seq.FOV)).toBeCloseTo(1, 2);
  });

  test('the concomitant phase is warned of, unless a refocusing pulse undoes it', () => {
    const lobes = { module: moduleOf({ gx: [...filled(500, 2.5), ...filled(500, -2.5)] }) };
    const checked = (...rows: object[]) =>
      check(scanOf([{ module: kick(90) }, ...rows, { module: moduleOf({ daq: 8 }) }]), {
        concomitant: true,
        timing: 'ideal',
      });
    const { played, diagnostics } = checked(lobes);
    expect(played.concomitant.phaseDeg).toBeCloseTo(
      (360 * GAMMA_HZ_PER_GAUSS * 1e4 * 4e-3 * (0.025 * 0.12) ** 2) / 6,
      1,
    );
    expect(diagnostics).toContainEqual(expect.objectContaining({ rule: 'concomitant', severity: 'warning' }));
    expect(checked(lobes, { module: kick(180) }, lobes).played.concomitant.phaseDeg).toBeCloseTo(0, 6);
  });
});

describe('images', () => {
  const SPIN = [30, -52.5, 0];
  const imageOf = async (scan, [xMm, yMm, zMm]: number[], settings: object, more = {}) => {
    const signal = await simulate(scan, {
      phantom: spinsFrom([{ xMm, yMm, zMm, t1Ms: 300, t2Ms: 100 }]),
      force: true,
      ...settings,
    });
    return reconstructSignal(signal, scan, { ...settings, ...more });
  };

  test.each([[[20, -35, 50]], [[180, 0, 0]], [[0, 170, -100]], [[90, 0, 90]]])(
    "at %j, both of NIfTI's transforms overlay the phantom",
    async (rotationDeg) => {
      const mm = apply(rotationByDeg(rotationDeg), SPIN);
      const image = await imageOf(seq.spinWarp(), mm, { rotationDeg });
      expect(peakOf(image).mm).toEqual(mm.map((value) => expect.closeTo(value, 0)));
      const header = readHeader(new Uint8Array(encodeNifti(image)).buffer);
      expect(header.getQformMat().slice(0, 3).flat()).toEqual(
        image.affine.map((value) => expect.closeTo(value, 2)),
      );
    },
  );

  test('the EPI ghost shows along the nominal trajectory, and not along the played one', async () => {
    const scan = seq.echoPlanar(seq.READ);
    const settings = {
      rotationDeg: [0, 0, 90],
      gradientResponse: { y: { eddy: [{ amplitude: 0.2, tauUs: 80 }] } },
    };
    const share = async (more: object) => peakOf(await imageOf(scan, [52.5, 30, 0], settings, more)).share;
    expect(await share({})).toBeLessThan(0.8);
    expect(await share({ playedTrajectory: true })).toBeGreaterThan(0.95);
  });

  test('an export carries the played trajectory on demand', async () => {
    const trajectory = async (playedTrajectory: boolean) => {
      const { raw } = await run(seq.spinWarp(), {
        phantom: spinsFrom([{}]),
        out: false,
        raw: join(scratch(), 'k.cfl'),
        force: true,
        gradientDelayUs: [4, 0, 0],
        playedTrajectory,
      });
      const bytes = readFileSync(raw.find((path) => /traj\.cfl$/.test(path)));
      return (sample: number) => bytes.readFloatLE(24 * sample);
    };
    const [nominal, played] = [await trajectory(false), await trajectory(true)];
    const sample = seq.PLATEAU + 40;
    expect(nominal(sample) - nominal(sample - 1)).toBeGreaterThan(0.2);
    expect(played(sample)).toBeCloseTo(nominal(sample - 1), 4);
  });
});

test('a plot draws the played gradient over the nominal one, on the physical axes', () => {
  const scan = scanOf([{ module: moduleOf({ gx: filled(100, 2.5) }) }, { module: moduleOf({ daq: 100 }) }]);
  const settings = {
    timing: 'ideal',
    rotationDeg: [0, 0, 90],
    gradientResponse: { y: { eddy: [{ amplitude: 0.1, tauUs: 400 }] } },
  };
  const [[x], [y]] = playedPieces(new Timeline(predownload(scan, settings)), { first: 2, last: 2 });
  expect(largest(x.values)).toBe(0);
  expect(y.values[50]).toBeCloseTo(25 * 0.1 * (1 - Math.exp(-1)) * Math.exp(-202 / 400), 4);
  expect(plotSvg(scan, { first: 1, last: 2 }, settings).match(/class="played"/g)).toHaveLength(3);
  expect(plotSvg(scan, { first: 1, last: 2 })).not.toContain('played');
});
