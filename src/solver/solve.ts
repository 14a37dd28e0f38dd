import { availableParallelism } from 'node:os';
import type { Program } from '../interpreter/predownload.js';
import { sampleWindows } from '../interpreter/windows.js';
import type { Phantom } from '../phantom/model.js';
import { inputError, type Diagnostic } from '../scan/diagnostic.js';
import type { SolveOptions, SolveReport, WindowSink } from './api.js';
import { MAX_COILS } from './coils.js';
import { planPoints } from './points/plan.js';
import type { Job, Plan } from './pool/job.js';
import { runJobs } from './pool/pool.js';
import { shared } from './pool/shared.js';
import { planReference } from './reference/reference.js';
import { planTissue } from './tissue/plan.js';

const MAX_THREADS = 1024;
/** Work below this is done on the calling thread, unless threads were asked for. */
const INLINE_NS = 3e7;
/** Below these parts of the phantom's magnetisation, and of a pulse's flip angle, there are only far side lobes. */
const SILENCE = { signal: 1e-9, excitation: 0.01 };

function validate({ solver = 'fast', threads = 1, coils = 1, tolerance = 0.01, shard }: SolveOptions): void {
  const whole = (value: number, least: number, most: number): boolean =>
    Number.isInteger(value) && value >= least && value <= most;
  const faults: [holds: boolean, message: string, remedy: string][] = [
    [solver === 'fast' || solver === 'reference', `there is no solver "${solver}"`, 'use fast or reference'],
    [whole(threads, 1, MAX_THREADS), `threads is ${threads}`, `give 1 to ${MAX_THREADS}`],
    [whole(coils, 1, MAX_COILS), `coils is ${coils}`, `give 1 to ${MAX_COILS}`],
    [
      tolerance > 0 && tolerance < 1,
      `the tolerance is ${tolerance}`,
      'give a relative error between 0 and 1, such as 0.01',
    ],
    [
      !shard || (whole(shard.count, 1, Infinity) && whole(shard.index, 0, shard.count - 1)),
      'there is no such shard',
      'give i/n, with i from 0 to n − 1',
    ],
  ];
  for (const [holds, message, remedy] of faults) if (!holds) throw inputError('setting', message, { remedy });
}

/** The number of receive channels: a ring of coils where one is asked for, or else the phantom's own. */
export function channelsOf(phantom: Phantom, options: SolveOptions): number {
  validate(options);
  const { coils = 1 } = options;
  return coils > 1 || phantom.kind === 'spins' ? coils : (phantom.tissues[0]?.receive?.length ?? 1);
}

function planRun(program: Program, phantom: Phantom, options: SolveOptions): Plan {
  const { solver, threads = availableParallelism() } = options;
  if (phantom.kind === 'spins')
    return (solver === 'reference' ? planReference : planPoints)(program, phantom, threads, options);
  if (solver !== 'reference') return planTissue(program, phantom, threads, options);
  throw inputError(
    'setting',
    `the reference solver takes point spins, and "${phantom.name}" is continuous tissue`,
    {
      remedy: 'give --phantom a table of spins, or leave out --solver',
    },
  );
}

/** Cuts the jobs' sums into windows for the sink, and gives the largest value. */
function deliverer(
  program: Program,
  job: Job,
  scale: number,
  sink: WindowSink,
): (sums: Float64Array) => Promise<number> {
  const windows = sampleWindows(program, job.withAdc);
  let next = windows.next();
  let buffer = new Float32Array(0);
  return async (sums) => {
    let peak = 0;
    for (let at = 0; !next.done; next = windows.next()) {
      const length = 2 * job.coils * next.value.samples;
      if (at + length > sums.length) break;
      if (buffer.length < length) buffer = new Float32Array(length);
      peak = Math.max(peak, scaleInto(buffer, sums.subarray(at, (at += length)), scale));
      await sink(buffer.subarray(0, length));
    }
    return peak;
  };
}

function scaleInto(out: Float32Array, sums: Float64Array, scale: number): number {
  let peak = 0;
  for (let i = 0; i < sums.length; i++) {
    out[i] = sums[i] * scale;
    if (Math.abs(sums[i]) > peak) peak = Math.abs(sums[i]);
  }
  return peak;
}

function noSignal(phantom: Phantom): Diagnostic {
  return {
    rule: 'no-signal',
    severity: 'warning',
    message: `the scan excites nothing of the phantom "${phantom.name}", or leaves no echo to acquire`,
    remedy: 'check that the slice lies in the phantom, and that the RF amplitudes are not 0',
    count: 1,
  };
}

/** Plays a program on a phantom, and hands each window's samples to `sink` in order. */
export async function solve(
  program: Program,
  phantom: Phantom,
  options: SolveOptions,
  sink: WindowSink,
): Promise<SolveReport> {
  const coils = channelsOf(phantom, options);
  options.onProgress?.(0);
  const plan = planRun(program, phantom, options);
  const { scannerChosen, scanner, ...settings } = program.settings;
  const { loop } = program.scan;
  const scan = { ...program.scan, loop: { ...loop, values: shared(loop.values), lines: undefined } };
  const jobs = plan.tasks.map((task): Job => ({
    scan,
    settings: { ...settings, scanner: scannerChosen ? scanner : undefined },
    withAdc: options.withAdc ?? false,
    coils,
    task,
  }));
  const inline = plan.workNs < INLINE_NS && (options.threads ?? 1) === 1;
  const deliver = deliverer(program, jobs[0], plan.scale, sink);
  let peak = 0;
  const results = await runJobs(jobs, { ...options, inline }, async (sums) => {
    peak = Math.max(peak, await deliver(sums));
  });
  options.onProgress?.(1);

  const { excitation = 1, estimatedError, diagnostics = [] } = plan.conclude?.(results) ?? {};
  const silent = peak < SILENCE.signal / (options.shard?.count ?? 1) || excitation < SILENCE.excitation;
  const empty = silent && !sampleWindows(program).next().done;
  return {
    method: plan.tasks[0].method,
    threads: inline ? 1 : jobs.length,
    estimatedError,
    // The relative error of no signal means nothing.
    diagnostics: empty
      ? [...diagnostics.filter(({ rule }) => rule !== 'not-converged'), noSignal(phantom)]
      : diagnostics,
  };
}
