// What passes between the page and the engine, which is the command in a Web Worker.
import type { Stage } from '../run/options.js';
import type { Diagnostic } from '../scan/diagnostic.js';

/** Files by their paths, with `/` between folders. */
export type FileSet = Map<string, Blob>;

/** The payload that the build puts in the page. */
export interface AppPayload {
  version: string;
  /** Each example's summary. */
  examples: Record<string, string>;
  /** Of the libraries that the page includes. */
  licences: string;
  /** `engine.js`, and the files that it finds in dist/. */
  built: Record<string, Uint8Array<ArrayBuffer>>;
}

export interface EngineJob {
  command: 'example' | 'view' | 'run';
  /** As they would be typed after it. `view` takes those of `run`. */
  args: string[];
  /** The current folder. */
  files: FileSet;
}

export interface JobOutcome {
  /** What the job wrote. */
  files?: FileSet;
  /** What stopped it otherwise. */
  diagnostics: readonly Diagnostic[];
}

export type ToEngine = { built: FileSet } | EngineJob;

export type FromEngine = { stage: Stage; fraction: number } | JobOutcome;
