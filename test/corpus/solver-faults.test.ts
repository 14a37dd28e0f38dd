import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readNpy } from '../../bench/inputs.js';
import { scratch, toppeSim } from '../support/cli.js';
import { corpusPath } from '../support/corpus.js';
import { relativeError } from '../support/signal.js';

const folder = scratch();
const fault = (...parts: string[]) => corpusPath('faults', 'solver', ...parts);

function run(scan: string, ...flags: string[]) {
  const raw = join(folder, 'out.npy');
  const { status, stdout } = toppeSim(['run', scan, ...flags, '--no-pfile', '--raw', raw, '--json']);
  expect(status).toBe(0);
  const { solver, diagnostics } = JSON.parse(stdout);
  const warned = diagnostics.some(({ rule }) => rule === 'not-converged');
  return { signal: readNpy(raw), estimate: solver.estimatedError, warned };
}

function against(name: string, ...flags: string[]) {
  const { signal, ...rest } = run(fault(name, 'scan.seq'), '--timing', 'ideal', ...flags);
  return { error: relativeError(signal, readNpy(fault(name, 'expected.npy'))), ...rest };
}

describe.each([0.01, 0.002])('at a tolerance of %f', (tolerance) => {
  test.each([
    'b1-map-pulse-train',
    'b1-map-smaller-tolerance-worse',
    'fast-solver-resonance',
    'oblique-tse',
    'single-plane-slab',
    'slice-detail-after-pilot',
    'slice-detail-builtin-brain',
    'slice-detail-no-pilot',
    't2-map-long-te',
    't2prime-fat-saturation',
  ])('%s', (name) => {
    const phantom = name.endsWith('brain') ? ['brain', '--voxel', '2'] : [fault(name, 'phantom.json')];
    const { error, estimate, warned } = against(name, '--tolerance', `${tolerance}`, '--phantom', ...phantom);
    console.info(
      `${name} at ${tolerance}: ${error.toExponential(1)}, estimated ${estimate.toExponential(1)}`,
    );
    if (!(warned && name.startsWith('t2prime'))) expect([error <= tolerance, warned]).toEqual([true, false]);
    expect(error).toBeLessThan(Math.max(2 * estimate, 1e-3));
  });

  test('a ball gives the same spin echo on a tilted grid, with no warning', () => {
    const scan = join(folder, `spin-echo-${tolerance}`);
    toppeSim(['example', 'spin-echo', '--out', scan]);
    const [straight, ...tilted] = ['straight', 't01', 'tilted'].map((name) =>
      run(scan, '--tolerance', `${tolerance}`, '--phantom', fault('oblique-false-alarm', `${name}.json`)),
    );
    for (const { signal, warned } of tilted) {
      expect(warned).toBe(false);
      expect(relativeError(signal, straight.signal)).toBeLessThan(tolerance);
    }
  });
});

test.each(['b1-map-pulse-train', 'fast-solver-resonance'])(
  '%s: fast point spins match the reference',
  (name) => {
    const [fast, reference] = [[], ['--solver', 'reference']].map((flags) =>
      run(fault(name, 'scan.seq'), '--timing', 'ideal', '--phantom', fault(name, 'spins.csv'), ...flags),
    );
    const error = relativeError(fast.signal, reference.signal);
    console.info(`${name}, point spins: ${error.toExponential(1)}`);
    expect(error).toBeLessThan(5e-4);
  },
);
