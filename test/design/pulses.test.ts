import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  makeFermiPulse,
  makeHardPulse,
  makeRfModule,
  makeSincPulse,
  makeSliceSelection,
  makeTailoredPulse,
} from 'toppe-sim';
import { predownload } from '../../src/interpreter/predownload.js';
import { startseq } from '../../src/interpreter/startseq.js';
import { pulseProfile } from '../../src/physics/profile.js';
import { relativeError } from '../support/signal.js';
import {
  anyScanner,
  between,
  K_UNIT,
  LIMITS,
  peak,
  scanWith,
  SEEDED,
  slews,
  sum,
  writtenGradients,
} from './support.js';

const DEG = Math.PI / 180;

/** What the written module does to spins at rest, by the Bloch equation. */
function profileOf(waves, positionsMm = [[0, 0, 0]], row = {}) {
  const scan = scanWith(makeRfModule('tipdown.mod', waves), {}, row);
  return pulseProfile(startseq(predownload(scan), 1, 0), positionsMm);
}

const flipDegOf = ({ my, mz }) => Math.atan2(my, mz) / DEG;

it('hard and sinc pulses turn the spins by their flip angle', () => {
  fc.assert(
    fc.property(between(0.5, 179), between(2, 8), (flipDeg, timeBandwidth) => {
      const hard = makeHardPulse({ flipDeg }, LIMITS);
      const sinc = makeSincPulse({ flipDeg, timeBandwidth, durationUs: 4000 }, LIMITS);
      for (const pulse of [hard, sinc]) expect(flipDegOf(profileOf(pulse)[0])).toBeCloseTo(flipDeg, 3);
      expect(hard.b1Gauss.length).toBe(Math.ceil(flipDeg / 360 / (4257.6 * 0.25 * 4e-6)));
    }),
    SEEDED,
  );
});

it('a Fermi pulse has its peak, and the area and energy of the closed forms', () => {
  const { b1Gauss } = makeFermiPulse({ peakGauss: 0.1, durationUs: 8000, edgeUs: 100 }, LIMITS);
  const widthUs = 8000 - 14 * 100;
  expect(peak(b1Gauss)).toBeCloseTo(0.1, 12);
  expect((4 * sum(b1Gauss)) / (0.1 * widthUs)).toBeCloseTo(1, 4);
  expect((4 * sum(b1Gauss.map((b1) => b1 * b1))) / (0.01 * (widthUs - 2 * 100))).toBeCloseTo(1, 4);
});

describe('slice selection', () => {
  const pulse = makeSincPulse({ flipDeg: 5, durationUs: 2000, timeBandwidth: 8 }, LIMITS);

  it('is half as strong at the edges, in phase across the slice, and moves with the frequency', () => {
    const selection = makeSliceSelection({ pulse, thicknessMm: 6, axis: 'y' }, LIMITS);
    const positions = [0, -3, 3, -6, 6].map((mm) => [0, 20 + mm, 0]);
    const profile = profileOf(selection, positions, { frequencyHz: 20 * selection.hzPerMm });
    [1, 0.5, 0.5, 0, 0].forEach((share, i) => {
      const { mx, my } = profile[i];
      expect(Math.hypot(mx, my - share * Math.sin(5 * DEG))).toBeLessThan(0.01 * Math.sin(5 * DEG));
    });
  });

  it('stays within the limits, and is balanced with a prephaser', () => {
    fc.assert(
      fc.property(anyScanner, between(4.1, 300), (scanner, thicknessMm) => {
        const selection = makeSliceSelection({ pulse, thicknessMm, prephase: true }, scanner);
        const [, , gz] = writtenGradients(makeRfModule('a.mod', selection), scanner);
        expect(peak(slews(gz))).toBeLessThanOrEqual(scanner.maxSlewTPerMPerS);
        expect(sum(gz) * K_UNIT).toBeCloseTo(0, 5);
      }),
      SEEDED,
    );
  });

  it('is symmetric without a rephaser', () => {
    const { gzMtPerM, centreUs } = makeSliceSelection({ pulse, thicknessMm: 5, rephase: false }, LIMITS);
    expect(centreUs).toBe(2 * gzMtPerM.length);
    expect(gzMtPerM.toReversed()).toEqual(gzMtPerM);
  });
});

/** A spiral inward in the plane, for a Gaussian pencil off the centre. */
const pencil = {
  durationUs: 6000,
  path(time: number) {
    const radius = 0.04 * Math.tanh(15 * time) ** 2 * (1 - time) * Math.tanh(20 * (1 - time));
    return [radius * Math.cos(20 * Math.PI * time), radius * Math.sin(20 * Math.PI * time), 0];
  },
  targets: Array.from({ length: 225 }, (_, i) => {
    const [x, y] = [12 * (i % 15) - 84, 12 * Math.floor(i / 15) - 84];
    return { positionMm: [x, y, 0], flipDeg: 5 * Math.exp(-((x - 24) ** 2 + (y + 12) ** 2) / (2 * 20 ** 2)) };
  }),
};

it('a tailored pulse excites its pattern along +y, with the error that it states', () => {
  const pulse = makeTailoredPulse(pencil, LIMITS);
  const profile = profileOf(
    pulse,
    pencil.targets.map(({ positionMm }) => positionMm),
  );
  const error = relativeError(
    profile.flatMap(({ mx, my }) => [mx, my]),
    pencil.targets.flatMap(({ flipDeg }) => [0, Math.sin(flipDeg * DEG)]),
  );
  expect(error).toBeLessThan(0.02);
  expect(error).toBeCloseTo(pulse.relativeError, 2);
});

it.each([
  [() => makeHardPulse({ flipDeg: 90, durationUs: 100 }, LIMITS), /needs 0\.5872 G.*\n.*about 236 µs/],
  [() => makeHardPulse({ flipDeg: 0 }, LIMITS), /flipDeg is 0/],
  [() => makeSincPulse({ flipDeg: 9, durationUs: 2.5 }, LIMITS), /durationUs is 2\.5/],
  [() => makeSincPulse({ flipDeg: 9, durationUs: 8 }, LIMITS), /timeBandwidth is 4/],
  [() => makeSincPulse({ flipDeg: 9, durationUs: 800, apodization: 1 }, LIMITS), /apodization is 1/],
  [() => makeFermiPulse({ peakGauss: 0.3, durationUs: 800 }, LIMITS), /limit is 0\.25/],
  [() => makeFermiPulse({ peakGauss: 0.1, durationUs: 800, edgeUs: 100 }, LIMITS), /at most 50 µs/],
  [
    () => makeSliceSelection({ pulse: makeHardPulse({ flipDeg: 9 }, LIMITS), thicknessMm: 5 }, LIMITS),
    /bandwidthHz/,
  ],
  [
    () =>
      makeSliceSelection(
        { pulse: makeSincPulse({ flipDeg: 9, durationUs: 800 }, LIMITS), thicknessMm: 1 },
        LIMITS,
      ),
    /the slice needs 117\.4 mT\/m/,
  ],
  [() => makeTailoredPulse({ ...pencil, durationUs: 2000 }, LIMITS), /times the slew rate/],
  [() => makeTailoredPulse({ ...pencil, path: () => [0, 0] }, LIMITS), /kz of path\(0\) is undefined/],
  [() => makeTailoredPulse({ ...pencil, targets: [] }, LIMITS), /no target has a flip angle/],
])('refuses a bad pulse: %$', (make, message) => expect(make).toThrow(message));
