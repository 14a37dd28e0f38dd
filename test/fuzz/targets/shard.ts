import { createHash } from 'node:crypto';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { spinsFrom } from '../../../src/phantom/spins.js';
import { CHECKSUM_BYTES, END } from '../../../src/run/shard/format.js';
import { merge } from '../../../src/run/shard/merge.js';
import { runShard } from '../../../src/run/shard/run-shard.js';
import { fidScan } from '../../support/scans.js';
import type { Target } from '../target.js';

/** Gives damaged bytes a good checksum, or nothing behind that check would ever be reached. */
function resealed(bytes: Uint8Array): Uint8Array {
  const end = bytes.length - CHECKSUM_BYTES - END.length;
  const copy = Uint8Array.from(bytes);
  if (end > 0) copy.set(createHash('sha256').update(bytes.subarray(0, end)).digest(), end);
  return copy;
}

export const target: Target = {
  async seeds(folder) {
    const out = join(folder, 'seed.shard');
    const adcEvents = [{ row: 2, samples: 2, firstSampleUs: 3, dwellUs: 5, phaseRad: 0, frequencyHz: 0 }];
    const phantom = spinsFrom([{ xMm: 0, yMm: 0, zMm: 0 }]);
    const options = {
      phantom,
      out,
      shard: { index: 0, count: 1 },
      cvs: { timessi: 120 },
      scanner: 'uhp',
    } as const;
    await runShard(fidScan({ samples: 8 }, { adcEvents }), options);
    return [await readFile(out)];
  },
  async parse(bytes, folder) {
    const path = join(folder, '0.shard');
    await writeFile(path, resealed(bytes));
    return merge([path], { out: join(folder, 'P.7'), raw: join(folder, 'raw.npy') });
  },
};
