import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import * as v from 'valibot';
import { saveFile } from '../../files/atomic.js';
import type { SlurmJob } from './client.js';

/** A job that we submitted. */
export interface LedgerEntry extends SlurmJob {
  /** For an array, the digest and the count of the shards that it makes. A merge has none. */
  makes?: string;
  /** The shard that its task 0 makes. Default: 0. */
  firstShard?: number;
}

const NAME = 'jobs.json';

const entries = v.array(
  v.object({
    id: v.pipe(v.string(), v.digits()),
    cluster: v.optional(v.string()),
    script: v.string(),
    makes: v.optional(v.string()),
    firstShard: v.optional(v.number()),
  }),
);

/** Without a readable ledger, the worst that can happen is that a shard is made twice. */
export async function readLedger(folder: string): Promise<LedgerEntry[]> {
  try {
    return v.parse(entries, JSON.parse(await readFile(join(folder, NAME), 'utf8')));
  } catch {
    return [];
  }
}

export const saveLedger = (folder: string, jobs: LedgerEntry[]): Promise<void> =>
  saveFile(join(folder, NAME), `${JSON.stringify(jobs, null, 2)}\n`);
