// A worker takes a tenth of a second to start, which can pass while the scan is checked and the phantom is read.
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { builtFile } from '../../files/assets.js';

const MOST_SPARES = 8;
/** A spare that no job has taken by then is ended. It never keeps the process alive. */
const WAIT_MS = 10_000;

/** Each waiting worker, with the function that ends its wait. */
const spares = new Map<Worker, () => void>();

const newWorker = (): Worker => new Worker(builtFile('worker.cjs'), { execArgv: [] });

export function startSpares(threads = availableParallelism()): void {
  while (spares.size < Math.min(threads, MOST_SPARES)) {
    const worker = newWorker();
    const release = (): void => {
      spares.delete(worker);
      clearTimeout(timer);
      worker.off('error', discard).off('exit', discard);
    };
    const discard = (): void => {
      spares.delete(worker);
      void worker.terminate();
    };
    const timer = setTimeout(discard, WAIT_MS).unref();
    worker.on('error', discard).on('exit', discard).unref();
    spares.set(worker, release);
  }
}

export function takeWorker(): Worker {
  for (const [worker, release] of spares) {
    release();
    worker.ref();
    return worker;
  }
  return newWorker();
}
