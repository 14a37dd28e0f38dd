import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { progressLine } from '../../src/cli/running/progress.js';
import { launch, readPfile, until, viewScan, workFolder } from '../run/fixtures.js';
import { CLI, toppeSim } from '../support/cli.js';
import { fidScan } from '../support/scans.js';

const RUN = ['run', 'scan', '--phantom', 'spins.csv'];
const INPUTS = ['scan', 'spins.csv'];

test('takes the next free name, and prints a summary or JSON', async () => {
  const folder = await workFolder(viewScan(2));
  const { status, stdout, stderr } = toppeSim(RUN, folder);
  expect(status).toBe(0);
  expect(stdout).toMatch(/^Pfile +P00001\.7, .*32 samples × 2 views × 1 echo × 2 slices × 1 coil$/m);
  expect(stderr).not.toContain('\r');

  writeFileSync(join(folder, 'P00512.7'), '');
  const flags = ['--json', '--point-size', '4', '--gain', '1e12', '--coils', '2', '--date', '2018-11-21'];
  const second = toppeSim([...RUN, ...flags], folder);
  const pfile = { path: 'P00513.7', pointSize: 4, gain: 1e12, coils: 2, saturatedSamples: 2 * 2 * 32 };
  expect(JSON.parse(second.stdout)).toMatchObject({ ok: true, acquisitions: 2, pfile });
  expect(second.stderr).toContain('128 samples saturated');
  expect(readPfile(join(folder, 'P00513.7')).bytes.toString('latin1', 92, 101)).toBe('11/21/118');
});

test('writes the same bytes on 1, 2 and 5 threads', async () => {
  const folder = await workFolder(viewScan(20), 3000);
  const [one, ...others] = ['1', '2', '5'].map((threads) => {
    const flags = [
      '--threads',
      threads,
      '--coils',
      '3',
      '--noise',
      '0.1',
      '--out',
      'P.7',
      '--raw',
      'raw.npy',
    ];
    expect(toppeSim([...RUN, ...flags], folder).status).toBe(0);
    return Buffer.concat(['P.7', 'raw.npy'].map((name) => readFileSync(join(folder, name))));
  });
  expect(others.map((bytes) => bytes.equals(one))).toEqual([true, true]);
});

test('shards merge without the scan, with their flags as the defaults', async () => {
  const folder = await workFolder(viewScan(3));
  const flags = ['--noise', '0.1', '--seed', '9', '--no-reverse', '--gain', '500'];
  toppeSim([...RUN, ...flags, '--out', 'whole.7'], folder);
  toppeSim([...RUN, ...flags, '--quirks', '--shard', '0/1'], folder);
  for (const name of INPUTS) rmSync(join(folder, name), { recursive: true });
  expect(toppeSim(['merge', '0-of-1.shard', '--no-quirks', '--out', 'merged.7'], folder).status).toBe(0);
  expect(readFileSync(join(folder, 'merged.7')).equals(readFileSync(join(folder, 'whole.7')))).toBe(true);
});

describe('a failure gives one clear error, and leaves the earlier files alone', () => {
  const OUTPUTS = ['--out', 'P.7', '--raw', 'raw.npy'];
  async function prepared(scan = viewScan(2), spinCount = 5) {
    const folder = await workFolder(scan, spinCount);
    writeFileSync(join(folder, 'P.7'), 'earlier');
    return folder;
  }
  function expectFailure(folder: string, { status, stderr }: ReturnType<typeof launch>, words: RegExp) {
    expect(stderr).toMatch(words);
    expect(stderr.match(/error:/g)).toHaveLength(1);
    expect(stderr).not.toMatch(/^\s+at /m);
    expect(status).toBe(1);
    expect(readdirSync(folder)).toEqual(['P.7', ...INPUTS]);
    expect(readFileSync(join(folder, 'P.7'), 'utf8')).toBe('earlier');
  }
  const misspell = (path: string) => writeFileSync(path, readFileSync(path, 'utf8').replace('32766', 'full'));

  test.each<[string, (path: string) => void, RegExp]>([
    ['scan/readout.mod', (path) => rmSync(path), /readout\.mod/],
    ['scan/tipdown.mod', (path) => truncateSync(path, 300), /tipdown\.mod: error/],
    ['scan/scanloop.txt', misspell, /scanloop\.txt:4: error/],
    ['spins.csv', (path) => writeFileSync(path, '\n1,2', { flag: 'a' }), /spins\.csv:7: error/],
  ])('a bad %s', async (name, damage, words) => {
    const folder = await prepared();
    damage(join(folder, name));
    const result = toppeSim([...RUN, ...OUTPUTS, '--json'], folder);
    expectFailure(folder, result, words);
    expect(JSON.parse(result.stdout)).toMatchObject({ ok: false, diagnostics: [{ severity: 'error' }] });
  });

  test.each(['scan/scanloop.txt', 'scan/readout.mod', 'spins.csv'])('an output on %s', async (input) => {
    const folder = await prepared();
    expectFailure(folder, toppeSim([...RUN, '--out', input], folder), /is an input/);
  });

  test('a disk that fills up', async () => {
    const folder = await prepared(fidScan({ views: 300, samples: 1000 }));
    const limited = ['/bin/sh', '-c', 'ulimit -f 500; exec "$@"', 'sh', process.execPath, CLI];
    expectFailure(folder, launch([...limited, ...RUN, ...OUTPUTS], folder), /raw\.npy: error: cannot write/);
  });

  test('a worker that dies', async () => {
    const folder = await prepared(viewScan(20), 3000);
    const saboteur = 'data:text/javascript,process.on("worker", (worker) => worker.terminate())';
    const command = [process.execPath, '--import', saboteur, CLI, ...RUN, ...OUTPUTS, '--threads', '2'];
    expectFailure(folder, launch(command, folder), /a worker thread failed/);
    const { ok, diagnostics } = JSON.parse(launch([...command, '--json'], folder).stdout);
    expect([ok, diagnostics.at(-1).rule]).toEqual([false, 'worker-failed']);
  });

  test.each([
    ['SIGINT', 130],
    ['SIGTERM', 143],
  ] as const)('%s', async (signal, code) => {
    const folder = await prepared(fidScan({ views: 2000, samples: 4000 }), 3000);
    const child = spawn(process.execPath, [CLI, ...RUN, ...OUTPUTS, '--solver', 'reference'], {
      cwd: folder,
    });
    let stderr = '';
    child.stderr.on('data', (text) => (stderr += text));
    const closed = once(child, 'close');
    await until('it writes', () => readdirSync(folder).length > 3).finally(() => child.kill(signal));
    expect(await closed).toEqual([code, null]);
    expect(stderr).toContain('Interrupted');
    expect(readdirSync(folder)).toEqual(['P.7', ...INPUTS]);
    expect(readFileSync(join(folder, 'P.7'), 'utf8')).toBe('earlier');
  });
});

test.each([
  '--point-size 3',
  '--gain 0',
  '--date 2018-13-01',
  '--shard 2/2',
  '--shard 0/2 --raw x.npy',
  '--no-pfile --out P.7',
  'another-scan',
])('%s is bad usage', (flags) => {
  expect(toppeSim([...RUN, ...flags.split(' ')])).toMatchObject({ status: 2, stdout: '' });
});

test('the progress line tells the time left, and fits any terminal', () => {
  expect(progressLine('solving', 0.25, 30_000, 80)).toMatch(/^solving +█{10}░{30} +25 % +1 min 30 s left$/);
  expect(progressLine('solving', 0.25, 100, 80)).not.toContain('left');
  for (const columns of [5, 20, 40, 60]) {
    expect(progressLine('verifying', 0.001, 3_600_000, columns).length).toBeLessThan(columns);
  }
});
