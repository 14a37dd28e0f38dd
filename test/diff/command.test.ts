import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { saveScan } from 'toppe-sim';
import { beforeAll, expect, it } from 'vitest';
import { plainTrs, trScan } from '../export/support.js';
import { scratch, toppeSim } from '../support/cli.js';

const folder = scratch();
const command = (line: string) => toppeSim(line.split(' '), folder);

beforeAll(async () => {
  await saveScan(trScan(plainTrs(4)), join(folder, 'old'));
  await saveScan(trScan(plainTrs(4).with(1, [{ textra: 20 }, {}])), join(folder, 'new'));
});

it.each([
  ['', 'ideal'],
  [' --timing pge2', 'pge2'],
])('convert%s writes a file that diff plays under its own timing', (flags, timing) => {
  expect(command(`convert old --out ${timing}.seq${flags}`).stdout).toMatch(/^Wrote .*4 acquisitions/);
  const { status, stdout } = command(`diff old ${timing}.seq --json`);
  expect([status, JSON.parse(stdout)]).toMatchObject([0, { same: true, timings: { a: 'guide', b: timing } }]);
});

it('diff exits 1 with the first difference, the kinds and their effects, unless they are tolerated', () => {
  const { status, stdout } = command('diff old new');
  expect(status).toBe(1);
  expect(stdout).toMatch(
    /in row 3 \(scanloop.txt:6\) of a[^]*20 µs later in b[^]*timing +1 row[^]*TR .* becomes/,
  );
  expect(command('diff old new --time-tolerance 20').status).toBe(0);
});

it.each([
  ['diff old missing', { same: false }],
  ['convert missing --out a.seq', {}],
])('%s --json gives the diagnostics of the scan that it cannot read', (line, rest) => {
  const { status, stdout } = command(`${line} --json`);
  expect([status, JSON.parse(stdout)]).toMatchObject([
    1,
    { ...rest, diagnostics: [{ rule: 'file-missing' }] },
  ]);
});

it('convert says where a TOPPE scan can go', () => {
  const { status, stderr } = command('convert old --out folder');
  expect([status, existsSync(join(folder, 'folder'))]).toEqual([2, false]);
  expect(stderr).toContain('a name that ends in .seq');
});
