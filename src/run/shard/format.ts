// A shard, little-endian:
//
//   MAGIC, u32 VERSION
//   section: Label
//   section: Inputs
//   for each window that is not all zero: u32 its number from 0, then its float32 samples
//   u32 NO_MORE_WINDOWS
//   section: Outcome
//   the SHA-256 of all the above, END
//
// A section is: f64 its length after these 12 bytes, u32 the length of its JSON, the JSON, its typed arrays.
import type { Settings } from '../../interpreter/settings.js';
import type { ReceiverOptions } from '../../receiver/options.js';
import type { Diagnostic } from '../../scan/diagnostic.js';
import type { Scan } from '../../scan/model.js';
import type { Played } from '../job.js';

export const MAGIC: Uint8Array = Buffer.from('TOPPESHD');
export const END: Uint8Array = Buffer.from('SHARDEND');
export const VERSION = 1;
export const PRELUDE_BYTES = MAGIC.length + 4;
export const SECTION_PREFIX_BYTES = 12;
export const CHECKSUM_BYTES = 32;
export const NO_MORE_WINDOWS = 0xffffffff;

export const MOST_SHARDS = 4096;

/** One of `count` parts of a run. */
export interface Shard {
  /** From 0. */
  index: number;
  count: number;
}

export interface Label extends Shard {
  /** Of all that decides the signal. Shards of one run share it. */
  digest: string;
  /** The defaults for the merge. */
  receiver: Required<ReceiverOptions>;
}

/** What the receiver needs, so that a merge reads nothing but shards. */
export interface Inputs {
  scan: Scan;
  settings: Settings;
  coils: number;
  name?: string;
  /** Absent in a shard of release 0.1.0, whose frames end where their waveforms do. */
  wholeFrames?: boolean;
}

export interface Outcome {
  played: Played;
  diagnostics: Diagnostic[];
}
