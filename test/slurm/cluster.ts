// A single-node Slurm of the test's own: its configuration, key and state lie in one folder, and it listens on loopback.
import { execFileSync, spawn, type ChildProcess } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { hostname, tmpdir } from 'node:os';
import { join } from 'node:path';
import { until } from '../run/fixtures.js';

async function freePorts(count: number) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

/** Slurm binds to the address of the host's name. Where that is not loopback, its daemons get a name of their own. */
function onLoopback(command: string[]) {
  const lines = readFileSync('/etc/hosts', 'utf8').split('\n');
  const address = lines.map((line) => line.split(/\s+/)).find((words) => words.includes(hostname()))?.[0];
  if (address === '127.0.0.1') return command;
  return ['unshare', '--uts', 'sh', '-c', 'hostname localhost && exec "$@"', 'sh', ...command];
}

const configuration = (folder: string, host: string, [controllerPort, nodePort]: number[]) => `
ClusterName=test
SlurmctldHost=${host}(127.0.0.1)
SlurmctldPort=${controllerPort}
SlurmdPort=${nodePort}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=${folder}/munge.socket
StateSaveLocation=${folder}/state
SlurmdSpoolDir=${folder}/spool
SlurmctldPidFile=${folder}/slurmctld.pid
SlurmdPidFile=${folder}/slurmd.pid
SlurmctldLogFile=${folder}/slurmctld.log
SlurmdLogFile=${folder}/slurmd.log
PlugStackConfig=${folder}/plugstack.conf
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
MaxArraySize=3
NodeName=node NodeHostname=${host} NodeAddr=127.0.0.1 CPUs=2
PartitionName=main Nodes=node Default=YES State=UP
`;

export async function startCluster() {
  if (process.getuid?.() !== 0 || !existsSync('/usr/sbin/slurmctld') || !existsSync('/usr/sbin/munged')) {
    throw new Error("This suite needs root, and Debian's slurm-wlm and munge.");
  }
  const folder = mkdtempSync(join(tmpdir(), 'toppe-sim-slurm-'));
  // munged wants its socket's folder open to all.
  chmodSync(folder, 0o755);
  for (const name of ['state', 'spool']) mkdirSync(join(folder, name));
  writeFileSync(join(folder, 'munge.key'), randomBytes(128), { mode: 0o600 });
  const ports = await freePorts(2);
  const host = onLoopback([]).length === 0 ? hostname().split('.')[0] : 'localhost';
  writeFileSync(join(folder, 'slurm.conf'), configuration(folder, host, ports));

  // Nothing of a real cluster's settings may reach the commands.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(SLURM|SBATCH|SQUEUE|SCANCEL)_/.test(name),
  );
  const env = { ...Object.fromEntries(inherited), SLURM_CONF: join(folder, 'slurm.conf') };
  const call = (command: string, ...args: string[]) =>
    execFileSync(command, args, { env, encoding: 'utf8', stdio: 'pipe' }).trim();
  const queue = () => call('squeue', '--noheader', '--array', '--format=%i %T').split('\n').filter(Boolean);

  const daemons: ChildProcess[] = [];
  const start = ([command, ...args]: string[]) =>
    daemons.unshift(spawn(command, args, { env, stdio: 'ignore' }));
  const stopDaemons = async () => {
    for (const daemon of daemons) {
      if (daemon.exitCode === null && daemon.kill()) await once(daemon, 'exit');
    }
    rmSync(folder, { recursive: true, force: true });
  };
  try {
    const files = ['key', 'pid', 'log', 'seed'].map((name) => `--${name}-file=${folder}/munge.${name}`);
    start(['/usr/sbin/munged', '--foreground', `--socket=${folder}/munge.socket`, ...files]);
    await until('munged listens', () => existsSync(join(folder, 'munge.socket')), 20_000);
    start(onLoopback(['/usr/sbin/slurmctld', '-D']));
    start(onLoopback(['/usr/sbin/slurmd', '-D', '-N', 'node']));
    await until('the node is idle', () => call('sinfo', '--noheader', '--format=%T') === 'idle', 60_000);
  } catch (error) {
    const logs = ['slurmctld.log', 'slurmd.log'].map((name) => join(folder, name)).filter(existsSync);
    const said = logs.map((path) => readFileSync(path, 'utf8')).join('\n');
    await stopDaemons();
    throw new Error(`Slurm did not start.\n${said}`, { cause: error });
  }

  const drained = () => until('the queue is empty', () => queue().length === 0);
  const stop = async () => {
    try {
      call('scancel', '--partition=main');
      await drained();
    } finally {
      await stopDaemons();
    }
  };
  return { env, ports, call, queue, drained, stop };
}
