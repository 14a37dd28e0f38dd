import { constants } from 'node:os';
import { formatDiagnostic, InputError, type Control, type Diagnostic } from '../../index.js';
import { reportFailure } from '../failure.js';
import { ProgressBar } from './progress.js';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** The exit code that a shell gives for a signal. */
const exitCodeOf = (signal: NodeJS.Signals): number => 128 + constants.signals[signal];

/** Whatever ends a run, a program that reads `--json` gets a result. */
function diagnosticsOf(error: unknown): readonly Diagnostic[] {
  if (error instanceof InputError) return error.diagnostics;
  const { code, message = String(error) } = (error ?? {}) as Partial<NodeJS.ErrnoException>;
  return [
    { rule: code === 'WORKER_FAILED' ? 'worker-failed' : 'run-failed', severity: 'error', message, count: 1 },
  ];
}

/** Runs a long call with a progress bar, its diagnostics on stderr and a clean stop, and prints its result. */
export async function supervise<Result extends object>(
  json: boolean | undefined,
  describe: (result: Result) => string[],
  work: (control: Control) => Promise<Result>,
): Promise<void> {
  const bar = new ProgressBar();
  const stopper = new AbortController();
  let stoppedBy: NodeJS.Signals | undefined;
  const stop = (signal: NodeJS.Signals): void => {
    // A second Ctrl-C does not wait. The temporary files go on exit.
    if (stoppedBy === 'SIGINT' && signal === 'SIGINT') process.exit(exitCodeOf(signal));
    stoppedBy = signal;
    stopper.abort();
  };
  const told: Diagnostic[] = [];
  const onDiagnostic = (diagnostic: Diagnostic): void => {
    told.push(diagnostic);
    bar.clear();
    console.error(formatDiagnostic(diagnostic));
  };

  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  try {
    const control = { signal: stopper.signal, onProgress: bar.update, onDiagnostic };
    const result = await work(control).finally(() => bar.clear());
    const lines = describe(result).map((line) => line.replace(/\p{Cc}/gu, '\uFFFD'));
    console.log(json ? JSON.stringify({ ok: true, ...result }, null, 2) : lines.join('\n'));
  } catch (error) {
    if (stoppedBy) {
      reportFailure(stopper.signal.reason);
      process.exitCode = exitCodeOf(stoppedBy);
      return;
    }
    if (json)
      console.log(JSON.stringify({ ok: false, diagnostics: [...told, ...diagnosticsOf(error)] }, null, 2));
    throw error;
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
  }
}
