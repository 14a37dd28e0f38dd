import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { COLUMN, FULL_SCALE, loadScan, saveScan, type Scan } from '../src/index.js';
import { benchScan, type BenchScanName } from './scans.js';

/** Seeded spins in ±100 × ±100 × ±4 mm, each with its own T1, T2 and off-resonance. */
export function writeSpins(folder: string, count: number): string {
  let seed = 1;
  const between = (least: number, most: number): string => {
    seed = (seed * 48271) % 2147483647;
    return (least + ((most - least) * seed) / 2147483647).toPrecision(7);
  };
  const ranges = [
    [-100, 100],
    [-100, 100],
    [-4, 4],
    [0.5, 1],
    [300, 2000],
    [20, 200],
    [-50, 50],
  ];
  const lines = Array.from({ length: count }, () =>
    ranges.map(([least, most]) => between(least, most)).join(),
  );
  const path = join(folder, `${count}.csv`);
  writeFileSync(path, `x_mm,y_mm,z_mm,pd,t1_ms,t2_ms,df_hz\n${lines.join('\n')}\n`);
  return path;
}

/** The first `rows` rows of a scan's loop played over and over. */
function looped(scan: Scan, rows: number): Scan {
  const { values, columns } = scan.loop;
  const longer = new Int32Array(rows * columns);
  for (let at = 0; at < longer.length; at += values.length)
    longer.set(values.subarray(0, longer.length - at), at);
  return { ...scan, loop: { ...scan.loop, rows, values: longer, lines: undefined, durationUs: undefined } };
}

export async function writeRepeated(folder: string, name: BenchScanName, times: number): Promise<string> {
  const scan = await loadScan(await benchScan(folder, name));
  const path = join(folder, `${name}-${times}`);
  await saveScan(looped(scan, times * scan.loop.rows), path);
  return path;
}

/** gre2d-v2c with a new flip angle on each of so many RF rows. */
export async function writeFingerprinting(folder: string, pulses: number): Promise<string> {
  const scan = looped(await loadScan(await benchScan(folder, 'gre2d-v2c')), 2 * pulses);
  for (let pulse = 0; pulse < pulses; pulse++) {
    // 997 shares no factor with the range, so no amplitude comes twice.
    scan.loop.values[2 * pulse * scan.loop.columns + COLUMN.rho] = FULL_SCALE - 2 * ((997 * pulse) % 15_000);
  }
  const path = join(folder, `fingerprinting-${pulses}`);
  await saveScan(scan, path);
  return path;
}

/** The values of a complex64 .npy file. */
export function readNpy(path: string): Float32Array {
  const bytes = readFileSync(path);
  return new Float32Array(Uint8Array.from(bytes.subarray(10 + bytes.readUInt16LE(8))).buffer);
}
