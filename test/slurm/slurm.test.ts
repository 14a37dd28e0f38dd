import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { AWKWARD_NAME, launch, readNpy, readPfile, until, viewScan, workFolder } from '../run/fixtures.js';
import { CLI, scratch } from '../support/cli.js';
import { relativeError } from '../support/signal.js';
import { startCluster } from './cluster.js';

let cluster: Awaited<ReturnType<typeof startCluster>>;
beforeAll(async () => void (cluster = await startCluster()));
afterAll(() => cluster?.stop());

async function work(name: string) {
  const folder = await workFolder(viewScan(16), 2000, join(scratch(), name));
  const run = (stem: string, ...flags: string[]) => {
    const args = ['run', 'scan', '--phantom', 'spins.csv', '--coils', '2', '--noise', '0.5', '--json'];
    const outputs = ['--out', `${stem}.7`, '--raw', `${stem}.npy`];
    const { status, stdout, stderr } = launch(
      [process.execPath, CLI, ...args, ...outputs, ...flags],
      folder,
      cluster.env,
    );
    expect(status, stderr).toBe(0);
    return JSON.parse(stdout);
  };
  const expectSameAsUnsharded = () => {
    run('whole');
    const [raw, wholeRaw] = [name, 'whole'].map((stem) => readNpy(join(folder, `${stem}.npy`)).data);
    const [pfile, wholePfile] = [name, 'whole'].map((stem) => readPfile(join(folder, `${stem}.7`)).data);
    expect(relativeError(raw, wholeRaw)).toBeLessThan(1e-6);
    expect(pfile.length).toBe(wholePfile.length);
    expect(pfile.filter((value, i) => Math.abs(value - wholePfile[i]) > 1).length).toBe(0);
  };
  const submit = (...options: string[]) => run(name, '--slurm', '3', '--', ...options);
  return { folder, shards: join(folder, `${name}.7.shards`), run, submit, expectSameAsUnsharded };
}

test('the cluster listens on loopback alone', () => {
  const addresses = readFileSync('/proc/net/tcp', 'utf8')
    .split('\n')
    .map((line) => line.trim().split(/\s+/));
  const listening = addresses.filter((fields) => fields[3] === '0A').map((fields) => fields[1].split(':'));
  for (const port of cluster.ports) {
    const hosts = listening.filter(([, hex]) => parseInt(hex, 16) === port).map(([host]) => host);
    expect(hosts).toEqual(['0100007F']);
  }
});

test('a cancelled task is all that the next submission redoes, and the result is that of one run', async () => {
  const { folder, shards, submit, expectSameAsUnsharded } = await work(AWKWARD_NAME);
  const first = submit('--hold', '--comment=it is "mine"');
  expect(cluster.call('squeue', '--noheader', `--jobs=${first.mergeJob}`, '--format=%k')).toBe(
    'it is "mine"',
  );
  cluster.call('scancel', `${first.arrayJob}_1`);
  cluster.call('scontrol', 'release', first.mergeJob);
  cluster.call('scontrol', 'release', `${first.arrayJob}_0,${first.arrayJob}_2`);
  await cluster.drained();
  expect(existsSync(join(folder, `${AWKWARD_NAME}.7`))).toBe(false);
  const written = () => [0, 2].map((index) => statSync(join(shards, `${index}-of-3.shard`)).mtimeMs);
  const before = written();

  expect(submit()).toMatchObject({ done: [0, 2], submitted: [1] });
  await cluster.drained();
  expect(written()).toEqual(before);
  expectSameAsUnsharded();
  expect(readFileSync(join(shards, 'merge.log'), 'utf8')).toMatch(/^Pfile /m);
  expect(readdirSync(folder)).not.toContain('hit');
});

test('a submission while tasks still wait leaves them be, and replaces the pending merge', async () => {
  const { folder, shards, submit, expectSameAsUnsharded } = await work('back\\slash %j');
  const first = submit('--hold');
  cluster.call('scancel', `${first.arrayJob}_0`);
  const second = submit();
  expect(second).toMatchObject({ submitted: [0], underWay: [1, 2], cancelledJobs: [first.mergeJob] });
  await until(
    'the new task has ended',
    () => existsSync(join(shards, '0-of-3.shard')) && cluster.queue().length === 3,
  );
  expect(cluster.queue()).toContain(`${second.mergeJob} PENDING`);
  expect(readdirSync(folder).filter((name) => name.endsWith('.7'))).toEqual([]);

  cluster.call('scontrol', 'release', `${first.arrayJob}_1,${first.arrayJob}_2`);
  await cluster.drained();
  expectSameAsUnsharded();
});

test('more shards than MaxArraySize run one at a time under a throttle', async () => {
  const { run, expectSameAsUnsharded } = await work('throttled');
  expect(run('throttled', '--slurm', '5%1').arrayJobs).toHaveLength(2);
  let most = 0;
  await until('the queue is empty', () => {
    const jobs = cluster.queue();
    most = Math.max(most, jobs.filter((job) => job.endsWith('RUNNING')).length);
    return jobs.length === 0;
  });
  expect(most).toBe(1);
  expectSameAsUnsharded();
});
