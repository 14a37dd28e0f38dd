import type { Stage } from '../../run/options.js';
import { USE_COMMAND } from '../limits.js';
import type { AppPayload, EngineJob, FileSet, FromEngine, JobOutcome, ToEngine } from '../messages.js';

/** The page's side of the engine, which does one job at a time. */
export class Engine {
  private readonly script: string;
  private readonly built: FileSet = new Map();
  private worker: Worker;
  private settle?: (outcome?: JobOutcome) => void;

  constructor({ 'engine.js': script, ...built }: AppPayload['built']) {
    this.script = URL.createObjectURL(new Blob([script], { type: 'text/javascript' }));
    for (const [name, bytes] of Object.entries(built)) this.built.set(name, new Blob([bytes]));
    this.worker = this.start();
  }

  /** Gives nothing where the job is cancelled, or another takes its place. */
  perform(
    job: EngineJob,
    onProgress?: (fraction: number, stage: Stage) => void,
  ): Promise<JobOutcome | undefined> {
    this.cancel();
    return new Promise((resolve) => {
      this.settle = resolve;
      this.worker.onmessage = ({ data }: MessageEvent<FromEngine>) =>
        'stage' in data ? onProgress?.(data.fraction, data.stage) : this.finish(data);
      this.worker.postMessage(job satisfies ToEngine);
    });
  }

  /** Ends the worker, and the solver's with it: that takes no time, whatever they are doing. */
  cancel(outcome?: JobOutcome): void {
    if (!this.settle) return;
    this.worker.onmessage = this.worker.onerror = null;
    this.worker.terminate();
    this.worker = this.start();
    this.finish(outcome);
  }

  private finish(outcome?: JobOutcome): void {
    this.settle?.(outcome);
    this.settle = undefined;
  }

  private start(): Worker {
    const worker = new Worker(this.script);
    worker.onerror = (event) => {
      const message = `the page's worker failed: ${event.message || 'the browser would not start it'}`;
      this.cancel({
        diagnostics: [{ rule: 'worker-failed', severity: 'error', message, remedy: USE_COMMAND, count: 1 }],
      });
    };
    worker.postMessage({ built: this.built } satisfies ToEngine);
    return worker;
  }
}
