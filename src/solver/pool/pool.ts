import type { Program } from '../../interpreter/predownload.js';
import { InputError } from '../../scan/diagnostic.js';
import type { SolveOptions } from '../api.js';
import type { JobOutput, Method, ThreadJob, Workload } from '../solver.js';
import { SOLVERS } from '../solvers.js';
import { INLINE_WORK_NS } from '../thresholds.js';
import { nextTurn, startWorker } from './host.js';
import type { Assignment, FromWorker, WorkerLink } from './messages.js';
import { shared } from './shared.js';

/** Gives a job's next sums, or its result once there are no more. */
type NextSums = () => Promise<IteratorResult<Float64Array, unknown>>;

export interface Consumer {
  take(sums: Float64Array): void | Promise<void>;
  onProgress(fraction: number): void;
}

const PAUSE_EVERY_MS = 25;

function workerFailure(cause: string): Error {
  const message = `a worker thread failed: ${cause}. Try again with fewer --threads, or with a smaller phantom.`;
  return Object.assign(new Error(message), { code: 'WORKER_FAILED' });
}

/** The threads of one run. They last from job to job, and so keep their compiled code. */
export class Pool {
  /** The most threads that have played at once. */
  threadsUsed = 1;
  private readonly workers: WorkerLink[] = [];
  private readonly handlers: ((message: FromWorker) => void)[] = [];
  private common?: Pick<Assignment, 'method' | 'scan' | 'settings'>;
  private failure: unknown;
  private interrupt?: (reason: unknown) => void;
  private pausedAtMs = performance.now();

  constructor(
    private readonly method: Method,
    private readonly program: Program,
    private readonly options: SolveOptions,
  ) {
    options.signal?.throwIfAborted();
    options.signal?.addEventListener('abort', this.onAbort);
  }

  /** Plays each task on a thread of its own, hands on the sum of their outputs, and gives their results. */
  async play({ tasks, workNs }: Workload<unknown>, coils: number, consumer: Consumer): Promise<unknown[]> {
    const inline = workNs < INLINE_WORK_NS && (this.options.threads ?? 1) === 1 && this.workers.length === 0;
    if (!inline) this.threadsUsed = Math.max(this.threadsUsed, tasks.length);
    const progress = tasks.map(() => 0);
    const streams = tasks.map((task, index) => {
      const job = { withAdc: this.options.withAdc ?? false, coils, task };
      const report = (fraction: number): void => {
        progress[index] = fraction;
        try {
          consumer.onProgress(progress.reduce((sum, part) => sum + part) / tasks.length);
        } catch (error) {
          this.fail(error);
        }
      };
      return inline ? this.playHere(job, report) : this.playOnWorker(index, job, report);
    });
    while (streams.length > 0) {
      if (this.failure !== undefined) throw this.failure;
      const parts = await new Promise<IteratorResult<Float64Array, unknown>[]>((resolve, reject) => {
        this.interrupt = reject;
        Promise.all(streams.map((next) => next())).then(resolve, reject);
      });
      if (parts[0].done) return parts.map(({ value }) => value);
      const [total, ...others] = parts.map(({ value }) => value as Float64Array);
      for (const sums of others) for (let i = 0; i < total.length; i++) total[i] += sums[i];
      await consumer.take(total);
    }
    return [];
  }

  /** Runs a calculation on this thread, and answers an abort wherever it yields. */
  async calculate<Value>(steps: Generator<unknown, Value>): Promise<Value> {
    for (;;) {
      if (performance.now() - this.pausedAtMs > PAUSE_EVERY_MS) await this.pause();
      const next = steps.next();
      if (next.done) return next.value;
    }
  }

  async close(): Promise<void> {
    this.options.signal?.removeEventListener('abort', this.onAbort);
    await Promise.all(this.workers.map((worker) => worker.stop()));
  }

  private readonly onAbort = (): void => this.fail(this.options.signal?.reason);

  private fail(reason: unknown): void {
    this.failure ??= reason;
    this.interrupt?.(this.failure);
  }

  private async pause(): Promise<void> {
    await nextTurn();
    this.pausedAtMs = performance.now();
    if (this.failure !== undefined) throw this.failure;
  }

  private playHere(job: ThreadJob, report: (fraction: number) => void): NextSums {
    const outputs = SOLVERS[this.method].play(this.program, job);
    function* upToSums(): Generator<void, IteratorResult<Float64Array, unknown>> {
      for (;;) {
        const next: IteratorResult<JobOutput> = outputs.next();
        if (next.done) return next;
        if ('sums' in next.value) return { value: next.value.sums };
        yield report(next.value.progress);
      }
    }
    return () => this.calculate(upToSums());
  }

  private playOnWorker(index: number, job: ThreadJob, report: (fraction: number) => void): NextSums {
    const arrived: IteratorResult<Float64Array, unknown>[] = [];
    let wake: (() => void) | undefined;
    this.handlers[index] = (message) => {
      if ('progress' in message) return report(message.progress);
      if ('refusal' in message) return this.fail(new InputError(message.refusal));
      arrived.push('sums' in message ? { value: message.sums } : { done: true, value: message.result });
      wake?.();
    };
    const worker = (this.workers[index] ??= startWorker({
      onMessage: (message) => this.handlers[index](message),
      onFailure: (cause) => this.fail(workerFailure(cause)),
    }));
    worker.post({ ...(this.common ??= this.describeRun()), ...job });
    return async () => {
      if (arrived.length === 0) await new Promise<void>((resolve) => (wake = resolve));
      if (!arrived[0].done) worker.post('taken');
      return arrived.shift()!;
    };
  }

  private describeRun(): Pick<Assignment, 'method' | 'scan' | 'settings'> {
    const { scan } = this.program;
    const { scannerChosen, scanner, ...settings } = this.program.settings;
    return {
      method: this.method,
      scan: { ...scan, loop: { ...scan.loop, values: shared(scan.loop.values), lines: undefined } },
      settings: { ...settings, scanner: scannerChosen ? scanner : undefined },
    };
  }
}
