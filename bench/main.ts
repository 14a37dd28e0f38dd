// npm run bench [-- --json] [group …]. Every time is that of a whole process, and every ratio is taken within this run.
import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { Argument, program } from 'commander';
import { GROUPS, type Result } from './cases.js';
import { SCANS_USED } from './scans.js';

const figure = (value?: number): string =>
  value?.toLocaleString('en-US', { maximumSignificantDigits: 3 }) ?? '';

const row = (name: string, seconds: string, memory: string, value: string, unit = ''): string =>
  `${name.padEnd(42)}${seconds.padStart(8)}${memory.padStart(9)}${value.padStart(12)} ${unit}`.trimEnd();

async function bench(asked: string[], { json }: { json?: boolean }): Promise<void> {
  const machine = {
    cpu: cpus()[0]?.model,
    cores: availableParallelism(),
    node: process.version,
    scans: SCANS_USED,
  };
  if (!json)
    console.log(
      `${machine.cpu}, ${machine.cores} cores, Node ${machine.node}, on ${machine.scans}\n\n${row('case', 'seconds', 'peak MB', 'figure')}`,
    );
  const results: (Result & { group: string })[] = [];
  for (const group of asked.length > 0 ? asked : Object.keys(GROUPS)) {
    const folder = mkdtempSync(join(tmpdir(), 'toppe-sim-bench-'));
    try {
      for await (const result of GROUPS[group](folder)) {
        const { name, seconds, peakMb, value, unit } = result;
        results.push({ group, ...result, name: name.trim() });
        if (!json) console.log(row(name, figure(seconds), figure(peakMb), figure(value), unit));
      }
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }
  if (json) console.log(JSON.stringify({ ...machine, results }, null, 2));
}

await program
  .name('npm run bench --')
  .addArgument(new Argument('[groups...]', 'default: all').choices(Object.keys(GROUPS)))
  .option('--json', 'print the table as JSON')
  .action(bench)
  .parseAsync();
