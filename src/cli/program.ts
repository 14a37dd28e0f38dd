import { Command, CommanderError } from 'commander';
import { packageVersion } from '../files/assets.js';
import { EXIT, reportFailure } from './failure.js';

/** Gives a command its description, flags and action. */
export type Definition = (command: Command) => void;

/** Parses the process's arguments, and runs the one of these commands that they name. */
export async function main(commands: Record<string, Definition>): Promise<void> {
  const cli = new Command('toppe-sim')
    .description('A virtual GE MRI scanner for TOPPE and Pulseq sequences')
    .version(packageVersion())
    .showHelpAfterError('Add --help for the usage.')
    .exitOverride();

  // A closed pipe, as in `trace | head`, is no failure.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    process.exit(error.code === 'EPIPE' ? undefined : reportFailure(error));
  });

  try {
    for (const [name, define] of Object.entries(commands)) define(cli.command(name));
    await cli.parseAsync();
  } catch (error) {
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : EXIT.usage;
    else process.exitCode = reportFailure(error);
  }
}
