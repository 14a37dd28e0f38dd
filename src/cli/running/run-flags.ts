import { InvalidArgumentError, Option, type Command } from 'commander';
import type { RunOptions, Shard } from '../../index.js';
import { MOST_SHARDS } from '../../run/shard/format.js';
import { MAX_COILS } from '../../solver/coils.js';
import { integerIn, withScanFlags, type ScanFlags } from '../options.js';
import { JSON_HELP, withReceiverFlags, type ReceiverFlags } from './flags.js';
import { withImperfectionFlags } from '../imperfection-flags.js';
import { collectSbatch, parseSlurm } from './slurm.js';

export interface SolverFlags extends Pick<
  RunOptions,
  'solver' | 'threads' | 'coils' | 'tolerance' | 'asTissue'
> {
  phantom?: string;
  voxel?: RunOptions['voxelMm'];
}

export interface RunFlags extends ScanFlags, ReceiverFlags, SolverFlags, Pick<RunOptions, 'force'> {
  shard?: Shard;
  slurm?: number;
  sbatch?: string[];
}

function parseTolerance(text: string): number {
  if (Number(text) > 0 && Number(text) < 1) return Number(text);
  throw new InvalidArgumentError('Give a number between 0 and 1, such as 0.01.');
}

function parseVoxel(text: string): RunOptions['voxelMm'] {
  const [x, ...rest] = text.split(',').map(Number);
  if ([x, ...rest].every((mm) => mm > 0 && mm <= 1000)) {
    if (rest.length === 0) return x;
    if (rest.length === 2) return [x, rest[0], rest[1]];
  }
  throw new InvalidArgumentError('Give one length in mm, such as 1.5, or x,y,z.');
}

function parseShard(text: string): Shard {
  const [index, count] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  if (index < count && count <= MOST_SHARDS) return { index, count };
  throw new InvalidArgumentError(`Give i/n, such as 0/4, with i from 0 to n − 1 and n up to ${MOST_SHARDS}.`);
}

/** Adds the flags for the object and the solver, which `run` and `bench` share. */
export function withSolverFlags(command: Command): Command {
  const solver = new Option(
    '--solver <name>',
    'reference is the slow float64 one for point spins (default: fast)',
  );
  return command
    .optionsGroup('Object and solver:')
    .option(
      '--phantom <name|file>',
      'brain, shepp-logan, sphere, or a .csv, .json, .nii, .h5 or .phantom file (default: brain)',
    )
    .option(
      '--voxel <mm|x,y,z>',
      'the grid of a built-in phantom (default: 2, or as fine as the scan)',
      parseVoxel,
    )
    .option('--as-tissue', 'read spins on a regular grid, such as a JEMRIS sample, as continuous tissue')
    .option('--coils <n>', 'a ring of receive coils (default: 1, uniform)', integerIn(1, MAX_COILS))
    .addOption(solver.choices(['fast', 'reference']))
    .option('--tolerance <e>', 'the relative error to aim for (default: 0.01)', parseTolerance)
    .option(
      '--threads <n>',
      'the result does not depend on it (default: one for each core)',
      integerIn(1, 1024),
    );
}

export function withRunFlags(command: Command): Command {
  const shard = new Option(
    '--shard <i/n>',
    'do one part of the work, from 0, and write it to --out for merge',
  );
  command
    .option('--force', 'play on past errors, where the scan still has a meaning')
    .option('--json', JSON_HELP);
  withReceiverFlags(withSolverFlags(command));
  return withImperfectionFlags(withScanFlags(command.optionsGroup('Scanner:')))
    .optionsGroup('Cluster:')
    .addOption(shard.argParser(parseShard).conflicts(['slurm', 'raw', 'image', 'report', 'pfile']))
    .option(
      '--slurm <n>',
      'submit n shards and their merge, or n%m for m at a time; again, to redo missing ones',
      parseSlurm,
    )
    .option('--sbatch <option>', 'pass an option on to sbatch; may be repeated', collectSbatch);
}
