import { Option, type Command } from 'commander';
import { figure } from '../../checks/format.js';
import { describeEffects } from '../../diff/effects.js';
import { diffFiles, InputError, TIMINGS } from '../../index.js';
import type { DifferenceTally, DiffReport, RowPlace, Timing } from '../../index.js';
import { counted, formatCount } from '../../scan/text.js';
import { EXIT } from '../failure.js';
import { numberIn, SCAN_HELP, settingsFrom, withScanFlags, type ScanFlags } from '../options.js';

interface DiffFlags extends ScanFlags {
  timingA?: Timing;
  timingB?: Timing;
  timeTolerance?: number;
  gradientTolerance?: number;
  kTolerance?: number;
  rfTolerance?: number;
  phaseTolerance?: number;
  json?: boolean;
}

const playedAs = (timing: Timing): string =>
  ({ ideal: 'with no gaps added', pge2: 'as pge2 plays it' })[timing as string] ?? `with ${timing} timing`;

const nameOf = ({ row, block }: RowPlace): string =>
  block === undefined ? `row ${formatCount(row)}` : `block ${block}`;

const placeOf = (place: RowPlace): string =>
  `${nameOf(place)} (${place.file}${place.line === undefined ? '' : `:${place.line}`})`;

function tallyLine({ kind, count, largest, unit, first }: DifferenceTally, width: number): string {
  const size =
    largest === undefined ? '' : `, by up to ${figure(largest, 4)}${unit === '°' ? '' : ' '}${unit}`;
  return `  ${kind.padEnd(width)}  ${counted(count, 'row')}${size}; first in ${nameOf(first.a)} of a`;
}

function describe(paths: string[], report: DiffReport): string[] {
  const { timings, tolerances, first, differences, effects, largestKShiftPerM } = report;
  const head = [`a: ${paths[0]}, ${playedAs(timings.a)}`, `b: ${paths[1]}, ${playedAs(timings.b)}`, ''];
  if (!first) {
    const { timeUs, gradientMtPerM, kPerM, rfPercent, phaseDeg } = tolerances;
    const within = `${timeUs} µs, ${gradientMtPerM} mT/m, ${kPerM} cycles/m, ${rfPercent} % of B1 and ${phaseDeg}°`;
    return [...head, `No difference: both play the same, to within ${within}.`];
  }
  const width = Math.max(...differences.map(({ kind }) => kind.length));
  const moved = largestKShiftPerM > tolerances.kPerM;
  return [
    ...head,
    `First difference, in ${placeOf(first.a)} of a and ${placeOf(first.b)} of b:`,
    `  ${first.message}`,
    '',
    'Differences:',
    ...differences.map((tally) => tallyLine(tally, width)),
    '',
    'Effects:',
    ...describeEffects(effects).map((line) => `  ${line}`),
    moved
      ? `  Readouts move in k-space by up to ${figure(largestKShiftPerM)} cycles/m.`
      : '  No readout moves in k-space.',
  ];
}

async function compare(a: string, b: string, flags: DiffFlags): Promise<void> {
  const { timingA, timingB, json } = flags;
  const tolerances = {
    timeUs: flags.timeTolerance,
    gradientMtPerM: flags.gradientTolerance,
    kPerM: flags.kTolerance,
    rfPercent: flags.rfTolerance,
    phaseDeg: flags.phaseTolerance,
  };
  try {
    const report = await diffFiles(a, b, { ...(await settingsFrom(flags)), timingA, timingB, tolerances });
    // Names come from the user's files, and must not drive the terminal.
    const lines = (): string[] => describe([a, b], report).map((line) => line.replace(/\p{Cc}/gu, '\uFFFD'));
    console.log(json ? JSON.stringify(report, null, 2) : lines().join('\n'));
    if (!report.same) process.exitCode = EXIT.failed;
  } catch (error) {
    if (json && error instanceof InputError)
      console.log(JSON.stringify({ same: false, diagnostics: error.diagnostics }, null, 2));
    throw error;
  }
}

export function define(command: Command): void {
  const size = numberIn(0, Number.MAX_SAFE_INTEGER);
  withScanFlags(command)
    .description('compare what two scans play, each under its own timing; exit 1 if they differ')
    .argument('<a>', SCAN_HELP)
    .argument('<b>', 'the scan to compare with it')
    .addOption(new Option('--timing-a <profile>', "a's timing alone").choices(TIMINGS))
    .addOption(new Option('--timing-b <profile>', "b's timing alone").choices(TIMINGS))
    .option('--time-tolerance <µs>', 'of a time since the last pulse (default: 0.5; 3 against pge2)', size)
    .option('--gradient-tolerance <mT/m>', 'of any gradient sample (default: 0.01)', size)
    .option('--k-tolerance <cycles/m>', "of the gradients' running area (default: 0.05)", size)
    .option('--rf-tolerance <%>', "of a pulse's amplitude and shape (default: 0.2)", size)
    .option('--phase-tolerance <°>', "of a pulse's or the receiver's phase (default: 0.1)", size)
    .option('--json', 'print the result as JSON')
    .action(compare);
  for (const option of command.options) {
    // These two change nothing that is compared.
    if (['--gradient-delay', '--pislquant'].includes(option.long ?? '')) option.hideHelp();
    if (option.long === '--timing') option.description = 'for each scan that can have it (default: its own)';
  }
}
