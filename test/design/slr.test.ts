import fc from 'fast-check';
import { expect, it } from 'vitest';
import { makeSliceSelection, makeSlrPulse } from 'toppe-sim';
import { between, K_UNIT, LIMITS, peak, SEEDED, sum } from './support.js';

const DEG = Math.PI / 180;

/** The Bloch equation, sample by sample: dM/dt = 2πγ·M × B. */
function played({ b1Gauss, gzMtPerM }, zMm: number, [mx, my, mz] = [0, 0, 1]) {
  gzMtPerM.forEach((g: number, i: number) => {
    const [x, z] = [4257.6 * 4e-6 * b1Gauss[i], K_UNIT * g * zMm];
    const turns = Math.hypot(x, z);
    if (turns === 0) return;
    const [nx, nz, cos, sin] = [
      x / turns,
      z / turns,
      Math.cos(2 * Math.PI * turns),
      Math.sin(2 * Math.PI * turns),
    ];
    const along = (1 - cos) * (mx * nx + mz * nz);
    [mx, my, mz] = [
      mx * cos + my * nz * sin + nx * along,
      my * cos + (mz * nx - mx * nz) * sin,
      mz * cos - my * nx * sin + nz * along,
    ];
  });
  return [mx, my, mz];
}

/** What survives crushers: the part of the result that goes with the conjugate of the start. */
function spinEcho(waves, zMm: number) {
  const [fromX, fromY] = [played(waves, zMm, [1, 0, 0]), played(waves, zMm, [0, 1, 0])];
  return [(fromX[0] - fromY[1]) / 2, (fromX[1] + fromY[0]) / 2];
}

const lostMz = (waves, zMm: number) => 1 - played(waves, zMm)[2];
const USES = {
  excitation: { flipDeg: 90, height: 1, at: (waves, zMm) => Math.hypot(...played(waves, zMm).slice(0, 2)) },
  refocusing: { flipDeg: 180, height: 1, at: (waves, zMm) => Math.hypot(...spinEcho(waves, zMm)) },
  inversion: { flipDeg: 180, height: 2, at: lostMz },
  saturation: { flipDeg: 90, height: 1, at: lostMz },
};
const span = (from: number, to: number, count: number) =>
  Array.from({ length: count + 1 }, (_, i) => from + ((to - from) * i) / count);

/** The ripples as multiples of those asked for, the transition in cycles, and the profile at the edge of a 10 mm slice. */
function measure(design) {
  const { flipDeg, height, at } = USES[design.use];
  const { timeBandwidth, passRipple = 0.01, stopRipple = 0.01 } = design;
  const pulse = makeSlrPulse({ flipDeg, durationUs: 2000, ...design }, { ...LIMITS, maxB1Gauss: 3 });
  const waves = makeSliceSelection({ pulse, thicknessMm: 10 }, LIMITS);
  const [passMm, stopMm] = [pulse.passbandHz, pulse.stopbandHz].map((hz) => hz / 2 / waves.hzPerMm);
  return {
    pass: peak(span(0, passMm, 40).map((mm) => at(waves, mm) - height)) / passRipple,
    stop: peak(span(stopMm, stopMm + 100 / timeBandwidth, 80).map((mm) => at(waves, mm))) / stopRipple,
    transition: ((stopMm - passMm) * timeBandwidth) / 10,
    aroundEdge: [4.95, 5.05].map((mm) => at(waves, mm) / height),
  };
}

it.each(Object.keys(USES))('a pulse for %s keeps its ripples and its thickness', (use) => {
  const phase = fc.constantFrom('linear', 'minimum', 'maximum');
  const ripple = between(0.002, 0.05);
  fc.assert(
    fc.property(
      fc.record({ phase, timeBandwidth: between(4, 12), passRipple: ripple, stopRipple: ripple }),
      (design) => {
        const { pass, stop, transition, aroundEdge } = measure({ use, ...design });
        expect(Math.max(pass, stop)).toBeLessThan(2);
        expect(transition).toBeLessThan(3);
        expect(aroundEdge[0]).toBeGreaterThan(0.5);
        expect(aroundEdge[1]).toBeLessThan(0.5);
      },
    ),
    { ...SEEDED, numRuns: 4 },
  );
});

it("has a transition near the paper's D∞, and a narrower one at minimum phase", () => {
  // For a 90° excitation with ripples of 1 %, β has δ1 = √0.005 and δ2 = 0.01/√2, and D∞ is 1.46.
  const [linear, minimum] = ['linear', 'minimum'].map((phase) =>
    measure({ use: 'excitation', timeBandwidth: 8, phase }),
  );
  expect(linear.transition / 1.46).toBeLessThan(1.15);
  expect(minimum.transition).toBeLessThan(0.9 * linear.transition);
});

it.each(['linear', 'minimum', 'maximum'])(
  'is rephased for the most signal at 90°, with %s phase',
  (phase) => {
    const pulse = makeSlrPulse(
      { use: 'excitation', flipDeg: 90, durationUs: 2400, timeBandwidth: 8, phase },
      LIMITS,
    );
    const signal = (shiftUs: number) => {
      const waves = makeSliceSelection(
        { pulse: { ...pulse, centreUs: pulse.centreUs + shiftUs }, thicknessMm: 10 },
        LIMITS,
      );
      return sum(span(-10, 10, 100).map((mm) => played(waves, mm)[1])) / 50;
    };
    expect(signal(0)).toBeGreaterThan(Math.max(signal(-8), signal(8)));
    expect(signal(0)).toBeGreaterThan(phase === 'linear' ? 0.98 : 0.85);
    expect(Math.round((3 * pulse.centreUs) / 2400 - 0.5)).toBe({ maximum: 0, linear: 1, minimum: 2 }[phase]);
    expect(sum(pulse.b1Gauss) * 360 * 4257.6 * 4e-6).toBeCloseTo(90, 9);
  },
);

it.each(['linear', 'minimum'])('refocuses the middle of its slice in phase, with %s phase', (phase) => {
  const pulse = makeSlrPulse(
    { use: 'refocusing', flipDeg: 180, durationUs: 4000, timeBandwidth: 4, phase },
    LIMITS,
  );
  const waves = makeSliceSelection({ pulse, thicknessMm: 10 }, LIMITS);
  expect(spinEcho(waves, 1)[0]).toBeGreaterThan(Math.cos(15 * DEG));
});

it('is refused past the B1 limit, with the shortest duration that fits', () => {
  const make = (durationUs: number) =>
    makeSlrPulse({ use: 'inversion', flipDeg: 180, durationUs, timeBandwidth: 4 }, LIMITS);
  let shortestUs = 0;
  try {
    make(1000);
  } catch (error) {
    shortestUs = Number(/lengthen it to (\d+) µs/.exec(error.message)[1]);
  }
  expect(peak(make(shortestUs).b1Gauss)).toBeLessThanOrEqual(0.25);
  expect(() => make(shortestUs - 4)).toThrow(`${shortestUs} µs, the shortest`);
});

it.each([
  [{ use: 'se' }, /use is "se"\s.*\n.*excitation, refocusing/],
  [{ phase: 'min' }, /linear, minimum, maximum/],
  [{ flipDeg: 180 }, /up to 135 for excitation/],
  [{ passRipple: 1 }, /0\.01 is 1 %/],
  [{ timeBandwidth: undefined }, /timeBandwidth is undefined/],
  [{ flipDeg: 1, durationUs: 100 }, /too few samples.*\n.*256 µs/],
  [{ timeBandwidth: 2, stopRipple: 0.001, passRipple: 0.001 }, /no pulse with a timeBandwidth of 2/],
])('refuses %j', (fields, message) => {
  const design = { use: 'excitation', flipDeg: 90, durationUs: 2000, timeBandwidth: 4, ...fields };
  expect(() => makeSlrPulse(design, LIMITS)).toThrow(message);
});
