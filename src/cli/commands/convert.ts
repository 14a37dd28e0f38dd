import type { Command } from 'commander';
import {
  check,
  convert,
  convertToPge,
  formatDiagnostic,
  saveConversion,
  type Module,
  type Conversion,
  type Settings,
} from '../../index.js';
import { remembered } from '../../math/memo.js';
import { counted, formatCount } from '../../scan/text.js';
import { settingsFrom, withScanFlags, type ScanFlags } from '../options.js';

interface ConvertFlags extends ScanFlags {
  out: string;
  json?: boolean;
}

const CHANGES_SHOWN = 12;

const describeModule = ({ file, mod }: Module): string =>
  `  ${file.padEnd(16)} ${counted(mod.samples, 'sample')}, ${counted(mod.waveforms.length, 'waveform')}`;

/** One line for each distinct change. */
function describeChanges({ changes, movedGradients = [] }: Conversion): string[] {
  const blocks = new Map<string, number[]>();
  const note = (text: string, block: number): unknown => remembered(blocks, text, () => []).push(block);
  for (const { what, writtenUs, playedUs, block } of changes)
    note(`${what} ${formatCount(writtenUs)} µs becomes ${formatCount(playedUs)} µs`, block);
  for (const { byUs, block } of movedGradients)
    note(`a gradient plays ${formatCount(Math.abs(byUs))} µs ${byUs > 0 ? 'later' : 'earlier'}`, block);
  const lines = Array.from(
    blocks,
    ([text, ids]) =>
      `  ${text}, at block ${ids[0]}${ids.length > 1 ? ` and ${formatCount(ids.length - 1)} more` : ''}`,
  );
  const more = lines.length - CHANGES_SHOWN;
  return [
    ...(changes.length === 0 ? ['TE and TR are kept to 4 µs.'] : []),
    ...(lines.length > 0 ? ['Changed:'] : []),
    ...lines.slice(0, CHANGES_SHOWN),
    ...(more > 0 ? [`  and ${more} more: see --json`] : []),
  ];
}

async function convertForPge2(path: string, { out, json }: ConvertFlags, settings: Settings): Promise<void> {
  const { files, report } = await convertToPge(path, out, settings);
  const { interpreter, rows, acquisitions, durationUs, diagnostics } = report;
  if (json)
    return console.log(
      JSON.stringify({ out, files, interpreter, rows, acquisitions, durationUs, diagnostics }, null, 2),
    );
  if (diagnostics.length > 0) console.error(`${diagnostics.map(formatDiagnostic).join('\n')}\n`);
  console.log(
    `Wrote ${files.join(' and ')}: ${counted(acquisitions, 'acquisition')}, ${(durationUs / 1e6).toFixed(3)} s`,
  );
}

async function convertFile(path: string, flags: ConvertFlags): Promise<void> {
  const settings = await settingsFrom(flags);
  if (settings.timing === 'pge2') return convertForPge2(path, flags, settings);
  const conversion = await convert(path, settings);
  const { scan, changes, movedGradients } = conversion;
  const { interpreter, rows, acquisitions, durationUs, diagnostics } = check(scan, settings);
  await saveConversion(conversion, flags.out);

  if (flags.json) {
    const modules = scan.modules.map(({ file, mod }) => ({
      file,
      samples: mod.samples,
      waveforms: mod.waveforms.length,
    }));
    console.log(
      JSON.stringify(
        { out: flags.out, rows, acquisitions, durationUs, modules, changes, movedGradients, diagnostics },
        null,
        2,
      ),
    );
    return;
  }
  if (diagnostics.length > 0) console.error(`${diagnostics.map(formatDiagnostic).join('\n')}\n`);
  const size = `${counted(rows, 'row')}, ${counted(acquisitions, 'acquisition')}, ${(durationUs / 1e6).toFixed(3)} s`;
  console.log(
    [
      `Interpreter: ${interpreter}`,
      `Wrote ${flags.out}: ${size}`,
      ...scan.modules.map(describeModule),
      ...describeChanges(conversion),
    ].join('\n'),
  );
}

export function define(command: Command): void {
  withScanFlags(command)
    .description('convert a Pulseq file to a TOPPE 2b scan or, with --timing pge2, to a .pge file')
    .argument('<file.seq>', 'a Pulseq file, version 1.2 to 1.5')
    .requiredOption('--out <folder>', 'where to write the scan')
    .option('--json', 'print the result as JSON, with every change of timing')
    .action(convertFile);
  // These two act only when a scan is played.
  for (const option of command.options)
    option.hideHelp(['--gradient-delay', '--heart-rate'].includes(option.long ?? ''));
}
