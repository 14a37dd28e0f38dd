// solver/pool/host.ts on Web Workers.
import { readFileSync } from 'node:fs';
import { builtFile } from '../../files/assets.js';
import type * as Host from '../../solver/pool/host.js';
import type { FromWorker } from '../../solver/pool/messages.js';
import { APP_LIMITS } from '../limits.js';
import { setImmediate } from './timers.js';

export const coreCount = (): number => Math.min(navigator.hardwareConcurrency || 2, APP_LIMITS.threads);
export const memoryBytes = (): number =>
  ((navigator as { deviceMemory?: number }).deviceMemory ?? 4) * 2 ** 30;
export const nextTurn = setImmediate;

let compiled: WebAssembly.Module | undefined;

export const kernelModule = (): WebAssembly.Module =>
  (compiled ??= new WebAssembly.Module(readFileSync(builtFile('kernels.wasm'))));

/** A worker of the pool has no disk, and is sent the kernels. */
export const takeKernels = (module: WebAssembly.Module): void => void (compiled = module);

let script: string | undefined;
const spares: Worker[] = [];

function newWorker(): Worker {
  script ??= URL.createObjectURL(
    new Blob([readFileSync(builtFile('worker.js'))], { type: 'text/javascript' }),
  );
  const worker = new Worker(script);
  worker.postMessage(kernelModule());
  return worker;
}

/** A Web Worker is slow to start, which can pass while the user reads the check. */
export function startSpares(): void {
  while (spares.length < coreCount()) spares.push(newWorker());
}

export const startWorker: typeof Host.startWorker = ({ onMessage, onFailure }) => {
  const worker = spares.shift() ?? newWorker();
  worker.onmessage = ({ data }: MessageEvent<FromWorker>) => onMessage(data);
  worker.onmessageerror = () => onFailure('its message did not fit in memory');
  worker.onerror = (event) => {
    event.preventDefault();
    onFailure(event.message || 'it could not start');
  };
  return { post: (message) => worker.postMessage(message), stop: async () => worker.terminate() };
};

void ({ coreCount, memoryBytes, nextTurn, kernelModule, startWorker } satisfies typeof Host);
