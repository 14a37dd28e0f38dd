import { setImmediate } from 'node:timers/promises';
import { InputError } from '../../scan/diagnostic.js';
import type { Job } from './job.js';
import type { Assignment, Message } from './messages.js';
import { perform } from './perform.js';
import { takeWorker } from './spares.js';

/** A job under way. */
export interface Thread {
  /** The job's next sums, or its result once there are no more. */
  next(): Promise<IteratorResult<Float64Array, unknown>>;
  stop(): Promise<unknown>;
}

export interface Listeners {
  onProgress: (fraction: number) => void;
  /** Called as soon as the job fails, even while another thread is being waited for. */
  onFailure: (error: Error) => void;
}

const OUTPUTS_IN_FLIGHT = 4;

function workerFailure(cause: string): Error {
  const message = `a worker thread failed: ${cause}. Try again with fewer --threads, or with a smaller phantom.`;
  return Object.assign(new Error(message), { code: 'WORKER_FAILED' });
}

export function workerThread(job: Job, { onProgress, onFailure }: Listeners): Thread {
  const worker = takeWorker();
  const credit = new Int32Array(new SharedArrayBuffer(4)).fill(OUTPUTS_IN_FLIGHT);
  const arrived: IteratorResult<Float64Array, unknown>[] = [];
  let wake: (() => void) | undefined;
  let over = false;

  worker.on('message', (message: Message) => {
    if ('progress' in message) return onProgress(message.progress);
    if ('refusal' in message) return onFailure(new InputError(message.refusal));
    over ||= 'result' in message;
    arrived.push('sums' in message ? { value: message.sums } : { done: true, value: message.result });
    wake?.();
  });
  worker.on('error', (error: Error) => onFailure(workerFailure(error.message)));
  worker.on('exit', (code) => over || onFailure(workerFailure(`it ended early, with code ${code}`)));
  worker.postMessage({ job, credit } satisfies Assignment);

  return {
    async next() {
      if (arrived.length === 0) await new Promise<void>((resolve) => (wake = resolve));
      Atomics.add(credit, 0, 1);
      Atomics.notify(credit, 0);
      return arrived.shift()!;
    },
    stop() {
      over = true;
      return worker.terminate();
    },
  };
}

/** For a job so small that starting a worker would take longer. */
export function inlineThread(job: Job, { onProgress }: Listeners): Thread {
  const outputs = perform(job);
  return {
    async next() {
      for (;;) {
        const { done, value } = outputs.next();
        if (done) return { done, value };
        if ('sums' in value) return { value: value.sums };
        onProgress(value.progress);
        await setImmediate();
      }
    },
    stop: () => Promise.resolve(outputs.return(undefined)),
  };
}
