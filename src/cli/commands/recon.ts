import { InvalidArgumentError, type Command } from 'commander';
import { describeReconstruction, imageFormat, openPfile, reconstruct, saveImage } from '../../index.js';
import {
  integerIn,
  numberIn,
  openScan,
  parseRows,
  SCAN_HELP,
  withScanFlags,
  type RowRange,
  type ScanFlags,
} from '../options.js';

interface ReconFlags extends ScanFlags {
  scan: string;
  out: string;
  fov?: number[];
  matrix?: number[];
  samples?: RowRange;
  rows?: RowRange;
  perImage?: number;
  volume?: number;
  coil?: number;
  reverse?: boolean;
  keepPhase?: boolean;
  json?: boolean;
}

const perAxis =
  (parse: (text: string) => number) =>
  (text: string): number[] => {
    const parts = text.split(/[,x×]/);
    if (parts.length > 3) throw new InvalidArgumentError('Give one value, x,y or x,y,z.');
    return parts.map(parse);
  };

async function recon(path: string, flags: ReconFlags): Promise<void> {
  const format = imageFormat(flags.out);
  const { scan, settings } = await openScan(flags.scan, flags);
  const pfile = await openPfile(path);
  const { matrix, samples, rows, coil, keepPhase } = flags;
  const image = await reconstruct(pfile, scan, {
    ...settings,
    ...{ matrix, samples, rows, coil, keepPhase },
    fovMm: flags.fov,
    acquisitionsPerImage: flags.perImage,
    volume: flags.volume ?? (format === 'png' ? 1 : undefined),
    reversed: flags.reverse,
  }).finally(() => pfile.close());
  await saveImage(flags.out, image);
  if (flags.json) console.log(JSON.stringify({ file: flags.out, ...image, data: undefined }, null, 2));
  else console.log([...describeReconstruction(image), `wrote ${flags.out}`].join('\n'));
}

export function define(command: Command): void {
  command
    .description('form a quick-look image from a Pfile')
    .argument('<pfile>', 'a Pfile of revision 26, simulated or from a scanner')
    .requiredOption('--scan <scan>', `the scan that wrote it: ${SCAN_HELP}`)
    .requiredOption('--out <file>', 'the image: .png, .nii or .nii.gz')
    .option('--fov <mm|x,y|x,y,z>', 'the field of view', perAxis(numberIn(0.1, 10_000)))
    .option('--matrix <n|x,y|x,y,z>', 'the voxels along each axis', perAxis(integerIn(1)))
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
    .option('--json', 'print what was chosen as JSON');
  withScanFlags(command).action(recon);
}
