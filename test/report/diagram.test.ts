import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { pnsByRow } from '../../src/checks/safety/pns.js';
import { predownload } from '../../src/interpreter/predownload.js';
import { ticksIn, timeAxis } from '../../src/report/diagram/axes.js';
import { BoxTree } from '../../src/report/diagram/box-tree.js';
import { CHANNEL, COLUMN_SIZE } from '../../src/report/diagram/envelope.js';
import { SvgPath } from '../../src/report/diagram/markup.js';
import { Timeline } from '../../src/report/diagram/timeline.js';
import { Tracer } from '../../src/report/diagram/traces.js';
import {
  angle,
  constant,
  daqModule,
  even,
  gradientModule,
  hardPulse,
  scanOf,
  trapezoid,
} from '../support/scans.js';
import { pointsOf } from './svg.js';

const SEEDED = { seed: 5, numRuns: 200 };

function tracerOf(scan, settings = {}) {
  const program = predownload(scan, settings);
  return new Tracer(new Timeline(program), pnsByRow(program));
}
const wholeScan = ({ timeline }) => ({ fromUs: 0, toUs: timeline.durationUs });
const most = (envelope, channel) =>
  Array.from(
    { length: envelope.length / COLUMN_SIZE },
    (_, i) => envelope[i * COLUMN_SIZE + CHANNEL[channel] + 1],
  );

describe('the box tree', () => {
  it('finds what a visit to every sample finds', () => {
    const sample = fc.oneof(fc.constant(0), fc.integer({ min: -32768, max: 32767 }));
    const points = fc.array(fc.tuple(sample, sample, sample), { minLength: 1, maxLength: 150, size: 'max' });
    const weight = fc.oneof(fc.constant(0), fc.integer({ min: -100, max: 100 }));
    const property = fc.property(
      points,
      fc.tuple(weight, weight, weight),
      fc.nat(),
      fc.nat(),
      (list, w, a, b) => {
        const from = a % list.length;
        const to = from + 1 + (b % (list.length - from));
        const tree = new BoxTree([0, 1, 2].map((axis) => Int16Array.from(list, (point) => point[axis])));
        const mixed = list.slice(from, to).map(([x, y, z]) => w[0] * x + w[1] * y + w[2] * z);
        expect(tree.largest(w, 0, 1, from, to, -Infinity)).toBeCloseTo(Math.max(...mixed), 6);
        expect(-tree.largest(w, 0, -1, from, to, -Infinity)).toBeCloseTo(Math.min(...mixed), 6);
      },
    );
    fc.assert(property, SEEDED);
  });
});

describe('traces', () => {
  it('are on the sequencer’s clock, in the diagram’s units, scaled and then rotated', () => {
    const modules = [hardPulse(90, 100), gradientModule({ gx: trapezoid(2, 10, 20) })];
    const rows = [
      { module: 1, transmitPhase: angle(1) },
      { module: 2, gx: even(0.5), rotation: angle(Math.PI / 2) },
    ];
    const tracer = tracerOf(scanOf(modules, rows));
    const { b1, phase, gx, gy } = tracer.trace(wholeScan(tracer), 800).pieces;
    // up4(224 + 94); the second row starts at up4(224 + 408 + 94 + 64 + 100).
    expect(b1[0].startUs).toBe(320);
    expect(gy[1].startUs).toBe(892 + 224);
    expect(b1[0].values[50]).toBeCloseTo(0.25 / (4257.6 * 400e-6), 6);
    expect(phase[0].values[50]).toBeCloseTo(1, 3);
    expect(phase[0].values[0]).toBeNaN();
    expect(gy[1].values[20]).toBeCloseTo(10, 2);
    expect(gx[1].values[20]).toBeCloseTo(0, 2);
  });

  it('keep a spike of one sample among 20,000 rows, in its place, at any zoom', () => {
    const quiet = { gx: trapezoid(0.5, 4, 8) };
    const spiked = { gx: constant(17, 0).with(9, 4) };
    const rows = Array.from({ length: 20_000 }, (_, i) => ({ waveform: i === 12_345 ? 2 : 1 }));
    const tracer = tracerOf(scanOf([gradientModule({ waveforms: [quiet, spiked] })], rows), {
      timing: 'ideal',
    });
    const spikeUs = (12_345 * 17 + 9.5) * 4;
    for (const spanUs of [1e6, 1e5, 1e4, 1e3, 100]) {
      const range = { fromUs: spikeUs - 0.703 * spanUs, toUs: spikeUs + 0.297 * spanUs };
      const peaks = most(tracer.trace(range, 500).envelope, 'gx');
      expect(Math.max(...peaks)).toBeCloseTo(40, 2);
      const columns = peaks.flatMap((peak, column) => (peak > 6 ? column : []));
      const halfWidth = 1.5 + (2 * 500) / spanUs;
      for (const column of columns) expect(Math.abs(column + 0.5 - 351.5)).toBeLessThanOrEqual(halfWidth);
    }
  });

  it('give the peak of a rotated circle, which no corner of its box has', () => {
    const turn = (wave) => Array.from({ length: 400 }, (_, i) => 3 * wave((2 * Math.PI * i) / 400));
    const rows = Array.from({ length: 300 }, () => ({ rotation: angle(Math.PI / 4) }));
    const tracer = tracerOf(scanOf([gradientModule({ gx: turn(Math.cos), gy: turn(Math.sin) })], rows));
    const peaks = tracer.peaks({ first: 1, last: 300 });
    expect([peaks.gx, peaks.gy, peaks.gz, peaks.b1].map((peak) => Math.abs(Number(peak.toFixed(2))))).toEqual(
      [30, 30, 0, 0],
    );
  });

  it('do not turn an hour’s wait into samples', () => {
    const tracer = tracerOf(
      scanOf([daqModule({ gx: trapezoid(1, 4, 8) })], [{ textra: 1.8e9 }, { textra: 1.8e9 }]),
    );
    const pieces = Object.values(tracer.trace(wholeScan(tracer), 800).pieces).flat();
    expect(pieces.reduce((sum, { values }) => sum + values.length, 0)).toBeLessThan(5000);
  });
});

describe('a polyline', () => {
  it('keeps only the corners of a trapezoid', () => {
    const line = new SvgPath();
    trapezoid(50, 100, 200).forEach((y, x) => line.add(x, y));
    expect(pointsOf(line.finish())).toEqual([
      [0, 0],
      [100, 50],
      [300, 50],
      [400, 0],
    ]);
  });

  it('passes within a fifth of a pixel of every point', () => {
    const steps = fc.array(fc.integer({ min: -30, max: 30 }), { minLength: 2, maxLength: 200, size: 'max' });
    const property = fc.property(steps, (list) => {
      let y = 0;
      const heights = list.map((step) => (y += step / 100));
      const line = new SvgPath();
      heights.forEach((height, x) => line.add(x, height));
      const kept = pointsOf(line.finish());
      heights.forEach((height, x) => {
        const next = Math.max(
          kept.findIndex(([keptX]) => keptX >= x),
          1,
        );
        const [[x0, y0], [x1, y1]] = kept.slice(next - 1);
        expect(Math.abs(y0 + ((y1 - y0) * (x - x0)) / (x1 - x0) - height)).toBeLessThan(0.2);
      });
    });
    fc.assert(property, SEEDED);
  });
});

describe('the time axis', () => {
  it('has round ticks', () => {
    expect(ticksIn(0, 37_532, 8)).toEqual([0, 5000, 10_000, 15_000, 20_000, 25_000, 30_000, 35_000]);
    expect(ticksIn(10.2, 13.4, 12, 1)).toEqual([11, 12, 13]);
  });

  it.each([
    [0, 1800e6, 'Time (s)', '0', '1500'],
    [0, 8000, 'Time (ms)', '0', '8'],
    [1234_567_002, 1234_567_042, 'Time after 1234.567 s (µs)', '10', '40'],
  ])('from %d to %d µs is "%s"', (fromUs, toUs, title, first, last) => {
    const axis = timeAxis({ fromUs, toUs }, 5);
    expect([axis.title, axis.ticks[0].text, axis.ticks.at(-1).text]).toEqual([title, first, last]);
  });
});
