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

/** A window's echoes live only until the next one. Room for young objects spares the collector from copying most of them. */
const resourceLimits = { maxYoungGenerationSizeMb: 192 };

export function startWorker({ onMessage, onFailure }: WorkerListeners): WorkerLink {
  const worker = new Worker(builtFile('worker.cjs'), { execArgv: [], resourceLimits });
  const onExit = (code: number): void => onFailure(`it ended early, with code ${code}`);
  worker.on('message', onMessage).on('exit', onExit);
  worker.on('error', (error: Error) => onFailure(error.message));
  return {
    post: (message) => worker.postMessage(message),
    stop: () => worker.off('exit', onExit).terminate(),
  };
}
