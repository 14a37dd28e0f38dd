import { readdirSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { scratch, toppeSim } from '../support/cli.js';

let folder: string;
beforeAll(() => {
  folder = scratch();
  toppeSim(['example', 'spin-warp', '--out', 'scan'], folder);
});
const bench = (...flags: string[]) => toppeSim(['bench', 'scan', '--phantom', 'sphere', ...flags], folder);

test('gives each stage with its rates, compares one thread with all, and leaves no file', () => {
  const { status, stdout } = bench('--threads', '2', '--json');
  const { rows, durationUs, stages, speedUp } = JSON.parse(stdout);
  expect([status, rows, durationUs]).toEqual([0, 768, 256 * 30_000]);
  expect(stages.map(({ stage }) => stage)).toEqual([
    'read the scan',
    'interpret',
    'check',
    'make the phantom',
    'solve, 2 threads',
    'write the Pfile',
    'all of the above',
    'solve, 1 thread',
  ]);
  for (const { seconds, rowsPerSecond, timesScanner } of stages) {
    expect(seconds * rowsPerSecond).toBeCloseTo(768);
    expect(seconds * timesScanner).toBeCloseTo(7.68);
  }
  expect(stages[6].seconds).toBeCloseTo(stages.slice(0, 6).reduce((sum, { seconds }) => sum + seconds, 0));
  expect(speedUp).toBeCloseTo(stages[7].seconds / stages[4].seconds);
  expect(readdirSync(folder)).toEqual(['scan']);
});

test('prints a table, and with --no-scaling solves once', () => {
  const { stdout } = bench('--threads', '2', '--no-scaling');
  expect(stdout).toMatch(/^768 rows, 7\.68 s on the scanner, on the phantom "sphere"/);
  expect(stdout.match(/^solve, .*/gm)).toHaveLength(1);
});

test('refuses a scan that is not there', () => {
  const { status, stderr } = toppeSim(['bench', 'absent'], folder);
  expect([status, stderr]).toEqual([1, expect.stringContaining('file-missing')]);
});
