#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { EXIT, reportFailure } from './failure.js';

/** Each command's file is loaded only when it is asked for, to keep `check` quick. */
const COMMANDS = ['run', 'check', 'trace', 'plot', 'view', 'recon', 'convert', 'example', 'merge', 'bench'];

interface CommandModule {
  define(command: Command): void;
}

const { version } = createRequire(import.meta.url)('toppe-sim/package.json') as { version: string };
const cli = new Command('toppe-sim')
  .description('A virtual GE MRI scanner for TOPPE and Pulseq sequences')
  .version(version)
  .showHelpAfterError('Add --help for the usage.')
  .exitOverride();

// A closed pipe, as in `trace | head`, is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  process.exit(error.code === 'EPIPE' ? undefined : reportFailure(error));
});

try {
  const asked = COMMANDS.filter((name) => name === process.argv[2]);
  for (const name of asked.length > 0 ? asked : COMMANDS) {
    const { define } = (await import(`./commands/${name}.ts`)) as CommandModule;
    define(cli.command(name));
  }
  await cli.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : EXIT.usage;
  else process.exitCode = reportFailure(error);
}
