// The page's three jobs. Their flags are read by the command's own parser.
import { Command, CommanderError } from 'commander';
import { EXAMPLES } from '../../../sims/index.js';
import { openRun } from '../../cli/commands/run.js';
import { pfileFrom } from '../../cli/running/flags.js';
import { withRunFlags, type RunFlags } from '../../cli/running/run-flags.js';
import { saveScan } from '../../files/save-scan.js';
import { predownload } from '../../interpreter/predownload.js';
import { dataBytes } from '../../receiver/pfile/header.js';
import { rawShapeOf } from '../../receiver/raw/writer.js';
import { saveReport } from '../../report/save-report.js';
import { demandSize, rawBytes } from '../../run/limits.js';
import type { Control, RunOptions } from '../../run/options.js';
import { run } from '../../run/run.js';
import { inputError } from '../../scan/diagnostic.js';
import type { Scan } from '../../scan/model.js';
import { extentIn } from '../../trajectory/encoding/extent.js';
import { APP_LIMITS, USE_COMMAND } from '../limits.js';
import type { EngineJob } from '../messages.js';

const NOT_HERE = ['shard', 'slurm', 'sbatch'] as const;

function open(args: string[], control: Control): Promise<[Scan, RunOptions]> {
  const parser = withRunFlags(new Command('run').argument('<scan>'))
    .helpOption(false)
    .configureOutput({ outputError() {} })
    .exitOverride();
  try {
    const flags = parser.parse(args, { from: 'user' }).opts<RunFlags>();
    for (const name of NOT_HERE)
      if (flags[name] !== undefined) parser.error(`--${name} is for a cluster, and needs the command`);
    return openRun(parser.args[0], flags, { ...control, out: pfileFrom(flags, parser) });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    throw inputError('setting', error.message.replace(/^error: /, ''));
  }
}

/** Refuses before the long work. The disk holds the same limit, for what is not known yet. */
function demandFits(scan: Scan, options: RunOptions): void {
  const { coils = 1, pointSize, out } = options;
  const program = predownload(scan, options);
  const pfileBytes =
    out === false ? 0 : dataBytes({ ...program.layout, coils, pointSize: pointSize === 4 ? 4 : 2 });
  const bytes = pfileBytes + rawBytes(rawShapeOf(program, coils));
  demandSize(
    "in the page, the run's files",
    bytes,
    APP_LIMITS.outputBytes,
    `use fewer coils, or ${USE_COMMAND}`,
  );
}

export const COMMANDS: Record<EngineJob['command'], (args: string[], control: Control) => Promise<unknown>> =
  {
    example: ([name]) => saveScan(EXAMPLES[name].build(), name),

    async view(args, control) {
      const [scan, options] = await open(args, control);
      return saveReport(options.report!, {
        scan,
        name: options.name!,
        settings: options,
        extent: extentIn(options),
      });
    },

    async run(args, control) {
      const [scan, options] = await open(args, control);
      demandFits(scan, options);
      return run(scan, options);
    },
  };
