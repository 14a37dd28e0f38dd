import { setImmediate } from 'node:timers/promises';
import type { ProgressPause } from '../receiver/pfile/write.js';
import type { Diagnostic } from '../scan/diagnostic.js';
import type { Control, Stage } from './options.js';

const PAUSE_EVERY_MS = 25;

/** The link from one long call to its caller. */
export class Monitor {
  readonly diagnostics: Diagnostic[] = [];
  private pausedAtMs = 0;

  constructor(readonly control: Control) {
    control.signal?.throwIfAborted();
  }

  tell(...diagnostics: Diagnostic[]): void {
    for (const diagnostic of diagnostics) {
      this.diagnostics.push(diagnostic);
      this.control.onDiagnostic?.(diagnostic);
    }
  }

  /** Leaves out what the check before the run has already said. */
  tellOnce(diagnostics: Diagnostic[]): void {
    this.tell(
      ...diagnostics.filter(({ message }) => !this.diagnostics.some((told) => told.message === message)),
    );
  }

  warn(rule: string, message: string, remedy: string, file?: string): void {
    this.tell({ rule, severity: 'warning', message, remedy, file, count: 1 });
  }

  /** Throws if the caller has asked to stop. Ctrl-C only arrives when the event loop polls. */
  async checkpoint(): Promise<void> {
    // The first turn may be the one that is under way, whose poll is past.
    await setImmediate();
    await setImmediate();
    this.pausedAtMs = performance.now();
    this.control.signal?.throwIfAborted();
  }

  /** Starts a stage of work on this thread. */
  stage(stage: Stage): ProgressPause {
    this.control.onProgress?.(0, stage);
    return async (fraction) => {
      if (fraction < 1 && performance.now() - this.pausedAtMs < PAUSE_EVERY_MS) return;
      this.control.onProgress?.(fraction, stage);
      await this.checkpoint();
    };
  }
}
