import { join, resolve } from 'node:path';
import { saveFile } from '../../files/atomic.js';
import { resolveReceiverOptions } from '../../receiver/options.js';
import { InputError, type Diagnostic } from '../../scan/diagnostic.js';
import type { Scan } from '../../scan/model.js';
import { prepareJob } from '../job.js';
import { Monitor } from '../monitor.js';
import type { RunOptions } from '../options.js';
import { stageOutputs } from '../outputs.js';
import { digestOf } from '../shard/digest.js';
import { ShardReader } from '../shard/read.js';
import { liveTasks, mostArrayTasks, sbatch, scancel } from './client.js';
import { readLedger, saveLedger, type LedgerEntry } from './ledger.js';
import { batchScript, indexRanges, logPattern, quote } from './script.js';

export interface SlurmOptions extends RunOptions {
  count: number;
  /** The most shards that run at once. */
  throttle?: number;
  /** The user's own, for both jobs. */
  sbatchOptions: string[];
  /** Command lines that lack only the shard and its file, and the shards' files. */
  shardCommand: string[];
  mergeCommand: string[];
}

export interface Submission {
  /** It holds the shards, the scripts and the logs. */
  folder: string;
  /** The indices of the shards that are whole, that an earlier job is still making, and that were submitted now. */
  done: number[];
  underWay: number[];
  submitted: number[];
  /** Several where one array cannot hold all the shards. `arrayJob` is the first. */
  arrayJobs: string[];
  arrayJob?: string;
  mergeJob: string;
  cancelledJobs: string[];
  diagnostics: Diagnostic[];
}

/** Keeps the earlier arrays that still make this run's shards, and cancels the other jobs that are left. */
async function settleEarlierJobs(
  folder: string,
  makes: string,
  monitor: Monitor,
): Promise<{ arrays: LedgerEntry[]; tasks: Set<number>; cancelledJobs: string[] }> {
  const settled = { arrays: [] as LedgerEntry[], tasks: new Set<number>(), cancelledJobs: [] as string[] };
  for (const job of await readLedger(folder)) {
    const tasks = await liveTasks(job).catch((error: InputError) => {
      const message = `job ${job.id} is taken to have ended, because ${error.diagnostics[0].message}`;
      monitor.warn('slurm', message, 'if it is still in the queue, cancel it');
      return [];
    });
    if (tasks.length === 0) continue;
    if (job.makes === makes) {
      settled.arrays.push(job);
      for (const task of tasks) settled.tasks.add((job.firstShard ?? 0) + task);
    } else {
      await scancel(job);
      settled.cancelledJobs.push(job.id);
    }
  }
  return settled;
}

async function isWhole(path: string, index: number, makes: string): Promise<boolean> {
  try {
    const reader = await ShardReader.open(path);
    reader.close();
    const { digest, count } = reader.label;
    return reader.label.index === index && `${digest}/${count}` === makes;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/** Submits job arrays for the shards that are missing, and a merge that waits for them. */
export async function submitToSlurm(scan: Scan, options: SlurmOptions): Promise<Submission> {
  const { count, throttle, out, raw, threads } = options;
  const monitor = new Monitor(options);
  const job = await prepareJob(scan, options, monitor);
  // What would stop the merge is better found now than after the queue.
  const { staging } = await stageOutputs(job, options, resolveReceiverOptions(options));
  staging.discard();
  const makes = `${digestOf(job, options)}/${count}`;
  // Runs that name no output must not take each other's jobs for outdated ones.
  const folder = `${out || raw || `toppe-sim-${makes.slice(0, 12)}`}.shards`;
  const shardPath = (index: number): string => join(resolve(folder), `${index}-of-${count}.shard`);

  // The queue comes first: a task that ends meanwhile has then left its shard.
  const { arrays, tasks, cancelledJobs } = await settleEarlierJobs(folder, makes, monitor);
  const indices = Array.from({ length: count }, (_, index) => index);
  const shards = { done: [] as number[], underWay: [] as number[], submitted: [] as number[] };
  for (const index of indices) {
    const whole = await isWhole(shardPath(index), index, makes);
    shards[whole ? 'done' : tasks.has(index) ? 'underWay' : 'submitted'].push(index);
    await monitor.checkpoint();
  }

  const ledger = [...arrays];
  const submit = async (
    name: string,
    line: string[],
    fixed: string[],
    firstShard?: number,
  ): Promise<string> => {
    const forArray = firstShard !== undefined;
    const stem = firstShard ? `${name}-${firstShard}` : name;
    const script = resolve(folder, `${stem}.sh`);
    await saveFile(script, batchScript(process.cwd(), line));
    const log = logPattern(resolve(folder), stem, forArray);
    const defaults = [`--job-name=toppe-sim-${name}`, `--output=${log}`, '--open-mode=append'];
    const submitted = await sbatch([...defaults, ...options.sbatchOptions, ...fixed], script);
    ledger.push({ ...submitted, makes: forArray ? makes : undefined, firstShard });
    await saveLedger(folder, ledger);
    return submitted.id;
  };

  // An earlier array may have failed tasks, whose shards the new one makes.
  const earlier = shards.underWay.length > 0 ? arrays.map(({ id }) => id) : [];
  const arrayJobs: string[] = [];
  const mostTasks = shards.submitted.length > 0 ? await mostArrayTasks(options.sbatchOptions) : count;
  for (let first = 0; first < count; first += mostTasks) {
    const own = shards.submitted
      .map((index) => index - first)
      .filter((task) => task >= 0 && task < mostTasks);
    if (own.length === 0) continue;
    const shard = first === 0 ? '"$SLURM_ARRAY_TASK_ID"' : `"$((SLURM_ARRAY_TASK_ID + ${first}))"`;
    const line = [
      ...options.shardCommand.map(quote),
      `--shard=${shard}/${count}`,
      `--out=${quote(resolve(folder))}/${shard}-of-${count}.shard`,
      ...(threads === undefined ? ['--threads="${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}"'] : []),
    ];
    const fixed = [`--array=${indexRanges(own)}${throttle ? `%${throttle}` : ''}`];
    // Slurm throttles each array by itself, so they take turns.
    const before = [...earlier, ...arrayJobs];
    if (throttle && before.length > 0) fixed.push(`--dependency=afterany:${before.join(':')}`);
    arrayJobs.push(await submit('shard', line, fixed, first));
  }
  const waits = [...earlier.map((id) => `afterany:${id}`), ...arrayJobs.map((id) => `afterok:${id}`)];
  const dependency = waits.length > 0 ? [`--dependency=${waits.join(',')}`, '--kill-on-invalid-dep=yes'] : [];
  const mergeLine = [...options.mergeCommand, ...indices.map(shardPath)].map(quote);
  const mergeJob = await submit('merge', mergeLine, dependency);
  return {
    folder,
    ...shards,
    arrayJobs,
    arrayJob: arrayJobs[0],
    mergeJob,
    cancelledJobs,
    diagnostics: monitor.diagnostics,
  };
}
