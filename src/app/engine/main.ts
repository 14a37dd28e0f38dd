// The engine: the command's own code in a Web Worker. The build gives it platform/ in the place of Node.
import { InputError, type Diagnostic } from '../../scan/diagnostic.js';
import { USE_COMMAND } from '../limits.js';
import type { EngineJob, FromEngine, JobOutcome, ToEngine } from '../messages.js';
import { mount, writtenWithin } from '../platform/disk.js';
import { BUILT_FOLDER } from '../platform/module.js';
import { startSpares } from '../platform/pool-host.js';
import { COMMANDS } from './commands.js';

const REPORT_EVERY_MS = 50;

const send = (message: FromEngine): void => postMessage(message);

function diagnosticsOf(error: unknown): readonly Diagnostic[] {
  if (error instanceof InputError) return error.diagnostics;
  const { message = String(error), code } = (error ?? {}) as Partial<NodeJS.ErrnoException>;
  const failure = (rule: string, text: string, remedy?: string): Diagnostic[] => [
    { rule, severity: 'error', message: text, remedy, count: 1 },
  ];
  if (/allocation failed|out of memory|could not allocate/i.test(message))
    return failure('too-large', 'this needs more memory than the browser gives the page', USE_COMMAND);
  if (code === 'WORKER_FAILED') return failure('worker-failed', message);
  console.error(error);
  return failure('run-failed', `the page failed through a fault of its own: ${message}`, USE_COMMAND);
}

async function perform({ command, args, files }: EngineJob): Promise<JobOutcome> {
  let sentMs = 0;
  try {
    mount(process.cwd(), files);
    await COMMANDS[command](args, {
      onProgress(fraction, stage) {
        if (fraction > 0 && performance.now() - sentMs < REPORT_EVERY_MS) return;
        sentMs = performance.now();
        send({ stage, fraction });
      },
    });
    return { files: writtenWithin(process.cwd()), diagnostics: [] };
  } catch (error) {
    return { diagnostics: diagnosticsOf(error) };
  } finally {
    mount(process.cwd(), new Map());
  }
}

onmessage = async ({ data }: MessageEvent<ToEngine>) => {
  if ('built' in data) return mount(BUILT_FOLDER, data.built);
  const outcome = await perform(data);
  send(outcome);
  // They start while the user looks at the result.
  if (outcome.files && data.command !== 'example') startSpares();
};
