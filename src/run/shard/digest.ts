import { createHash } from 'node:crypto';
import { packageVersion } from '../../files/assets.js';
import { bytesOf } from '../../receiver/binary.js';
import type { Job } from '../job.js';
import type { PlayOptions } from '../options.js';
import { pack } from './pack.js';

/** Names and notes say where an input lay, which does not change the signal. */
const UNPLACED = { name: undefined, sources: undefined, fileNames: undefined, diagnostics: undefined };

/** A digest of all that decides the signal before the receiver, our own version included. */
export function digestOf({ program, phantom, coils }: Job, { solver, tolerance }: PlayOptions): string {
  const { json, arrays } = pack({
    version: packageVersion(),
    scan: { ...program.scan, ...UNPLACED },
    settings: { ...program.settings, cvs: Object.entries(program.settings.cvs).sort() },
    phantom: { ...phantom, ...UNPLACED },
    solver: solver ?? 'fast',
    tolerance,
    coils,
  });
  const hash = createHash('sha256').update(json);
  for (const array of arrays) hash.update(bytesOf(array));
  return hash.digest('hex');
}
