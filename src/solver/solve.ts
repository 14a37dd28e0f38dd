import type { Program } from '../interpreter/predownload.js';
import { demand } from '../interpreter/settings.js';
import { sampleWindows } from '../interpreter/windows.js';
import type { Phantom } from '../phantom/model.js';
import type { Diagnostic } from '../scan/diagnostic.js';
import type { SolveOptions, SolveReport, WindowSink } from './api.js';
import { MAX_COILS } from './coils.js';
import { frameForSpins, leavingFrame, withFrame } from './imperfect/frame.js';
import { coreCount } from './pool/host.js';
import { Pool, type Consumer } from './pool/pool.js';
import { methodFor, SOLVERS } from './solvers.js';
import { DEFAULT_TOLERANCE, SILENT_EXCITATION, SILENT_SIGNAL } from './thresholds.js';
import type { PlayInFrame } from './tissue/effects/frame.js';
import { solveTissue } from './tissue/effects/solve.js';

const MAX_THREADS = 1024;

const isWhole = (value: number, least: number, most: number): boolean =>
  Number.isInteger(value) && value >= least && value <= most;

function validate(options: SolveOptions): void {
  const { solver = 'fast', threads = 1, coils = 1, tolerance = DEFAULT_TOLERANCE, shard } = options;
  demand(
    solver === 'fast' || solver === 'reference',
    `there is no solver "${solver}"`,
    'use fast or reference',
  );
  demand(isWhole(threads, 1, MAX_THREADS), `threads is ${threads}`, `give 1 to ${MAX_THREADS}`);
  demand(isWhole(coils, 1, MAX_COILS), `coils is ${coils}`, `give 1 to ${MAX_COILS}`);
  const relative = 'give a relative error between 0 and 1, such as 0.01';
  demand(tolerance > 0 && tolerance < 1, `the tolerance is ${tolerance}`, relative);
  const exists = !shard || (isWhole(shard.count, 1, Infinity) && isWhole(shard.index, 0, shard.count - 1));
  demand(exists, 'there is no such shard', 'give i/n, with i from 0 to n − 1');
}

/** The number of receive channels: a ring of coils where one is asked for, or else the phantom's own. */
export function channelsOf(phantom: Phantom, options: SolveOptions): number {
  validate(options);
  const { coils = 1 } = options;
  return coils > 1 || phantom.kind === 'spins' ? coils : (phantom.tissues[0]?.receive?.length ?? 1);
}

/** Cuts the jobs' sums into windows for the sink, and gives the largest value. */
function deliverer(
  program: Program,
  withAdc: boolean,
  coils: number,
  scale: number,
  sink: WindowSink,
): (sums: Float64Array) => Promise<number> {
  const windows = sampleWindows(program, withAdc);
  let next = windows.next();
  let buffer = new Float32Array(0);
  return async (sums) => {
    let peak = 0;
    for (let at = 0; !next.done; next = windows.next()) {
      const length = 2 * coils * next.value.samples;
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
  validate(options);
  if (SOLVERS[methodFor(phantom, options)].reads === 'feltRows')
    return playPlan(program, phantom, options, sink);
  const playInFrame: PlayInFrame = (frame, part, partOptions, partSink) => {
    const framed = frame ? withFrame(program, frame) : program;
    return playPlan(framed, part, partOptions, leavingFrame(framed, options.withAdc ?? false, partSink));
  };
  if (phantom.kind === 'spins') return playInFrame(frameForSpins(program, phantom), phantom, options, sink);
  return solveTissue(
    { program, options, channels: channelsOf(phantom, options), playInFrame },
    phantom,
    sink,
  );
}

async function playPlan(
  program: Program,
  phantom: Phantom,
  options: SolveOptions,
  sink: WindowSink,
): Promise<SolveReport> {
  const coils = channelsOf(phantom, options) * (program.settings.frame?.coilTimesUs?.length ?? 1);
  const method = methodFor(phantom, options);
  // How many rehearsals there will be is not known, so each takes a share of what is left.
  let done = 0;
  const progressOver = (share: number): Consumer['onProgress'] => {
    const [start, length] = [done, share * (1 - done)];
    done += length;
    return (fraction) => options.onProgress?.(start + fraction * length);
  };
  options.onProgress?.(0);

  const pool = new Pool(method, program, options);
  try {
    const plan = await SOLVERS[method].plan(phantom, {
      program,
      options,
      threads: options.threads ?? coreCount(),
      coils,
      rehearse: (workload, take) => pool.play(workload, 1, { take, onProgress: progressOver(0.25) }),
      calculate: (steps) => pool.calculate(steps),
    });
    const deliver = deliverer(program, options.withAdc ?? false, coils, plan.scale, sink);
    let peak = 0;
    const take = async (sums: Float64Array): Promise<void> => {
      peak = Math.max(peak, await deliver(sums));
    };
    if (plan.sums) await take(plan.sums);
    const results = await pool.play(plan, coils, { take, onProgress: progressOver(1) });
    options.onProgress?.(1);

    const {
      excitation = 1,
      estimatedError,
      diagnostics = [],
      peak: wholePeak,
    } = plan.conclude?.(results) ?? {};
    const silent =
      (wholePeak ?? peak * (options.shard?.count ?? 1)) < SILENT_SIGNAL || excitation < SILENT_EXCITATION;
    const empty = silent && !sampleWindows(program).next().done;
    return {
      method,
      threads: pool.threadsUsed,
      // The relative error of no signal means nothing.
      estimatedError: empty ? undefined : estimatedError,
      diagnostics: empty
        ? [...diagnostics.filter(({ rule }) => rule !== 'not-converged'), noSignal(phantom)]
        : diagnostics,
    };
  } finally {
    await pool.close();
  }
}
