import type { Command } from 'commander';
import { merge } from '../../index.js';
import { JSON_HELP, pfileFrom, withReceiverFlags, type ReceiverFlags } from '../running/flags.js';
import { describeRun } from '../running/summary.js';
import { supervise } from '../running/supervise.js';

export function define(command: Command): void {
  command
    .description('add up the shards of a run, and apply noise and gain')
    .argument('<shards...>', 'every file that run --shard wrote, in any order')
    .option('--json', JSON_HELP)
    .addHelpText('after', '\nA receiver flag that is left out is what the shards were run with.');
  withReceiverFlags(command).action((paths: string[], flags: ReceiverFlags) => {
    const out = pfileFrom(flags, command);
    return supervise(flags.json, describeRun, (control) =>
      merge(paths, { ...flags, fovMm: flags.fov, ...control, out }),
    );
  });
}
