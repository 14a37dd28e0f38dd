import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { run, runShard, type Control, type RunOptions, type Scan, type Shard } from '../../index.js';
import { MOST_SHARDS } from '../../run/shard/format.js';
import { fileNamesOf } from '../../scan/columns.js';
import { integerIn, numberIn, openScan, SCAN_HELP, withScanFlags, type ScanFlags } from '../options.js';
import { JSON_HELP, pfileFrom, withReceiverFlags, type ReceiverFlags } from '../running/flags.js';
import { collectSbatch, describeSubmission, recordFlags, sbatchFault, submit } from '../running/slurm.js';
import { describeRun, describeShard } from '../running/summary.js';
import { supervise } from '../running/supervise.js';

interface RunFlags
  extends ScanFlags, ReceiverFlags, Pick<RunOptions, 'solver' | 'threads' | 'coils' | 'tolerance' | 'force'> {
  phantom?: string;
  shard?: Shard;
  slurm?: number;
  sbatch?: string[];
}

function parseShard(text: string): Shard {
  const [index, count] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  if (index < count && count <= MOST_SHARDS) return { index, count };
  throw new InvalidArgumentError(`Give i/n, such as 0/4, with i from 0 to n − 1 and n up to ${MOST_SHARDS}.`);
}

/** The files that a scan was, or may have been, read from. */
function filesOfScan(path: string, scan: Scan): string[] {
  const isFolder = statSync(path).isDirectory();
  const others = isFolder ? readdirSync(path).filter((name) => /\.(mod|entry|meta)$/i.test(name)) : [];
  const names = [...Object.values(fileNamesOf(scan)), 'timing.txt', 'cores.txt', ...others];
  names.push(...scan.modules.map(({ file }) => file));
  return [path, ...names.map((name) => join(isFolder ? path : dirname(path), name))];
}

function withRunFlags(command: Command): Command {
  const solver = new Option(
    '--solver <name>',
    'reference is the slow float64 one for point spins (default: fast)',
  );
  const shard = new Option(
    '--shard <i/n>',
    'do one part of the work, from 0, and write it to --out for merge',
  );
  command
    .option('--force', 'play on past errors, where the scan still has a meaning')
    .option('--json', JSON_HELP)
    .optionsGroup('Object and solver:')
    .option(
      '--phantom <name|file>',
      'brain, shepp-logan, sphere, or a .csv, .json or .h5 file (default: brain)',
    )
    .option('--coils <n>', 'a ring of receive coils (default: 1, uniform)', integerIn(1, 32))
    .addOption(solver.choices(['fast', 'reference']))
    .option('--tolerance <e>', 'the relative error to aim for on tissue (default: 0.01)', numberIn(1e-6, 0.5))
    .option(
      '--threads <n>',
      'the result does not depend on it (default: one for each core)',
      integerIn(1, 1024),
    );
  withReceiverFlags(command);
  return withScanFlags(command.optionsGroup('Scanner:'))
    .optionsGroup('Cluster:')
    .addOption(shard.argParser(parseShard).conflicts(['slurm', 'raw', 'image', 'report', 'pfile']))
    .option(
      '--slurm <n>',
      'submit n shards and their merge; again, to redo missing ones',
      integerIn(1, MOST_SHARDS),
    )
    .option('--sbatch <option>', 'pass an option on to sbatch; may be repeated', collectSbatch);
}

export function define(command: Command): void {
  command
    .description('play a scan on a phantom, and write its Pfile')
    .usage('<scan> [options] [-- sbatch options]')
    .argument('<scan>', SCAN_HELP)
    .argument('[sbatch options...]', 'with --slurm, after --: passed on to sbatch');
  const typed = recordFlags(withRunFlags(command));

  command.action((path: string, rest: string[], flags: RunFlags) => {
    const { json, shard, slurm: count, sbatch = [] } = flags;
    const sbatchOptions = [...sbatch, ...rest];
    if (count === undefined && sbatchOptions.length > 0) {
      command.error(
        `error: unexpected "${sbatchOptions[0]}": give one scan, and sbatch options only with --slurm`,
      );
    }
    const fault = sbatchFault(sbatch) ?? sbatchFault(rest);
    if (fault) command.error(`error: ${fault}`);
    const out = pfileFrom(flags, command);

    const withScan =
      <Result>(work: (scan: Scan, options: RunOptions) => Promise<Result>) =>
      async (control: Control): Promise<Result> => {
        const { scan, settings } = await openScan(path, flags);
        const inputs = [
          ...filesOfScan(path, scan),
          ...(flags.scanner?.endsWith('.json') ? [flags.scanner] : []),
        ];
        const name = basename(resolve(path));
        return work(scan, {
          ...flags,
          ...settings,
          scanner: settings.scanner,
          ...control,
          out,
          name,
          inputs,
        });
      };

    if (shard) {
      const own = { shard, out: flags.out ?? `${shard.index}-of-${shard.count}.shard` };
      return supervise(
        json,
        withScan((scan, options) => runShard(scan, { ...options, ...own })),
        describeShard,
      );
    }
    if (count === undefined) return supervise(json, withScan(run), describeRun);
    const toSlurm = withScan((scan, options) =>
      submit(path, scan, { ...options, count, sbatchOptions }, typed),
    );
    return supervise(json, toSlurm, describeSubmission);
  });
}
