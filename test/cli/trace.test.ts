import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { play, saveScan } from 'toppe-sim';
import { expect, it } from 'vitest';
import { CLI, scratch, toppeSim } from '../support/cli.js';
import { fidScan } from '../support/scans.js';

async function saved(scan = fidScan()) {
  const folder = scratch();
  await saveScan(scan, folder);
  return folder;
}

it('prints the events of the rows asked for', async () => {
  const { status, stdout, stderr } = toppeSim(['trace', await saved(), '--rows', '2:2']);
  expect([status, stderr]).toEqual([0, '']);
  const lines = stdout
    .trim()
    .split('\n')
    .map((line) => line.trim().replace(/ +/g, ' '));
  // The pulse is 102 samples: 224 + 408 + 94 + 64 + 100 rounds up to 892.
  expect(lines.slice(4)).toEqual([
    '892 2 loaddab slice=1 echo=0 view=1 mode=store',
    '892 2 startseq durationUs=744 module=2 waveform=1 textraUs=0',
    '1116 2 gradient durationUs=256 amplitudes=[1 1 1] rotation=[1 0 0 0 1 0 0 0 1]',
    '1216 2 daq durationUs=256 samples=64 mode=store phaseRad=0 frequencyHz=0',
  ]);
});

it('prints JSON under the settings given, and warnings apart from it', async () => {
  const scan = fidScan({ views: 200 });
  const folder = await saved(scan);
  appendFileSync(join(folder, 'scanloop.txt'), 'one more line\n');
  const { stdout, stderr } = toppeSim([
    'trace',
    folder,
    '--json',
    '--timing',
    'toolbox',
    '--cv',
    'timessi=0',
    '--cv',
    'daqdel=8',
  ]);
  expect(JSON.parse(stdout)).toEqual([...play(scan, { timing: 'toolbox', cvs: { timessi: 0, daqdel: 8 } })]);
  expect(stderr).toContain('[row-count]');
});

it.each([
  ['--rows', '3:2'],
  ['--timing', 'fast'],
  ['--cv', 'ssi=4'],
])('exits with 2 for %s %s', (...flags) => {
  const { status, stdout, stderr } = toppeSim(['trace', 'scan', ...flags]);
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toContain(flags[0]);
});

it('exits with 1 and one error for rows past the end, or a truncated file', async () => {
  const folder = await saved();
  expect(toppeSim(['trace', folder, '--rows', '5:'])).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining('from 1 to 4'),
  });
  truncateSync(join(folder, 'readout.mod'), 600);
  const { status, stdout, stderr } = toppeSim(['trace', folder]);
  expect([status, stdout]).toEqual([1, '']);
  expect(stderr).toMatch(/^readout.mod: error: the file is truncated.*\n {2}fix: .*\n$/);
});

it('ends quietly when its reader does', async () => {
  const child = spawn(process.execPath, [CLI, 'trace', await saved(fidScan({ views: 5000 }))]);
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  child.stdout.once('data', () => child.stdout.destroy());
  const [status] = await once(child, 'close');
  expect([status, stderr]).toEqual([0, '']);
});
