const MiB = 2 ** 20;

/** The largest input and output that is accepted. docs/reference/files.md lists them. */
export const LIMITS = {
  rows: 20_000_000,
  modules: 10_000,
  /** In one waveform: a .mod file counts them in 16 bits. */
  samples: 32_767,
  /** In one .mod file: waveforms × (2 × coils + 3). */
  channels: 1_000_000,
  /** All the .mod files of a scan together. */
  modBytes: 512 * MiB,
  loopBytes: 4096 * MiB,
  /** modules.txt, timing.txt, cores.txt, an entry file or a scanner file. */
  textBytes: 4 * MiB,
  textLines: 100_000,
  lineBytes: 65_536,
  /** Unpacked. */
  archiveBytes: 512 * MiB,
  /** How many times its own size an archive may unpack to, beyond `archiveFreeBytes`. A loop of equal rows packs about 300 to 1. */
  archiveRatio: 600,
  archiveFreeBytes: 64 * MiB,
  archiveEntries: 20_000,
  seqBytes: 256 * MiB,
  outputBytes: 256 * 1024 * MiB,
} as const;

/** What toppev2b itself holds. The samples are the format's limit, in whole fours. */
export const V2B_MOST = {
  modules: 20,
  rows: 562_500,
  slices: 2048,
  /** The toolbox's cap; the interpreter's source states none. */
  views: 2048,
  echoes: 16,
  samples: 32_764,
  waveforms: 32_767,
  integer: 2 ** 31 - 1,
} as const;
