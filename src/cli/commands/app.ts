import { readFile } from 'node:fs/promises';
import type { Command } from 'commander';
import { builtFile } from '../../files/assets.js';
import { saveFile } from '../../files/atomic.js';
import { formatBytes } from '../../scan/text.js';
import { endingIn } from '../file-ending.js';

export function define(command: Command): void {
  command
    .description('write the whole product as one HTML page, which needs no Node, server or network')
    .option('--out <file.html>', 'the file to write', endingIn('.html', '.htm'), 'toppe-sim.html')
    .action(async ({ out }: { out: string }) => {
      const page = await readFile(builtFile('app.html'));
      await saveFile(out, page);
      console.log(
        `Wrote ${out}, ${formatBytes(page.length)}. Open it in a browser, or put it on any static host.`,
      );
    });
}
