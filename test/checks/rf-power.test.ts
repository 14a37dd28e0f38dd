import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { check, FULL_SCALE as FS, SCANNERS } from 'toppe-sim';
import { SlidingWindow } from '../../src/checks/safety/sliding-window.js';
import { flat, moduleOf, scanOf, withModule } from './planting.js';

/** Bursts of pulses of 1 ms at 0.25 G, each burst [seconds, TR in ms]. */
function bursts(parts, settings = {}) {
  const rows = parts.flatMap(([seconds, trMs]) =>
    Array(Math.round((seconds * 1000) / trMs)).fill({ module: 1, textra: trMs * 1000 - 1008 }),
  );
  const scan = scanOf([moduleOf('hard.mod', 'rf', { rf: flat(0.25, 250) })], rows, 4);
  return check(scan, { timing: 'ideal', ...settings });
}

const sarAt = (trMs) => ((0.25 ** 2 / trMs) * 6.2) / 7.715e-4;
const sar = ({ diagnostics }) =>
  diagnostics.map(({ rule, severity, message }) => `${rule} ${severity}: ${message}`);

describe('sar', () => {
  it('is the mean of B1² over the worst windows', () => {
    const report = bursts([
      [100, 1000],
      [20, 100],
      [400, 1000],
    ]);
    expect(report.b1RmsGauss.tenSeconds).toBeCloseTo(0.25 * Math.sqrt(1 / 100), 9);
    expect(report.b1RmsGauss.sixMinutes).toBeCloseTo(0.25 * Math.sqrt((200 + 340) / 360e3), 9);
    expect(report.sarWPerKg.tenSeconds).toBeCloseTo(sarAt(100), 6);
    expect(report.sarWPerKg.wholeScan).toBeCloseTo(sarAt(520e3 / 700), 6);
    expect(sar(report)).toEqual([]);
  });

  it('warns of 10 s above 6.4 W/kg, and says when', () => {
    expect(
      sar(
        bursts([
          [400, 1000],
          [20, 80],
        ]),
      ),
    ).toEqual([]);
    expect(
      sar(
        bursts([
          [400, 1000],
          [20, 50],
        ]),
      ),
    ).toEqual([expect.stringMatching(/^sar warning.* 10 W\/kg over the 10 s from 6 min 40 s/)]);
  });

  it('warns of 6 min above 3.2 W/kg', () => {
    expect(sar(bursts([[400, 160]]))).toEqual([]);
    expect(sar(bursts([[400, 150]]))).toEqual([
      expect.stringMatching(/^sar warning.*3.35 W\/kg over the 6 min/),
    ]);
  });

  it('takes a short scan by its energy, and notes what repeating it would do', () => {
    const report = bursts([[2, 50]]);
    expect(report.sarWPerKg.tenSeconds).toBeCloseTo(sarAt(50) / 5, 6);
    expect(sar(report)).toEqual([expect.stringMatching(/^sar note.* 10 W\/kg while the scan runs/)]);
    expect(sar(bursts([[2, 10]]))).toEqual([expect.stringMatching(/^sar warning/)]);
  });

  it('goes with the square of the field', () => {
    const report = bursts([[20, 100]], { scanner: { ...SCANNERS.mr750, fieldTesla: 1.5 } });
    expect(report.sarWPerKg.tenSeconds).toBeCloseTo(sarAt(100) / 4, 6);
  });
});

describe('b1-limit', () => {
  it('applies to the pulse as played, inside its window', () => {
    const strong = moduleOf('strong.mod', 'rf', { rf: [0, 0.1, 0.25, 0] });
    strong.mod.b1MaxGauss = 0.5;
    const scan = withModule(strong, [{ rho: FS / 2 + 1 }, { rho: -20000 }], 4);
    expect(check(scan).diagnostics).toMatchObject([
      { rule: 'scale-mismatch' },
      { rule: 'b1-limit', line: 37, count: 1 },
    ]);
    expect(check(scan).peakB1Gauss).toBeCloseTo((0.5 * 20000) / FS, 9);
    strong.mod.intParams = [0, 2];
    expect(check(scan).diagnostics).toMatchObject([{ rule: 'scale-mismatch' }]);
  });
});

it('a sliding window finds the fullest of all windows', () => {
  const spans = fc.array(fc.tuple(fc.nat(6), fc.integer({ min: 1, max: 9 }), fc.nat(20)), {
    maxLength: 300,
    size: 'max',
  });
  const property = fc.property(
    spans,
    fc.oneof(fc.integer({ min: 1, max: 12 }), fc.integer({ min: 1, max: 900 })),
    (all, length) => {
      const window = new SlidingWindow(length, 1);
      const density = [];
      for (const [gap, width, height] of all) {
        density.push(...flat(0, gap), ...flat(height, width));
        window.add(density.length - width, density.length, Float64Array.of(width * height));
      }
      let [sum, most] = [0, 0];
      density.forEach((value, i) => (most = Math.max(most, (sum += value - (density[i - length] ?? 0)))));
      expect(window.most[0]).toBeCloseTo(most, 6);
    },
  );
  fc.assert(property, { seed: 4, numRuns: 200 });
});
