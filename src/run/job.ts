import { inspect, stoppingErrors } from '../checks/check.js';
import { predownload, type Program } from '../interpreter/predownload.js';
import { settingsOf, type Settings } from '../interpreter/settings.js';
import { sampleWindows, type SampleWindow } from '../interpreter/windows.js';
import type { Triple } from '../phantom/grid.js';
import type { Phantom } from '../phantom/model.js';
import { InputError } from '../scan/diagnostic.js';
import type { Scan } from '../scan/model.js';
import type { SolveOptions, SolveReport } from '../solver/api.js';
import { channelsOf, solve } from '../solver/solve.js';
import { extentIn } from '../trajectory/encoding/extent.js';
import type { Monitor } from './monitor.js';
import type { PlayOptions } from './options.js';
import { choosePhantom, followsScan } from './phantom.js';

/** What was played, on what, and by which solver. */
export interface Played {
  /** For a Pulseq file: which interpreter is assumed, in words. */
  interpreter?: string;
  /** Those that were switched on, in words. */
  imperfections?: string[];
  rows: number;
  /** The scan's time on the scanner. */
  durationUs: number;
  phantom: string;
  /** The grid that a built-in phantom was made on, where it was given by its name. */
  voxelMm?: Triple;
  /** Absent where the scan acquires nothing, so that there was nothing to solve. */
  solver?: Omit<SolveReport, 'diagnostics'>;
}

/** Takes a window's samples as the solver gives them. A returned promise holds the source back. */
export type Sink = (window: SampleWindow, samples: Float32Array) => void | Promise<void>;

/** Where the signal comes from: the solver, or the shards that hold its work. */
export interface Source {
  program: Program;
  settings: Settings;
  coils: number;
  /** The files that it was read from. */
  inputs: string[];
  /** Gives `sink` the frames in order and, if `withAdc` is set, the ADC events. Those may come unasked. */
  feed(sink: Sink, withAdc: boolean): Promise<Played>;
}

/** A checked scan and its phantom, ready for the solver. */
export interface Job extends Source {
  phantom: Phantom;
}

export async function prepareJob(
  scan: Scan,
  options: PlayOptions,
  monitor: Monitor,
  shard?: SolveOptions['shard'],
): Promise<Job> {
  const settings = settingsOf(options);
  const program = predownload(scan, settings);
  const report = inspect(scan, { ...settings, ...extentIn(options) }, followsScan(options));
  const { diagnostics, interpreter, imperfections, rows, acquisitions, durationUs } = report;
  if (stoppingErrors(report, options.force).length > 0) throw new InputError(diagnostics);
  const chosen = await choosePhantom(options, () => report.summary ?? inspect(scan, settings, true).summary!);
  const { phantom, voxelMm } = chosen;
  const onProgress = (fraction: number): void => options.onProgress?.(fraction, 'solving');
  const solveOptions = { ...options, shard, onProgress };
  const coils = channelsOf(phantom, solveOptions);
  monitor.tell(...diagnostics, ...chosen.diagnostics);
  await monitor.checkpoint();

  const feed: Source['feed'] = async (sink, withAdc) => {
    const played = {
      ...(interpreter && { interpreter }),
      ...(imperfections && { imperfections }),
      rows,
      durationUs,
      phantom: phantom.name,
      ...(voxelMm && { voxelMm }),
    };
    if (acquisitions === 0) {
      const remedy = scan.adcEvents
        ? 'add an ADC event to a block'
        : 'switch acquisition on (column 10) in the rows that play a DAQ module';
      monitor.warn('no-acquisition', 'the scan acquires nothing, so there are no data', remedy);
      return played;
    }
    const windows = sampleWindows(program, withAdc);
    const { diagnostics: found, ...solver } = await solve(
      program,
      phantom,
      { ...solveOptions, withAdc },
      (samples) => sink(windows.next().value as SampleWindow, samples),
    );
    monitor.tell(...found);
    return { ...played, solver };
  };
  return { program, settings, phantom, coils, inputs: phantom.sources ?? [], feed };
}
