import { expect, it } from 'vitest';
import { predownload } from '../../src/interpreter/predownload.js';
import { Timeline } from '../../src/report/diagram/timeline.js';
import { outlineOf } from '../../src/report/payload/outline.js';
import { KPaths } from '../../src/report/page/kspace-paths.js';
import { daqModule, hardPulse, scanOf, trapezoid } from '../support/scans.js';

/** In cycles/mm, for 1 G/cm over one sample. */
const K = 4257.6 * 4e-7;
const prephaser = trapezoid(-1, 10, 45);
const read = trapezoid(1, 10, 100);

it.each([
  ['a gradient echo', [...prephaser, ...read, ...prephaser], 1],
  ['both echoes of DESS', [...prephaser, ...read, ...trapezoid(3, 30, 80), ...read, ...prephaser], 2],
])('draws the plateau of %s through the centre', (_, gx, sweeps) => {
  const rows = Array.from({ length: 8 }, () => [{}, { module: 2, acquire: 1 }]).flat();
  const program = predownload(scanOf([hardPulse(30), daqModule({ gx: [...gx, 0, 0, 0] })], rows));
  const source = new KPaths(new Timeline(program), outlineOf(program));
  const paths = source.of(16).sweeps();
  expect(paths).toHaveLength(sweeps);
  for (const [[from], [to]] of paths) {
    expect(from).toBeCloseTo(-50.5 * K, 3);
    expect(to).toBeCloseTo(50.5 * K, 3);
  }
  expect(source.of(15)).toBeUndefined();
});
