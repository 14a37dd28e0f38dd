import type { SolveOptions } from '../api.js';
import type { Job } from './job.js';
import { inlineThread, workerThread, type Thread } from './thread.js';

interface PoolOptions extends Pick<SolveOptions, 'signal' | 'onProgress'> {
  inline: boolean;
}

/** Runs each job on a thread of its own, hands on the sum of their outputs, and gives their results. */
export async function runJobs(
  jobs: Job[],
  { signal, onProgress, inline }: PoolOptions,
  take: (sums: Float64Array) => Promise<void>,
): Promise<unknown[]> {
  signal?.throwIfAborted();
  let failure: unknown;
  let interrupt: ((reason: unknown) => void) | undefined;
  const onFailure = (reason: unknown): void => {
    failure ??= reason;
    interrupt?.(failure);
  };
  const onAbort = (): void => onFailure(signal?.reason);
  const progress = jobs.map(() => 0);
  const threads: Thread[] = [];

  signal?.addEventListener('abort', onAbort);
  try {
    jobs.forEach((job, index) => {
      const report = (fraction: number): void => {
        progress[index] = fraction;
        try {
          onProgress?.(progress.reduce((sum, part) => sum + part) / jobs.length);
        } catch (error) {
          onFailure(error);
        }
      };
      threads.push((inline ? inlineThread : workerThread)(job, { onProgress: report, onFailure }));
    });
    for (;;) {
      if (failure !== undefined) throw failure;
      const parts = await new Promise<IteratorResult<Float64Array, unknown>[]>((resolve, reject) => {
        interrupt = reject;
        Promise.all(threads.map((thread) => thread.next())).then(resolve, reject);
      });
      if (parts[0].done) return parts.map(({ value }) => value);
      const [total, ...others] = parts.map(({ value }) => value as Float64Array);
      for (const sums of others) for (let i = 0; i < total.length; i++) total[i] += sums[i];
      await take(total);
    }
  } finally {
    signal?.removeEventListener('abort', onAbort);
    await Promise.all(threads.map((thread) => thread.stop()));
  }
}
