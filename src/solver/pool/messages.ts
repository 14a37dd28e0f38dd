import type { Settings } from '../../interpreter/settings.js';
import type { Diagnostic } from '../../scan/diagnostic.js';
import type { Scan } from '../../scan/model.js';
import type { JobOutput, Method, ThreadJob } from '../solver.js';

/** A job, with all that a worker needs to know to play it. */
export interface Assignment extends ThreadJob {
  method: Method;
  scan: Scan;
  settings: Settings;
}

/** `taken` answers each `sums`, so that a worker never runs far ahead of the receiver. */
export type ToWorker = Assignment | 'taken';

export type FromWorker = JobOutput | { result: unknown } | { refusal: readonly Diagnostic[] };

export interface WorkerLink {
  post(message: ToWorker): void;
  stop(): Promise<unknown>;
}

export interface WorkerListeners {
  onMessage(message: FromWorker): void;
  /** The worker has died. */
  onFailure(cause: string): void;
}
