import { existsSync } from 'node:fs';
import { Option, type Command } from 'commander';
import {
  check,
  convert,
  convertToPge,
  formatDiagnostic,
  InputError,
  saveConversion,
  TIMING_PROFILES,
  type Module,
  type Conversion,
  type Settings,
} from '../../index.js';
import { remembered } from '../../math/memo.js';
import { PGE_NAME } from '../../scan/formats/pge-entry.js';
import { counted, formatCount } from '../../scan/text.js';
import { settingsFrom, withExtentFlags, withScanFlags } from '../options.js';
import { exportScan, type ConvertFlags } from './convert-to-seq.js';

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
  console.log(`Interpreter: ${interpreter}`);
  console.log(
    `Wrote ${files.join(' and ')}: ${counted(acquisitions, 'acquisition')}, ${(durationUs / 1e6).toFixed(3)} s`,
  );
}

async function convertFile(path: string, flags: ConvertFlags): Promise<void> {
  const settings = await settingsFrom(flags);
  if (settings.timing === 'pge2' || PGE_NAME.test(flags.out)) return convertForPge2(path, flags, settings);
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

const SEQ = /\.seq$/i;

async function convertEitherWay(path: string, flags: ConvertFlags, command: Command): Promise<void> {
  const exports = SEQ.test(flags.out);
  const refuse = (message: string): never => command.error(`error: ${message}`);
  if (PGE_NAME.test(path))
    refuse('a .pge file converts to nothing else; the other commands take it as it is');
  if (exports && /\.seq(\.gz)?$/i.test(path))
    refuse('only a TOPPE scan converts to a .seq file; for this one, give --out a folder');
  if (!exports && (existsSync(`${path}/.`) || /\.(entry|meta)$/i.test(path)))
    refuse('a TOPPE scan converts to Pulseq: give --out a name that ends in .seq');
  if ((flags.sourceTiming || flags.force) && !(exports && flags.timing === 'pge2'))
    refuse('--source-timing and --force go with --timing pge2 and --out <file.seq>');
  if (PGE_NAME.test(flags.out) && (flags.timing ?? 'pge2') !== 'pge2')
    refuse('a .pge file is for pge2: leave out --timing');
  if ((flags.fov || flags.matrix) && !exports) refuse('--fov and --matrix go with --out <file.seq>');
  try {
    await (exports ? exportScan(path, flags) : convertFile(path, flags));
  } catch (error) {
    if (flags.json && error instanceof InputError)
      console.log(JSON.stringify({ diagnostics: error.diagnostics }, null, 2));
    throw error;
  }
}

export function define(command: Command): void {
  withExtentFlags(withScanFlags(command))
    .description('convert TOPPE to Pulseq; or Pulseq to TOPPE 2b or, with --timing pge2, to a .pge file')
    .argument('<scan>', 'a TOPPE scan, or a Pulseq file of version 1.2 to 1.5')
    .requiredOption('--out <file.seq|folder>', 'the Pulseq file to write, or the folder for a converted one')
    .addOption(
      new Option(
        '--source-timing <profile>',
        'TOPPE to pge2: whose TE and TR to keep (default: guide)',
      ).choices(TIMING_PROFILES),
    )
    .option('--force', "TOPPE to pge2: write the file even if it breaks pge2's rules")
    .option('--json', 'print the result as JSON, with every change of timing')
    .action(convertEitherWay);
  // These two act only when a scan is played.
  for (const option of command.options)
    option.hideHelp(['--gradient-delay', '--heart-rate'].includes(option.long ?? ''));
}
