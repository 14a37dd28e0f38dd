import type { Diagnostic } from '../../scan/diagnostic.js';
import type { Job, Output } from './job.js';

export interface Assignment {
  job: Job;
  /** Counts the outputs that the worker may still send, so that it never runs far ahead of the receiver. */
  credit: Int32Array;
}

export type Message = Output | { result: unknown } | { refusal: readonly Diagnostic[] };
