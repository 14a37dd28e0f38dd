// Preloaded into a measured process: writes its peak memory, in kB, to descriptor 3 as it exits.
import { existsSync, readFileSync, writeSync } from 'node:fs';
import process from 'node:process';
import { isMainThread } from 'node:worker_threads';

// On Linux, maxRSS starts from the parent's.
const STATUS = '/proc/self/status';
const peakKb = () =>
  existsSync(STATUS)
    ? /VmHWM:\s*(\d+)/.exec(readFileSync(STATUS, 'utf8'))[1]
    : process.resourceUsage().maxRSS;

if (isMainThread) process.on('exit', () => writeSync(3, String(peakKb())));
