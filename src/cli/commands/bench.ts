import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Command } from 'commander';
import { check, play, run, type Control, type Phantom, type RunOptions, type Scan } from '../../index.js';
import { choosePhantom } from '../../run/phantom.js';
import { counted, formatCount } from '../../scan/text.js';
import { openScan, SCAN_HELP, withScanFlags, type ScanFlags } from '../options.js';
import { JSON_HELP } from '../running/flags.js';
import { withSolverFlags, type SolverFlags } from '../running/run-flags.js';
import { supervise } from '../running/supervise.js';
import { withImperfectionFlags } from '../imperfection-flags.js';

interface BenchFlags extends ScanFlags, SolverFlags {
  json?: boolean;
  scaling?: boolean;
}

interface StageTime {
  stage: string;
  seconds: number;
  rowsPerSecond: number;
  /** The scan's time on the scanner over the stage's. */
  timesScanner: number;
}

interface Measurement {
  rows: number;
  durationUs: number;
  phantom: string;
  stages: StageTime[];
  /** The solver's time on one thread over its time on all. */
  speedUp?: number;
  peakMemoryMb: number;
}

type Laps = [stage: string, seconds: number][];

async function timed<Result>(
  laps: Laps,
  stage: string,
  work: () => Result | Promise<Result>,
): Promise<Result> {
  const startMs = performance.now();
  const result = await work();
  laps.push([stage, (performance.now() - startMs) / 1000]);
  return result;
}

function interpret(scan: Scan, settings: RunOptions): void {
  const events = play(scan, settings);
  while (!events.next().done);
}

/** Times a run into a temporary folder. The solver starts with the first progress, after the run's own check. */
async function timeRun(scan: Scan, options: RunOptions & { phantom: Phantom }): Promise<Laps> {
  const folder = mkdtempSync(join(tmpdir(), 'toppe-sim-bench-'));
  try {
    const solvingMs: number[] = [];
    const onProgress: Control['onProgress'] = (fraction, stage) => {
      if (stage === 'solving') solvingMs[Math.min(solvingMs.length, 1)] = performance.now();
      options.onProgress?.(fraction, stage);
    };
    const { solver } = await run(scan, { ...options, onProgress, out: join(folder, 'P00001.7') });
    if (!solver) return [];
    const [firstMs, lastMs] = solvingMs;
    return [
      [`solve, ${counted(solver.threads, 'thread')}`, (lastMs - firstMs) / 1000],
      ['write the Pfile', (performance.now() - lastMs) / 1000],
    ];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

async function measure(path: string, flags: BenchFlags, control: Control): Promise<Measurement> {
  const laps: Laps = [];
  const { scan, settings } = await timed(laps, 'read the scan', () => openScan(path, flags));
  await timed(laps, 'interpret', () => interpret(scan, settings));
  const { rows, durationUs, summary } = await timed(laps, 'check', () => check(scan, settings));
  const { scanner, gradientResponse, motion } = settings;
  const given = { ...flags, ...settings, scanner, gradientResponse, motion };
  const wanted = { ...given, voxelMm: flags.voxel, signal: control.signal };
  const { phantom } = await timed(laps, 'make the phantom', () => choosePhantom(wanted, () => summary));

  const options = { ...given, ...control, phantom };
  const all = await timeRun(scan, options);
  laps.push(...all);
  const compare = flags.scaling && all.length > 0 && (flags.threads ?? availableParallelism()) > 1;
  const [one] = compare ? await timeRun(scan, { ...options, threads: 1, onDiagnostic: undefined }) : [];
  const total: Laps[number] = ['all of the above', laps.reduce((sum, [, seconds]) => sum + seconds, 0)];
  return {
    rows,
    durationUs,
    phantom: phantom.name,
    stages: [...laps, total, ...(one ? [one] : [])].map(([stage, seconds]) => ({
      stage,
      seconds,
      rowsPerSecond: rows / seconds,
      timesScanner: durationUs / 1e6 / seconds,
    })),
    speedUp: one && one[1] / all[0][1],
    peakMemoryMb: Math.round((process.resourceUsage().maxRSS * 1024) / 1e6),
  };
}

function describe({ rows, durationUs, phantom, stages, speedUp, peakMemoryMb }: Measurement): string[] {
  const figure = (value: number): string => value.toLocaleString('en-US', { maximumSignificantDigits: 3 });
  const line = (stage: string, ...cells: string[]): string =>
    stage.padEnd(20) + cells.map((cell) => cell.padStart(14)).join('');
  return [
    `${formatCount(rows)} rows, ${figure(durationUs / 1e6)} s on the scanner, on the phantom ${JSON.stringify(phantom)}`,
    '',
    line('stage', 'seconds', 'rows/s', '× scanner'),
    ...stages.map((lap) =>
      line(lap.stage, lap.seconds.toFixed(3), figure(lap.rowsPerSecond), figure(lap.timesScanner)),
    ),
    '',
    ...(speedUp ? [`All threads solve ${speedUp.toFixed(2)} × as fast as one.`] : []),
    `Peak memory: ${peakMemoryMb} MB.`,
  ];
}

export function define(command: Command): void {
  command
    .description('time each stage of a run on your own scan; it leaves no file')
    .argument('<scan>', SCAN_HELP)
    .option('--no-scaling', 'do not solve again on one thread')
    .option('--json', JSON_HELP);
  withImperfectionFlags(withScanFlags(withSolverFlags(command).optionsGroup('Scanner:'))).action(
    (path: string, flags: BenchFlags) =>
      supervise(flags.json, describe, (control) => measure(path, flags, control)),
  );
}
