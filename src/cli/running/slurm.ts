import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import type { RunOptions, Scan } from '../../index.js';
import { MOST_SHARDS } from '../../run/shard/format.js';
import { indexRanges } from '../../run/slurm/script.js';
import type { Submission } from '../../run/slurm/submit.js';
import { integerIn } from '../options.js';
import { withReceiverFlags } from './flags.js';
import { labelled } from './summary.js';

/** A flag as it was typed, to be handed on to a job. */
export interface TypedFlag {
  name: string;
  value?: string;
}

const FOR_THE_SUBMISSION = ['--slurm', '--sbatch', '--json'];
const THROTTLE = /^--array=%[1-9]\d*$/;

/** The count of `--slurm n` or `--slurm n%m`. */
export function parseSlurm(text: string): number {
  return integerIn(1, MOST_SHARDS)(text.replace(/%[1-9]\d*$/, ''));
}

/** Collects a command's flags as they are parsed. */
export function recordFlags(command: Command): TypedFlag[] {
  const typed: TypedFlag[] = [];
  for (const option of command.options) {
    command.on(`option:${option.name()}`, (value?: string) => typed.push({ name: option.long!, value }));
  }
  return typed;
}

/** Adds one `--sbatch` value. `-p short` and `--time 10` are an option and its value, as in a shell. */
export function collectSbatch(text: string, words: string[] = []): string[] {
  return [...words, ...(/^(--?[\w-]+)\s+(.*)$/s.exec(text)?.slice(1) ?? [text])];
}

/** The user's options for sbatch: those of `--sbatch`, and then `rest`, the arguments after the scan. */
export function sbatchOptionsFrom(
  { slurm, sbatch = [] }: { slurm?: number; sbatch?: string[] },
  rest: string[],
  command: Command,
): string[] {
  const words = [...sbatch, ...rest]
    .join('\0')
    .replace(/(^|\0)(?:-a\0?|--array\0)%/g, '$1--array=%')
    .split('\0')
    .filter(Boolean);
  const stray =
    slurm === undefined ? words[0] : [sbatch[0], rest[0]].find((word) => word?.startsWith('-') === false);
  if (stray !== undefined) {
    command.error(`error: unexpected "${stray}": give one scan, and sbatch's options only with --slurm`);
  }
  const taken = words.find((word) => /^(-a|--(array|wrap)(=|$))/.test(word) && !THROTTLE.test(word));
  if (taken)
    command.error(
      `error: sbatch's ${taken} cannot be passed on: --slurm sets the array and the script; to run 4 of 16 shards at a time, give --slurm 16%4`,
    );
  return words;
}

/** Hands the receiver's flags to the merge and the others to the shards, so that a new gain or noise needs no new shards. */
export async function submit(
  path: string,
  scan: Scan,
  options: RunOptions & { count: number; sbatchOptions: string[] },
  typed: TypedFlag[],
): Promise<Submission> {
  const { submitToSlurm } = await import('../../run/slurm/submit.js');
  const forMerge = withReceiverFlags(new Command()).options.map(({ long }) => long);
  const words = (merging: boolean): string[] =>
    typed
      .filter(({ name }) => !FOR_THE_SUBMISSION.includes(name) && forMerge.includes(name) === merging)
      .map(({ name, value }) => (value === undefined ? name : `${name}=${value}`));
  const program = [process.execPath, realpathSync(process.argv[1])];
  const asked = [
    typed.findLast(({ name }) => name === '--slurm')?.value,
    ...options.sbatchOptions.filter((word) => THROTTLE.test(word)),
  ];
  const throttle = asked.findLast((text) => text?.includes('%'))?.split('%')[1];
  return submitToSlurm(scan, {
    ...options,
    throttle: throttle === undefined ? undefined : Number(throttle),
    sbatchOptions: options.sbatchOptions.filter((word) => !THROTTLE.test(word)),
    shardCommand: [...program, 'run', path.startsWith('-') ? `./${path}` : path, ...words(false)],
    mergeCommand: [...program, 'merge', ...words(true)],
  });
}

export function describeSubmission(submission: Submission): string[] {
  const { folder, done, underWay, submitted, arrayJobs, mergeJob, cancelledJobs } = submission;
  const shards = (indices: number[], state: string): string[] =>
    indices.length > 0 ? [labelled('Shards', `${indexRanges(indices)} ${state}`)] : [];
  return [
    ...cancelledJobs.map((id) => labelled('Earlier', `job ${id} is cancelled, and replaced`)),
    ...shards(done, 'already done'),
    ...shards(underWay, 'still in the queue'),
    ...shards(submitted, `submitted as ${arrayJobs.length > 1 ? 'jobs' : 'job'} ${arrayJobs.join(', ')}`),
    labelled('Merge', `submitted as job ${mergeJob}; its log is ${join(folder, 'merge.log')}`),
    labelled('Resume', 'if a task fails, run this command again: it redoes only the missing shards'),
  ];
}
