import type { Command } from 'commander';
import { describeReconstruction, imageFormat, openPfile, reconstruct, saveImage } from '../../index.js';
import { assumedInterpreter } from '../../checks/summary/interpreter.js';
import { predownload } from '../../interpreter/predownload.js';
import {
  integerIn,
  openScan,
  parseRows,
  SCAN_HELP,
  withExtentFlags,
  withScanFlags,
  type RowRange,
  type ScanFlags,
} from '../options.js';
import { withImperfectionFlags } from '../imperfection-flags.js';

interface ReconFlags extends ScanFlags {
  scan: string;
  out: string;
  samples?: RowRange;
  rows?: RowRange;
  perImage?: number;
  volume?: number;
  coil?: number;
  reverse?: boolean;
  keepPhase?: boolean;
  playedTrajectory?: boolean;
  json?: boolean;
}

async function recon(path: string, flags: ReconFlags): Promise<void> {
  const format = imageFormat(flags.out);
  const { scan, settings } = await openScan(flags.scan, flags);
  const pfile = await openPfile(path);
  const { samples, rows, coil, keepPhase, playedTrajectory } = flags;
  const image = await reconstruct(pfile, scan, {
    ...settings,
    ...{ samples, rows, coil, keepPhase, playedTrajectory },
    acquisitionsPerImage: flags.perImage,
    volume: flags.volume ?? (format === 'png' ? 1 : undefined),
    reversed: flags.reverse,
  }).finally(() => pfile.close());
  await saveImage(flags.out, image);
  const interpreter = assumedInterpreter(predownload(scan, settings));
  const assumed = interpreter ? [`interpreter: ${interpreter}`] : [];
  if (flags.json) console.log(JSON.stringify({ file: flags.out, ...image, data: undefined }, null, 2));
  else console.log([...assumed, ...describeReconstruction(image), `wrote ${flags.out}`].join('\n'));
}

export function define(command: Command): void {
  command
    .description('form a quick-look image from a Pfile')
    .argument('<pfile>', 'a Pfile of revision 26 to 30, simulated or from a scanner')
    .requiredOption('--scan <scan>', `the scan that wrote it: ${SCAN_HELP}`)
    .requiredOption('--out <file>', 'the image: .png, .nii or .nii.gz')
    .option(
      '--samples <a:b>',
      'the samples of each view that are the readout, from 1, in time order',
      parseRows,
    )
    .option('--rows <a:b>', 'use only what these rows acquired, from 1', parseRows)
    .option('--per-image <n>', 'how many acquisitions of a slice and echo form one image', integerIn(1))
    .option(
      '--volume <n>',
      'only this volume of a series, from 1 (default: all; for a .png, 1)',
      integerIn(1),
    )
    .option('--coil <n>', 'only this coil, from 1 (default: the root sum of squares)', integerIn(1))
    .option('--reverse', 'the views are stored last sample first (default: as the header says)')
    .option('--no-reverse', 'the views are stored in time order')
    .option('--keep-phase', 'do not make up for a receive phase that differs from the transmit phase')
    .option('--played-trajectory', 'use the trajectory as the scanner plays it, and not the nominal one')
    .option('--json', 'print what was chosen as JSON');
  withImperfectionFlags(withScanFlags(withExtentFlags(command))).action(recon);
}
