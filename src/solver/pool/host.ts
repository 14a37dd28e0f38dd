// All that the solvers need of Node, but for the worker's entry point.
import { readFileSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { builtFile } from '../../files/assets.js';
import type { WorkerLink, WorkerListeners } from './messages.js';

export const coreCount = (): number => availableParallelism();
export const memoryBytes = (): number => totalmem();

/** Lets the event loop poll, which is when Ctrl-C arrives. */
export const nextTurn = (): Promise<void> => setImmediate();

let compiled: WebAssembly.Module | undefined;

export const kernelModule = (): WebAssembly.Module =>
  (compiled ??= new WebAssembly.Module(readFileSync(builtFile('kernels.wasm'))));

const MOST_SPARES = 8;
/** A spare that no job has taken by then is ended. It never keeps the process alive. */
const WAIT_MS = 10_000;

/** Each waiting worker, with the function that ends its wait. */
const spares = new Map<Worker, () => void>();

/** A window's echoes live only until the next one. Room for young objects spares the collector from copying most of them. */
const resourceLimits = { maxYoungGenerationSizeMb: 192 };

const newWorker = (): Worker => new Worker(builtFile('worker.cjs'), { execArgv: [], resourceLimits });

/** A worker takes a tenth of a second to start, which can pass while the scan is checked and the phantom is read. */
export function startSpares(threads = coreCount()): void {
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

function takeWorker(): Worker {
  for (const [worker, release] of spares) {
    release();
    worker.ref();
    return worker;
  }
  return newWorker();
}

export function startWorker({ onMessage, onFailure }: WorkerListeners): WorkerLink {
  const worker = takeWorker();
  const onExit = (code: number): void => onFailure(`it ended early, with code ${code}`);
  worker.on('message', onMessage).on('exit', onExit);
  worker.on('error', (error: Error) => onFailure(error.message));
  return {
    post: (message) => worker.postMessage(message),
    stop: () => worker.off('exit', onExit).terminate(),
  };
}
