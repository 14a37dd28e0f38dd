import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { check, FULL_SCALE as FS, SCANNERS } from 'toppe-sim';
import { KERNEL } from '../../src/checks/safety/nerves.js';
import { pnsByRow, pnsCurve } from '../../src/checks/safety/pns.js';
import { predownload } from '../../src/interpreter/predownload.js';
import { rowClocksUs } from '../../src/interpreter/startseq.js';
import { directPns, expand, peakOf } from './direct.js';
import { flat, moduleOf, scanOf, trapezoid, withModule, zeros } from './planting.js';

const extra = (shape) => moduleOf('extra.mod', 'gradient', shape);
const found = (report, rule) => report.diagnostics.find((diagnostic) => diagnostic.rule === rule);
const rules = (report) => report.diagnostics.map(({ severity, rule }) => `${severity} ${rule}`);
const TURN_45 = FS / 4;

describe('gradient-limit', () => {
  const diagonal = extra({ gx: trapezoid(40, 400, 10), gy: trapezoid(40, 400, 10) });

  it('applies after scaling and rotation', () => {
    const report = check(
      withModule(diagonal, [{}, { rotation: TURN_45 }, { gx: FS / 2 + 1, rotation: TURN_45 }]),
    );
    expect(report.diagnostics).toMatchObject([{ rule: 'gradient-limit', line: 37, count: 1 }]);
    expect(report.diagnostics[0].message).toMatch(/56.57 mT\/m on y in row 34/);
  });

  it('and slew-limit are not tripped by the rounding of a design that is just at them', () => {
    const report = check(
      withModule(
        extra({ gx: trapezoid(50, 62.5, 10).map((_, i) => Math.min(0.8 * i, 0.8 * (134 - i), 50)) }),
      ),
    );
    expect(report.peakGradientMtPerM[0]).toBeCloseTo(50, 9);
    expect(report.peakSlewTPerMPerS[0]).toBeGreaterThan(200);
    expect(rules(report)).toEqual(['warning pns']);
  });
});

describe('slew-limit', () => {
  it('counts the rows that are too steep', () => {
    const report = check(withModule(extra({ gz: trapezoid(4.08, 5, 5) }), [{}, { gz: 30000 }, { gz: -FS }]));
    expect(report.diagnostics).toMatchObject([{ rule: 'slew-limit', count: 2, lines: [36, 38] }]);
    expect(report.peakSlewTPerMPerS[2]).toBeCloseTo(204, -0.3);
  });

  it('counts rows that repeat, after others that repeat within the limit', () => {
    const rows = [{ gz: 30000 }, { gz: 30000 }, {}, {}, {}];
    const report = check(withModule(extra({ gz: trapezoid(4.08, 5, 5) }), rows));
    expect(report.diagnostics).toMatchObject([{ rule: 'slew-limit', count: 3, lines: [38, 39, 40] }]);
  });
});

describe('gradient-ends', () => {
  const rising = (height) => trapezoid(height, 50, 9).slice(0, 60);

  it('is a warning for a step past the slew limit, and else a note', () => {
    expect(rules(check(withModule(extra({ gy: rising(5) }))))).toEqual([
      'warning slew-limit',
      'warning gradient-ends',
    ]);
    const { diagnostics } = check(withModule(extra({ gy: rising(0.5).toReversed() }), [{}, { gy: 0 }, {}]));
    expect(diagnostics).toMatchObject([
      { rule: 'gradient-ends', severity: 'note', file: 'extra.mod', count: 2 },
    ]);
    expect(diagnostics[0].message).toMatch(/row 33.*starts at 0.5.* on y/);
  });

  it('lets gradients run on inside a segment, and under ideal timing', () => {
    const modules = [
      moduleOf('up.mod', 'gradient', { gx: rising(10) }),
      moduleOf('down.mod', 'gradient', { gx: rising(10).toReversed() }),
    ];
    const scan = scanOf(
      modules,
      [
        { module: 1, segment: 1 },
        { module: 2, segment: 1 },
      ],
      6,
    );
    const joined = check({ ...scan, segments: [[1, 2]] });
    expect(rules(joined)).toEqual([]);
    expect(joined.peakSlewTPerMPerS[0]).toBeCloseTo(50, -0.3);
    expect(rules(check(scan, { timing: 'ideal' }))).toEqual([]);
    expect(rules(check(scan))).toContain('warning gradient-ends');
  });
});

describe('pns', () => {
  /** A ramp of slew s and length t peaks at 100·s·α/rheobase·t/(c + t). */
  const rampPercent = (slew, us, { alphaM, rheobaseTPerS, chronaxieUs }) =>
    (100 * slew * alphaM * us) / rheobaseTPerS / (chronaxieUs + us);
  const ramp = (height) =>
    extra({ gz: [...trapezoid(height, 75, 1).slice(0, 76), ...trapezoid(height, 900, 0).slice(900)] });

  it.each(Object.values(SCANNERS))('meets the closed form for a ramp on the $name', (scanner) => {
    const report = check(
      scanOf([ramp(30)], [{ module: 1, gz: 100 }, { module: 1, textra: 1e6 }, { module: 1 }], 4),
      { scanner },
    );
    expect(report.peakPnsPercent / rampPercent(100, 300, scanner)).toBeCloseTo(1, 3);
    expect(report.peakPnsRow).toBeGreaterThan(1);
  });

  it('warns above 80 %, and names the mode and the row', () => {
    const at = (percent) => {
      const height = (30 * percent) / rampPercent(100, 300, SCANNERS.mr750);
      return found(check(withModule(ramp(height), [{ gz: 0, textra: 1e6 }, {}])), 'pns');
    };
    expect(at(79.7)).toBeUndefined();
    expect(at(80.3)).toMatchObject({
      line: 37,
      count: 1,
      message: expect.stringMatching(/row 34.*normal mode/),
    });
    expect(at(100.3).message).toMatch(/first level's 100 %/);
  });

  it('has a kernel whose misfit varies by less than 1.4e-4', () => {
    const misfit = (x) =>
      KERNEL.reduce((sum, { weight, rate }) => sum + weight * Math.exp(-rate * x), -1 / (1 + x) ** 2);
    let variation = Math.abs(misfit(0));
    for (let x = 0, next = 1e-3; x < 1e6; x = next, next *= 1.002)
      variation += Math.abs(misfit(next) - misfit(x));
    expect(variation).toBeLessThan(1.4e-4);
  });
});

describe('against the scan expanded to samples', () => {
  const lobe = fc
    .tuple(fc.integer({ min: -45, max: 45 }), fc.integer({ min: 5, max: 70 }), fc.nat(30))
    .map((args) => trapezoid(...args));
  const swirl = fc
    .tuple(fc.integer({ min: 1, max: 45 }), fc.integer({ min: 15, max: 60 }))
    .map(([size, period]) => zeros(200).map((_, n) => size * (n / 200) * Math.sin(n / period + size)));
  const channel = fc.oneof(
    fc.constant([0]),
    fc.array(lobe, { minLength: 1, maxLength: 2 }).map((lobes) => lobes.flat()),
    swirl,
    fc.constant(flat(3, 4)),
  );
  const shape = fc.record({ gx: channel, gy: channel, gz: channel });
  const amplitude = fc.oneof(fc.constantFrom(0, FS), fc.integer({ min: -FS, max: FS }));
  const row = fc.record({
    module: fc.constantFrom(1, 2),
    gx: amplitude,
    gy: amplitude,
    gz: amplitude,
    matrix: fc.oneof(
      fc.constant([FS, 0, 0, 0, FS, 0, 0, 0, FS]),
      fc.array(amplitude, { minLength: 9, maxLength: 9 }),
    ),
    textra: fc.constantFrom(0, 0, 4, 400),
  });
  const programs = fc
    .tuple(
      shape,
      shape,
      fc.array(row, { minLength: 1, maxLength: 10, size: 'max' }),
      fc.constantFrom('guide', 'ideal'),
      fc.constantFrom('mr750', 'premier'),
    )
    .map(([a, b, rows, timing, scanner]) =>
      predownload(scanOf([extra(a), extra(b)], rows, 4), { timing, scanner }),
    );
  const holds = (test) => fc.assert(fc.property(programs, test), { seed: 4, numRuns: 80 });

  /** The count lies between those of the rows clearly over and nearly over. */
  function expectCount(report, rule, rows, series, limit, slack) {
    const over = (most) =>
      new Set(rows.filter((row, n) => row > 0 && series.some((values) => Math.abs(values[n]) > most))).size;
    expect(found(report, rule)?.count ?? 0).toBeGreaterThanOrEqual(over(limit + slack));
    expect(found(report, rule)?.count ?? 0).toBeLessThanOrEqual(over(limit - slack));
  }

  it('the peaks, the rms and the counts agree', () =>
    holds((program) => {
      const report = check(program.scan, program.settings);
      const { gradients, slews, rows } = expand(program);
      for (const axis of [0, 1, 2]) {
        const rms = Math.sqrt((gradients[axis].reduce((sum, g) => sum + g * g, 0) * 4) / 10e6);
        expect(report.peakGradientMtPerM[axis]).toBeCloseTo(peakOf(gradients[axis]), 3);
        expect(Math.abs(report.peakSlewTPerMPerS[axis] - peakOf(slews[axis]))).toBeLessThanOrEqual(
          2e-6 * peakOf(slews[axis]),
        );
        expect(report.rmsGradientMtPerM[axis]).toBeCloseTo(rms, 6);
      }
      expectCount(
        report,
        'gradient-limit',
        rows,
        gradients,
        program.settings.scanner.maxGradientMtPerM,
        0.03,
      );
      expectCount(report, 'slew-limit', rows, slews, 200, 5);
    }));

  it('PNS is the direct convolution, within the stated error', () =>
    holds((program) => {
      const { scanner } = program.settings;
      const report = check(program.scan, program.settings);
      const { gradients, slews, rows } = expand(program);
      const direct = directPns(slews, scanner);
      const stepPercent =
        (1e5 * Math.hypot(...gradients.map(peakOf)) * scanner.alphaM) /
        scanner.rheobaseTPerS /
        scanner.chronaxieUs;
      const error = 1.4e-4 * stepPercent + 1e-9;
      expect(Math.abs(report.peakPnsPercent - peakOf(direct))).toBeLessThan(error);
      const inRow = (row) => direct.filter((_, n) => rows[n] === row);
      if (report.peakPnsRow)
        expect(peakOf(inRow(report.peakPnsRow))).toBeGreaterThan(0.999 * peakOf(direct) - 2 * error);
      expectCount(report, 'pns', rows, [direct], 80, error);

      pnsByRow(program).forEach((peak, i) => {
        expect(peak).toBeLessThan(peakOf(inRow(i + 1)) + error);
        expect(peak).toBeGreaterThan(0.995 * peakOf(inRow(i + 1).subarray(0, -1)) - error);
      });
      const { rows: last } = program.scan.loop;
      const pieces = pnsCurve(program, rowClocksUs(program), Math.ceil(last / 2), last);
      expect(pieces).toHaveLength(last - Math.ceil(last / 2) + 1);
      for (const { startUs, percent } of pieces) {
        expect(
          peakOf(Float64Array.from(percent, (value, n) => value - direct[startUs / 4 + n])),
        ).toBeLessThan(error);
      }
    }));
});

it('the PNS curve does not expand a long wait', () => {
  const program = predownload(
    scanOf([extra({ gx: trapezoid(10, 20, 0) })], [{ module: 1, textra: 2e9 }, { module: 1 }]),
  );
  const [first, second] = pnsCurve(program, rowClocksUs(program), 1, 2);
  expect(first.percent.length).toBeLessThan(2000);
  expect(second.percent).toEqual(first.percent.subarray(0, second.percent.length));
});
