import type { Command } from 'commander';
import { compare, describeComparison, formatDiagnostic, InputError } from '../../index.js';
import { openScan, parseRows, withScanFlags, type RowRange, type ScanFlags } from '../options.js';

interface CompareFlags extends ScanFlags {
  scan?: string;
  samples?: RowRange;
  out?: string;
  json?: boolean;
}

async function compareFiles(a: string, b: string, flags: CompareFlags): Promise<void> {
  const { scan, settings } = flags.scan === undefined ? {} : await openScan(flags.scan, flags);
  const comparison = await compare(a, b, { ...settings, scan, samples: flags.samples, picture: flags.out });
  if (flags.json) return console.log(JSON.stringify(comparison, null, 2));
  if (comparison.diagnostics.length > 0)
    console.error(`${comparison.diagnostics.map(formatDiagnostic).join('\n')}\n`);
  console.log([...describeComparison(comparison), ...(flags.out ? [`Wrote ${flags.out}`] : [])].join('\n'));
}

export function define(command: Command): void {
  command
    .description(
      'find how two sets of raw data differ: flips, conjugation, shifts, a scale, and what is left',
    )
    .argument('<a>', 'a Pfile, an ISMRMRD .h5 file, a .npy or a .mat file, such as the simulated one')
    .argument('<b>', 'another, such as the measured one')
    .option('--out <file>', 'draw both, and what is left: .svg or .png')
    .option('--scan <scan>', 'the scan that was played, which gives a .npy file its slots and dwell time')
    .option(
      '--samples <a:b>',
      'compare only these samples, from 1, in time order, such as the readout that recon names',
      parseRows,
    )
    .option('--json', 'print the result as JSON');
  withScanFlags(command).action((a: string, b: string, flags: CompareFlags) =>
    compareFiles(a, b, flags).catch((error) => {
      if (flags.json && error instanceof InputError)
        console.log(JSON.stringify({ diagnostics: error.diagnostics }, null, 2));
      throw error;
    }),
  );
}
