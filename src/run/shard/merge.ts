import { predownload } from '../../interpreter/predownload.js';
import { sampleWindows } from '../../interpreter/windows.js';
import type { ReceiverOptions } from '../../receiver/options.js';
import { InputError, inputError, type Diagnostic } from '../../scan/diagnostic.js';
import type { Played, Sink, Source } from '../job.js';
import { Monitor } from '../monitor.js';
import type { Control, OutputOptions } from '../options.js';
import { record, type RunResult } from '../record.js';
import type { Outcome } from './format.js';
import { mismatches, receiverOptionsOf } from './match.js';
import type { ShardReader } from './read.js';
import { isNoSignal } from './run-shard.js';

/** A receiver option that is left out is what the shards were run with. */
export interface MergeOptions extends ReceiverOptions, OutputOptions, Control {}

/** Opens the files into `readers`, and refuses with every fault that it finds. */
async function openAll(paths: string[], readers: ShardReader[], monitor: Monitor): Promise<void> {
  if (paths.length === 0)
    throw inputError('shard-missing', 'no shards were given', { remedy: 'give all of them' });
  // The reader needs the schema library, which other commands can do without.
  const { ShardReader } = await import('./read.js');
  const pause = monitor.stage('verifying');
  const faults: Diagnostic[] = [];
  for (const [i, path] of paths.entries()) {
    try {
      readers.push(await ShardReader.open(path, (fraction) => pause((i + fraction) / paths.length)));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      faults.push(...error.diagnostics);
    }
  }
  faults.push(...mismatches(readers, faults.length));
  if (faults.length > 0) throw new InputError(faults);
  // The order of the sum must not depend on the order of the arguments.
  readers.sort((a, b) => a.label.index - b.label.index);
}

async function addUp(readers: ShardReader[], source: Source, sink: Sink, monitor: Monitor): Promise<void> {
  const { program, coils } = source;
  const pause = monitor.stage('merging');
  let samples = new Float32Array(0);
  let sum = new Float64Array(0);
  let number = 0;
  for (const window of sampleWindows(program, true)) {
    const length = 2 * coils * window.samples;
    if (length !== sum.length) [samples, sum] = [new Float32Array(length), new Float64Array(length)];
    sum.fill(0);
    for (const reader of readers) {
      if (reader.readWindow(number, samples)) for (let i = 0; i < length; i++) sum[i] += samples[i];
    }
    number++;
    samples.set(sum);
    await sink(window, samples);
    await pause(window.shot.row / program.scan.loop.rows);
  }
}

/** Tells each rule once, in the words of the least accurate shard that has it, and gives that shard's figures. */
function combine(outcomes: Outcome[], monitor: Monitor): Played {
  const errorOf = ({ played }: Outcome): number => played.solver?.estimatedError ?? 0;
  const worstFirst = outcomes.toSorted((a, b) => errorOf(b) - errorOf(a));
  const silent = outcomes.every(({ diagnostics }) => diagnostics.some(isNoSignal));
  for (const { diagnostics } of worstFirst) {
    const told = new Set(monitor.diagnostics.map(({ rule }) => rule));
    monitor.tell(...diagnostics.filter((found) => !told.has(found.rule) && (silent || !isNoSignal(found))));
  }
  return worstFirst[0].played;
}

/** Adds up the shards of a run, applies noise and gain, and writes what `run` would have. */
export async function merge(paths: string[], options: MergeOptions = {}): Promise<RunResult> {
  const monitor = new Monitor(options);
  const readers: ShardReader[] = [];
  try {
    await openAll(paths, readers, monitor);
    const { scan, settings, coils, name } = readers[0].inputs();
    for (const reader of readers.slice(1)) reader.skipInputs();
    const source: Source = {
      program: predownload(scan, settings),
      settings,
      coils,
      inputs: paths,
      async feed(sink) {
        await addUp(readers, source, sink, monitor);
        const outcomes = readers.map((reader) => reader.outcome());
        return combine(outcomes, monitor);
      },
    };
    const receiver = receiverOptionsOf(readers, options);
    return await record(source, { ...options, ...receiver, name: options.name ?? name }, monitor);
  } finally {
    for (const reader of readers) reader.close();
  }
}
