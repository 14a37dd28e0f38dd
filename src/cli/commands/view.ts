import { basename, resolve } from 'node:path';
import type { Command } from 'commander';
import { saveReport } from '../../index.js';
import { counted } from '../../scan/text.js';
import { endingIn } from '../file-ending.js';
import { openScan, SCAN_HELP, withExtentFlags, withScanFlags, type ScanFlags } from '../options.js';
import { withImperfectionFlags } from '../imperfection-flags.js';

interface ViewFlags extends ScanFlags {
  out?: string;
}

async function view(path: string, flags: ViewFlags): Promise<void> {
  const { scan, settings } = await openScan(path, flags);
  const name = basename(resolve(path));
  const out = flags.out ?? `${name.replace(/\.(tgz|tar|tar\.gz|seq|entry|meta)$/i, '')}.html`;
  const diagnostics = await saveReport(out, {
    scan,
    settings,
    extent: { fovMm: flags.fov, matrix: flags.matrix },
    name,
  });
  const counts = (['error', 'warning'] as const).flatMap((severity) => {
    const { length } = diagnostics.filter((diagnostic) => diagnostic.severity === severity);
    return length > 0 ? counted(length, severity) : [];
  });
  console.log(
    `Wrote ${out}. Open it in a browser.${counts.length > 0 ? ` It lists ${counts.join(' and ')}.` : ''}`,
  );
}

export function define(command: Command): void {
  withExtentFlags(withImperfectionFlags(withScanFlags(command)))
    .description('write one HTML page with the sequence diagram, k-space, the pulses and the diagnostics')
    .argument('<scan>', SCAN_HELP)
    .option(
      '--out <file.html>',
      "the file to write (default: the scan's name, in the current folder)",
      endingIn('.html', '.htm'),
    )
    .action(view);
}
