// The inputs of the benchmark on a real gradient system: the corpus's where there is one, and otherwise made here.
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { toppeSim } from './process.js';
import { inCorpus } from './scans.js';

/** Each of the corpus's scans, and the example that stands in for it. */
export const GIRF_SCANS = { 'epi-v2c': 'epi', 'presto-v1': 'presto' };

export function girfScan(folder: string, name: string, example: string): string {
  const path = inCorpus('scans', name) ?? join(folder, name);
  if (!inCorpus()) toppeSim(['example', example, '--out', path]);
  return path;
}

/** A delay, a low pass and a mechanical resonance that rings for tens of ms, in as many rows as a measured table has. */
function writeGirf(path: string, delayUs: number, resonanceHz: number): string {
  const rows = Array.from({ length: 8192 }, (_, i) => {
    const hz = (i * 1e5) / 8192;
    const [real, imaginary] = [resonanceHz ** 2 - hz ** 2, 40 * hz];
    const ringing = (0.02 * imaginary) / (real ** 2 + imaginary ** 2);
    const [re, im] = [1 - ringing * imaginary, -ringing * real];
    const [size, lag] = [Math.exp(-((hz / 2e4) ** 2)), 2e-6 * Math.PI * hz * delayUs];
    const [cos, sin] = [size * Math.cos(lag), size * Math.sin(lag)];
    return [hz, re * cos + im * sin, im * cos - re * sin].join();
  });
  writeFileSync(path, `frequency_hz,re,im\n${rows.join('\n')}\n`);
  return path;
}

export function writeGirfResponse(folder: string): string {
  const axes = ['x', 'y', 'z'].map((axis, i) => {
    const table = `girf-${axis}.csv`;
    const girf = inCorpus('measured', table) ?? writeGirf(join(folder, table), 3 + i, 1100 + 150 * i);
    return [axis, { girf: resolve(girf) }];
  });
  const path = join(folder, 'girf.json');
  writeFileSync(path, JSON.stringify(Object.fromEntries(axes)));
  return path;
}
