import type { Command } from 'commander';
import { saveFile } from '../../files/atomic.js';
import { plotSvg } from '../../index.js';
import { PLOT_SIZE } from '../../report/plot.js';
import { endingIn } from '../file-ending.js';
import { integerIn, openScan, parseRows, SCAN_HELP, withScanFlags } from '../options.js';
import type { RowRange, ScanFlags } from '../options.js';
import { withImperfectionFlags } from '../imperfection-flags.js';

interface PlotFlags extends ScanFlags {
  rows: RowRange;
  out: string;
  width?: number;
  height?: number;
  deadTime?: boolean;
}

async function plot(path: string, flags: PlotFlags): Promise<void> {
  const { rows, out, width, height, deadTime } = flags;
  const { scan, settings } = await openScan(path, flags);
  await saveFile(out, plotSvg(scan, { ...rows, width, height, deadTime }, settings));
  console.log(`Wrote ${out}: rows ${rows.first} to ${Math.min(rows.last, scan.loop.rows)}.`);
}

export function define(command: Command): void {
  const side = integerIn(PLOT_SIZE.least, PLOT_SIZE.most);
  withImperfectionFlags(withScanFlags(command))
    .description('draw the sequence diagram of some rows as an SVG file')
    .argument('<scan>', SCAN_HELP)
    .requiredOption('--rows <a:b>', 'the rows to draw, from 1', parseRows)
    .requiredOption('--out <file.svg>', 'the file to write', endingIn('.svg'))
    .option('--width <pixels>', 'default: 720', side)
    .option('--height <pixels>', 'default: 520', side)
    .option('--dead-time', 'also draw a long wait at either end, which is otherwise left out')
    .action(plot);
}
