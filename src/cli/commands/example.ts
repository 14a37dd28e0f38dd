import { readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { Argument, type Command } from 'commander';
import { EXAMPLES } from '../../../sims/index.js';
import { encodeScan, saveScan, type Scan } from '../../index.js';
import { inputError } from '../../scan/diagnostic.js';
import { counted } from '../../scan/text.js';

interface ExampleFlags {
  out?: string;
  force?: boolean;
}

function list(): void {
  const width = Math.max(...Object.keys(EXAMPLES).map((name) => name.length));
  for (const [name, { summary }] of Object.entries(EXAMPLES))
    console.log(`${name.padEnd(width)}  ${summary}`);
}

/** The files in the folder that writing the scan would change. */
async function differingFiles(scan: Scan, folder: string): Promise<string[]> {
  const differing: string[] = [];
  for (const [name, bytes] of encodeScan(scan)) {
    const path = join(folder, name);
    const present = await stat(path).catch(() => undefined);
    if (!present?.isFile()) continue;
    if (present.size !== bytes.length || !(await readFile(path)).equals(bytes)) differing.push(name);
  }
  return differing;
}

async function example(name: string | undefined, flags: ExampleFlags, command: Command): Promise<void> {
  if (name === undefined) {
    if (flags.out !== undefined)
      command.error(`error: name the example to write: ${Object.keys(EXAMPLES).join(', ')}`);
    return list();
  }
  const { out: folder = name, force } = flags;
  if (folder === '') command.error('error: --out needs the name of a folder');
  const scan = EXAMPLES[name].build();
  const differing = (await differingFiles(scan, folder)).join(', ');
  if (differing && !force) {
    throw inputError('file-write', `the example would replace files that differ from its own: ${differing}`, {
      file: folder,
      remedy: 'give another folder with --out, or add --force to replace them',
    });
  }
  await saveScan(scan, folder);
  if (differing) console.error(`Replaced ${differing}.`);
  console.log(
    `Wrote ${name} to ${folder}: ${counted(scan.modules.length, 'module')}, ${counted(scan.loop.rows, 'row')}.`,
  );
}

export function define(command: Command): void {
  command
    .description('write an example scan, or list the examples')
    .addArgument(new Argument('[name]', 'the example to write').choices(Object.keys(EXAMPLES)))
    .option('--out <folder>', "where to write it (default: a folder of the example's name)")
    .option('--force', 'replace files there that differ')
    .action(example);
}
