// Runs the parsers in a process of its own, so that a hang or a crash cannot take the harness with it.
import { pathToFileURL } from 'node:url';
import { InputError } from '../../src/scan/diagnostic.js';
import type { Target } from './target.js';

/** Without `bytes` it asks for the seeds. */
export interface Request {
  path: string;
  folder: string;
  bytes?: Uint8Array;
}

export type Reply =
  | { outcome: 'seeds'; seeds: Uint8Array[] }
  | { outcome: 'read' | 'refused' }
  | { outcome: 'failed'; why: string };

async function answer({ path, folder, bytes }: Request): Promise<Reply> {
  try {
    const { target } = (await import(pathToFileURL(path).href)) as { target: Target };
    if (!bytes) return { outcome: 'seeds', seeds: await target.seeds(folder) };
    await target.parse(new Uint8Array(bytes), folder);
    return { outcome: 'read' };
  } catch (error) {
    const explained =
      error instanceof InputError && error.diagnostics.some(({ severity }) => severity === 'error');
    if (explained && bytes) return { outcome: 'refused' };
    return {
      outcome: 'failed',
      why: error instanceof Error ? (error.stack ?? error.message) : String(error),
    };
  }
}

process.on('message', (request: Request) => void answer(request).then((reply) => process.send?.(reply)));
