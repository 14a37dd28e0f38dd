/** What a browser's tab holds with ease. docs/how-to/page.md lists them. */
export const APP_LIMITS = {
  /** A run's files together. */
  outputBytes: 2 ** 30,
  /** In one drop. */
  files: 20_000,
  /** Unless `--threads` asks for more: each holds its own copy of its work. */
  threads: 8,
} as const;

export const USE_COMMAND = 'run the command instead, which the page shows below its settings';
