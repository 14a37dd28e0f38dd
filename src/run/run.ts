import type { Scan } from '../scan/model.js';
import { prepareJob } from './job.js';
import { Monitor } from './monitor.js';
import type { RunOptions } from './options.js';
import { record, type RunResult } from './record.js';

/** Plays a scan on a phantom, and streams the signal to files. They appear together, or not at all. */
export async function run(scan: Scan, options: RunOptions = {}): Promise<RunResult> {
  const monitor = new Monitor(options);
  return record(await prepareJob(scan, options, monitor), options, monitor);
}
