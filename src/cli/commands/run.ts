import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { Command } from 'commander';
import { run, runShard, type Control, type RunOptions, type Scan } from '../../index.js';
import { fileNamesOf } from '../../scan/columns.js';
import { openScan, SCAN_HELP } from '../options.js';
import { pfileFrom } from '../running/flags.js';
import { withRunFlags, type RunFlags } from '../running/run-flags.js';
import { describeSubmission, recordFlags, sbatchOptionsFrom, submit } from '../running/slurm.js';
import { describeRun, describeShard } from '../running/summary.js';
import { supervise } from '../running/supervise.js';

/** The files that a scan was, or may have been, read from. */
function filesOfScan(path: string, scan: Scan): string[] {
  const isFolder = statSync(path).isDirectory();
  const others = isFolder ? readdirSync(path).filter((name) => /\.(mod|entry|meta)$/i.test(name)) : [];
  const names = [...Object.values(fileNamesOf(scan)), 'timing.txt', 'cores.txt', ...others];
  names.push(...scan.modules.map(({ file }) => file));
  return [path, ...names.map((name) => join(isFolder ? path : dirname(path), name))];
}

/** Reads the scan, and puts the flags as the library takes them. */
export async function openRun(path: string, flags: RunFlags, more: RunOptions): Promise<[Scan, RunOptions]> {
  const { scan, settings, files } = await openScan(path, flags);
  const inputs = [...filesOfScan(path, scan), ...files];
  if (flags.scanner !== undefined) inputs.push(flags.scanner);
  const name = basename(resolve(path));
  return [
    scan,
    {
      ...flags,
      ...settings,
      scanner: settings.scanner,
      gradientResponse: settings.gradientResponse,
      motion: settings.motion,
      voxelMm: flags.voxel,
      name,
      inputs,
      ...more,
    },
  ];
}

export function define(command: Command): void {
  command
    .description('play a scan on a phantom, and write its Pfile')
    .usage('<scan> [options] [-- sbatch options]')
    .argument('<scan>', SCAN_HELP)
    .argument('[sbatch options...]', 'with --slurm, after --: passed on to sbatch');
  const typed = recordFlags(withRunFlags(command));

  command.action((path: string, rest: string[], flags: RunFlags) => {
    const { json, shard, slurm: count } = flags;
    const sbatchOptions = sbatchOptionsFrom(flags, rest, command);
    const out = pfileFrom(flags, command);
    const opened = (control: Control): Promise<[Scan, RunOptions]> =>
      openRun(path, flags, { ...control, out });

    if (shard) {
      const own = { shard, out: flags.out ?? `${shard.index}-of-${shard.count}.shard` };
      return supervise(json, describeShard, async (control) => {
        const [scan, options] = await opened(control);
        return runShard(scan, { ...options, ...own });
      });
    }
    if (count !== undefined) {
      return supervise(json, describeSubmission, async (control) => {
        const [scan, options] = await opened(control);
        return submit(path, scan, { ...options, count, sbatchOptions }, typed);
      });
    }
    return supervise(json, describeRun, async (control) => run(...(await opened(control))));
  });
}
