import { existsSync, mkdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { indexRanges, logPattern } from '../../src/run/slurm/script.js';
import { AWKWARD_NAME, launch, readNpy, viewScan, workFolder } from '../run/fixtures.js';
import { CLI, scratch, toppeSim } from '../support/cli.js';
import { relativeError } from '../support/signal.js';

/** Each notes its arguments, and then does as little as it can. They are all that is on the PATH. */
const MOCKS = {
  sbatch: 'read -r id < "$PATH/id"; echo $((id + 1)) > "$PATH/id"; echo "$id"',
  squeue: 'for last; do :; done; [ ! -f "$PATH/${last#*=}" ] || /bin/cat "$PATH/${last#*=}"',
  scancel: '',
};

async function mockCluster(name = 'work') {
  const [bin, folder] = [scratch(), await workFolder(viewScan(3), 40, join(scratch(), name))];
  const mock = (command: string, body: string) => {
    const note = `printf '%s\\0' ${command} "$@" '' >> "$PATH/calls"`;
    writeFileSync(join(bin, command), `#!/bin/sh\n${note}\n${body}\n`, { mode: 0o755 });
  };
  for (const [command, body] of Object.entries(MOCKS)) mock(command, body);
  writeFileSync(join(bin, 'id'), '100\n');
  const submit = (...flags: string[]) => {
    writeFileSync(join(bin, 'calls'), '');
    const args = ['run', 'scan', '--phantom', 'spins.csv', '--out', `${name}.7`, '--slurm', '3', ...flags];
    const result = launch([process.execPath, CLI, ...args], folder, { PATH: bin });
    const calls = readFileSync(join(bin, 'calls'), 'utf8')
      .split('\0\0')
      .map((call) => call.split('\0'));
    const callsOf = (command: string) =>
      calls.filter(([first]) => first === command).map((call) => call.slice(1));
    return { ...result, sbatch: callsOf('sbatch'), scancel: callsOf('scancel') };
  };
  const script = (job: string) => join(folder, `${name}.7.shards`, `${job}.sh`);
  const play = (job: string, task = '') =>
    launch(['/bin/sh', script(job)], bin, { SLURM_ARRAY_TASK_ID: task });
  const queue = (id: number, job: string, tasks: (number | string)[]) =>
    writeFileSync(join(bin, String(id)), tasks.map((task) => `task ${task} of ${script(job)}\n`).join(''));
  return { bin, folder, mock, submit, script, play, queue };
}

test("submits an array and a dependent merge with the user's options, and paths stay text", async () => {
  const { folder, submit, script, play } = await mockCluster(AWKWARD_NAME);
  const shared = ['--noise', '0.1', '--cv', 'timessi=200', '--coils', '2'];
  const own = ['--sbatch', '-p short', '--sbatch', '--comment=a b', '--', '--time', '5'];
  const { status, sbatch } = submit('--raw', `${AWKWARD_NAME}.npy`, ...shared, ...own);
  expect(status).toBe(0);
  const passed = ['-p', 'short', '--comment=a b', '--time', '5'];
  expect(sbatch.map((args) => args.slice(args.indexOf('-p')))).toEqual([
    [...passed, '--array=0-2', script('shard')],
    [...passed, '--dependency=afterok:100', '--kill-on-invalid-dep=yes', script('merge')],
  ]);
  expect(readFileSync(script('shard'), 'utf8')).not.toMatch(/^#SBATCH|\r\n/m);

  for (const task of ['0', '1', '2']) expect(play('shard', task).status).toBe(0);
  expect(play('merge').status).toBe(0);
  toppeSim(['run', 'scan', '--phantom', 'spins.csv', '--raw', 'whole.npy', ...shared], folder);
  const [merged, whole] = [AWKWARD_NAME, 'whole'].map((name) => readNpy(join(folder, `${name}.npy`)).data);
  expect(relativeError(merged, whole)).toBeLessThan(1e-6);
  expect(existsSync(join(folder, 'hit'))).toBe(false);

  const remerge = submit('--noise', '0.2', ...shared.slice(2));
  expect(remerge.sbatch).toHaveLength(1);
  expect(remerge.sbatch[0].join(' ')).not.toMatch(/--array|--dependency/);
});

test('again, it redoes only what is neither whole nor under way, and replaces what is outdated', async () => {
  const { folder, submit, play, queue } = await mockCluster();
  submit();
  play('shard', '0');
  queue(100, 'shard', [2]);
  queue(101, 'merge', ['N/A']);
  const resumed = submit('--json');
  expect(JSON.parse(resumed.stdout)).toMatchObject({ done: [0], submitted: [1], underWay: [2] });
  expect(resumed.scancel).toEqual([['101']]);
  expect(resumed.sbatch[0]).toContain('--array=1');
  expect(resumed.sbatch[1]).toContain('--dependency=afterany:100,afterok:102');

  // Job 103 is now someone else's.
  queue(103, 'other', ['N/A']);
  truncateSync(join(folder, 'work.7.shards', '0-of-3.shard'), 100);
  play('shard', '1');
  expect(submit()).toMatchObject({
    scancel: [],
    sbatch: [expect.arrayContaining(['--array=0']), expect.anything()],
  });

  const changed = submit('--coils', '2');
  expect(changed.scancel).toEqual([['100']]);
  expect(changed.sbatch[0]).toContain('--array=0-2');
});

test('more shards than an array holds go into several, and a throttle holds over all', async () => {
  const { folder, mock, submit, play, queue } = await mockCluster();
  mock('scontrol', 'echo "MaxArraySize            = 2"');
  const ours = ({ sbatch }) =>
    sbatch.map((args) => args.filter((word) => /^--(array|dependency)/.test(word)));
  expect(ours(submit('--slurm', '5%3'))).toEqual([
    ['--array=0-1%3'],
    ['--array=0-1%3', '--dependency=afterany:100'],
    ['--array=0%3', '--dependency=afterany:100:101'],
    ['--dependency=afterok:100,afterok:101,afterok:102'],
  ]);
  play('shard-2', '1');
  expect(existsSync(join(folder, 'work.7.shards', '3-of-5.shard'))).toBe(true);
  queue(102, 'shard-4', [0]);
  mock('scontrol', 'echo "SchedulerParameters = defer,max_array_tasks=3"');
  const again = submit('--slurm', '5', '--json', '--', '--array', '%1');
  expect(JSON.parse(again.stdout)).toMatchObject({ done: [3], underWay: [4], submitted: [0, 1, 2] });
  expect(ours(again)[0]).toEqual(['--array=0-2%1', '--dependency=afterany:102']);
  expect(submit('--slurm', '5%0').status).toBe(2);
});

test('submits nothing that is bound to fail, and passes on what Slurm says', async () => {
  const { bin, folder, mock, submit } = await mockCluster();
  mkdirSync(join(folder, 'taken.npy'));
  expect(submit('--raw', 'taken.npy')).toMatchObject({ status: 1, sbatch: [] });
  expect(submit('--', '--array=0-9')).toMatchObject({ status: 2, sbatch: [] });

  submit();
  mock('squeue', 'echo no controller >&2; exit 1');
  expect(submit()).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/warning: job 100 .*no controller/),
  });
  mock('sbatch', 'echo invalid partition >&2; exit 1');
  expect(submit()).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('sbatch failed: invalid partition'),
  });
  rmSync(join(bin, 'sbatch'));
  expect(submit()).toMatchObject({ status: 1, stderr: expect.stringContaining('sbatch is not on the PATH') });
});

test('indices and log names are written as sbatch reads them', () => {
  expect(indexRanges([0, 1, 2, 5, 7, 8])).toBe('0-2,5,7-8');
  expect(logPattern('/a%j', 'shard', true)).toBe('/a%%j/shard-%a.log');
  expect(logPattern('/a\\%j', 'shard', true)).toBe('/a\\\\%j/shard.log');
});

test("two runs that name no output leave each other's jobs alone", async () => {
  const { bin, folder } = await mockCluster();
  const [one, two] = ['1', '2'].map((coils) => {
    const args = ['run', 'scan', '--phantom', 'spins.csv', '--coils', coils, '--slurm', '2', '--json'];
    return JSON.parse(launch([process.execPath, CLI, ...args], folder, { PATH: bin }).stdout).folder;
  });
  expect(one).toMatch(/^toppe-sim-\w{12}\.shards$/);
  expect(two).not.toBe(one);
});
