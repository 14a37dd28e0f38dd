import { fork, type ChildProcess } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Reply, Request } from './child.js';
import { fuzzCase } from './mutate.js';

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** The path of each target, by name. */
export const TARGETS = new Map(
  readdirSync(here('targets'), { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts'))
    .map((file) => [basename(file, '.ts'), here(`targets/${file}`)]),
);

/** Loading a target and making its seeds may be slow on a busy machine. */
const START_MS = 120_000;
const MOST_FAILURES = 5;

export interface FuzzReport {
  read: number;
  refused: number;
  failures: { index: number; bytes: Uint8Array; why: string }[];
}

/** Feeds seeded cases to parsers in a child process, which it replaces after a hang or a crash. */
export class Fuzzer {
  private child?: ChildProcess;

  /** A case that takes longer than `hangMs` is a hang. */
  constructor(private readonly hangMs = 30_000) {}

  private ask(request: Request, limitMs: number): Promise<Reply> {
    const child = (this.child ??= fork(here('child.ts'), {
      execArgv: ['--import', 'tsx', '--max-old-space-size=1024'],
      serialization: 'advanced',
      cwd: here('../..'),
    }));
    return new Promise((resolve) => {
      const settle = (reply: Reply): void => {
        clearTimeout(timer);
        child.off('message', settle).off('exit', died);
        resolve(reply);
      };
      const fail = (why: string): void => {
        this.close();
        settle({ outcome: 'failed', why });
      };
      const died = (code: number | null, signal: string | null): void =>
        fail(`the process ended with ${signal ?? code}`);
      const timer = setTimeout(fail, limitMs, `a hang: no answer in ${limitMs} ms`);
      child.on('message', settle).on('exit', died);
      child.send(request, (error) => error && fail(error.message));
    });
  }

  /** The target's seeds. Each must be read as it is, or its mutations would test little. */
  private async start(path: string, folder: string): Promise<Uint8Array[]> {
    const reply = await this.ask({ path, folder }, START_MS);
    if (reply.outcome !== 'seeds') throw new Error(`${path} gives no seeds: ${JSON.stringify(reply)}`);
    for (const [index, bytes] of reply.seeds.entries()) {
      const parsed = await this.ask({ path, folder, bytes }, START_MS);
      if (parsed.outcome !== 'read')
        throw new Error(`${path} cannot read its seed ${index}: ${JSON.stringify(parsed)}`);
    }
    return reply.seeds;
  }

  async run(path: string, cases: number, seed: number): Promise<FuzzReport> {
    const folder = mkdtempSync(join(tmpdir(), 'toppe-sim-fuzz-'));
    const report: FuzzReport = { read: 0, refused: 0, failures: [] };
    try {
      const seeds = await this.start(path, folder);
      for (let index = 0; index < cases && report.failures.length < MOST_FAILURES; index++) {
        if (!this.child) await this.start(path, folder);
        const bytes = fuzzCase(seeds, seed, index);
        const reply = await this.ask({ path, folder, bytes }, this.hangMs);
        if (reply.outcome === 'failed') report.failures.push({ index, bytes, why: reply.why });
        else if (reply.outcome !== 'seeds') report[reply.outcome]++;
      }
      return report;
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }

  close(): void {
    this.child?.kill('SIGKILL');
    this.child = undefined;
  }
}
