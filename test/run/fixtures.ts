// Scans for the receiver's tests, and readers of its files that share no code with it.
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { saveScan, spinsFrom, type InputError, type Scan } from '../../src/index.js';
import { scratch } from '../support/cli.js';
import { daqModule, hardPulse, scanOf, trapezoid, type RowSpec } from '../support/scans.js';

export const SAMPLES = 32;

/** A pulse and a readout under a gradient for each of `acquisitions`, so that no two views and no two ends agree. */
export function slotScan(acquisitions: RowSpec[], rest: Partial<Scan> = {}) {
  const readout = daqModule({ gx: trapezoid(0.5, 8, SAMPLES - 17) });
  const rows = acquisitions.flatMap((row) => [{ module: 1 }, { module: 2, acquire: 1, ...row }]);
  return scanOf([hardPulse(20, 20), readout], rows, rest);
}

export const viewScan = (views: number) =>
  slotScan(Array.from({ length: views }, (_, i) => ({ view: i + 1 })));

const spinRows = (count: number) =>
  Array.from({ length: count }, (_, i) => [
    80 * Math.sin(i + 1),
    60 * Math.cos(3 * i),
    0,
    1,
    500,
    50,
    i % 40,
  ]);

export const spins = (count: number) =>
  spinsFrom(
    spinRows(count).map(([xMm, yMm, zMm, pd, t1Ms, t2Ms, dfHz]) => ({ xMm, yMm, zMm, pd, t1Ms, t2Ms, dfHz })),
  );

/** A folder that holds `scan/` and `spins.csv`. */
export async function workFolder(scan: Scan, spinCount = 5, folder = scratch()) {
  await saveScan(scan, join(folder, 'scan'));
  const table = ['x_mm,y_mm,z_mm,pd,t1_ms,t2_ms,df_hz', ...spinRows(spinCount)];
  writeFileSync(join(folder, 'spins.csv'), table.join('\n'));
  return folder;
}

export function readNpy(path: string) {
  const bytes = readFileSync(path);
  const start = 10 + bytes.readUInt16LE(8);
  const header = bytes.toString('latin1', 0, start);
  const shape = /'shape': \((.*)\)/.exec(header)![1].split(',').map(Number);
  const data = new Float32Array(new Uint8Array(bytes.subarray(start)).buffer);
  const entry = (acquisition: number, coil = 0) => {
    const at = 2 * (acquisition * shape[1] + coil) * shape[2];
    return [...data.subarray(at, at + 2 * shape[2])];
  };
  return { header, shape, data, entry };
}

export function readPfile(path: string) {
  const bytes = readFileSync(path);
  const [slices, echoes, views, frameSize, pointSize] = [144, 146, 150, 156, 158].map((at) =>
    bytes.readUInt16LE(at),
  );
  const data = new (pointSize === 2 ? Int16Array : Int32Array)(
    new Uint8Array(bytes.subarray(213_684)).buffer,
  );
  const view = (coil: number, slice: number, echo: number, index: number) => {
    const at = 2 * frameSize * (((coil * slices + slice) * echoes + echo) * (views + 1) + index);
    return [...data.subarray(at, at + 2 * frameSize)];
  };
  return { bytes, slices, echoes, views, frameSize, pointSize, data, view };
}

/** (real, imaginary) pairs in the other order. */
export const flipped = (values: number[]) =>
  values.map((_, i) => values[values.length - 2 - i + 2 * (i % 2)]);

export const rounded = (values: number[], gain: number) =>
  values.map((value) => Math.round(value * gain) + 0);

/** The diagnostics with which a call is refused. */
export const refusal = (call: Promise<unknown>) =>
  call.then(
    () => Promise.reject(new Error('It was not refused.')),
    (error: InputError) => error.diagnostics ?? Promise.reject(error),
  );

/** Runs a program to its end. */
export function launch([command, ...args]: string[], cwd: string, env?: NodeJS.ProcessEnv) {
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, env, encoding: 'utf8' });
  return { status, stdout, stderr };
}

export async function until(what: string, holds: () => boolean, timeoutMs = 120_000) {
  for (const end = Date.now() + timeoutMs; !holds(); await setTimeout(100)) {
    if (Date.now() > end) throw new Error(`Gave up waiting until ${what}.`);
  }
}

/** Everything that a shell or sbatch could take for more than text. */
export const AWKWARD_NAME = 'a b\'c"d$(touch hit)`touch hit`$HOME %j %a\r\n#SBATCH --bad';
