import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import {
  buildScan,
  makeCartesianReadout,
  makeDaqModule,
  makeRfModule,
  makeSincPulse,
  makeSliceSelection,
  makeSpiralReadout,
  phaseEncodeScale,
  saveScan,
  SCANNERS,
} from 'toppe-sim';
import { scratch, toppeSim } from '../support/cli.js';

/** Runs a program of Debian's. One that is missing fails the test. */
export function client(program: string, args: string[], cwd: string, variables = {}) {
  const env = { ...process.env, OMP_NUM_THREADS: '1', ...variables };
  const { status, stdout, stderr, error } = spawnSync(program, args, {
    cwd,
    env,
    encoding: 'utf8',
    maxBuffer: 1 << 28,
  });
  expect(status, `${program}: ${error?.message ?? stderr}`).toBe(0);
  return stdout;
}

/** Debian's Python, which has its nibabel and h5py. The script leaves its answer in `result`. */
export function python(script: string, cwd: string) {
  const whole = `import json, numpy as np\n${script}\nprint(json.dumps(result, default=lambda a: a.tolist()))`;
  return JSON.parse(client('/usr/bin/python3', ['-c', whole], cwd));
}

/** The scans here have 5 mm voxels, and the spin lies in the middle of one. */
export const SPIN_MM = [30, -50, 10];
export const MATRIX = 32;
export const FOV_MM = 160;

const limits = { ...SCANNERS.mr750, maxGradientMtPerM: 20, maxSlewTPerMPerS: 60 };
const pulse = makeSincPulse({ flipDeg: 30, durationUs: 1000, timeBandwidth: 2 }, limits);
const tipdown = makeRfModule('tipdown.mod', makeSliceSelection({ pulse, thicknessMm: 60 }, limits));
const scanOf = (readout, rows) =>
  buildScan(
    [tipdown, readout],
    rows.map((row) => ({ trUs: 100_000, rows: [{ module: tipdown }, { module: readout, ...row }] })),
  );
const range = (count: number) => Array.from({ length: count }, (_, i) => i);

/** With more than one partition, they are 5 mm thick. `change` edits the readout's rows. */
export function cartesianScan(partitions = 1, change = (rows) => rows) {
  const depth = partitions > 1 ? [partitions] : [];
  const design = {
    fovMm: [FOV_MM, FOV_MM, ...depth.map((n) => 5 * n)],
    matrix: [MATRIX, MATRIX, ...depth],
    dwellUs: 16,
  };
  const rows = range(partitions).flatMap((z) =>
    range(MATRIX).map((y) => ({
      gyScale: phaseEncodeScale(y, MATRIX),
      ...(partitions > 1 && { gzScale: phaseEncodeScale(z, partitions) }),
      slice: z + 1,
      view: y + 1,
    })),
  );
  return scanOf(makeDaqModule('readout.mod', makeCartesianReadout(design, limits)), change(rows));
}

/** A shot that is overwritten, and then two repetitions of two echoes. */
export const dummyEchoesAndRepeats = (rows) => [
  rows[0],
  ...[1, 2].flatMap((slice) => [0, 1].flatMap((echo) => rows.map((row) => ({ ...row, slice, echo })))),
];

export function spiralScan(arms = 4) {
  const readout = makeDaqModule(
    'readout.mod',
    makeSpiralReadout({ fovMm: [FOV_MM, FOV_MM], matrix: [MATRIX, MATRIX], interleaves: arms }, limits),
  );
  return scanOf(
    readout,
    range(arms).map((arm) => ({ rotationDeg: (360 * arm) / arms, view: arm + 1 })),
  );
}

/** Runs the command on one spin in a new folder, which then holds `scan/` and `P.7`. */
export async function scanned(scan, ...flags: string[]) {
  const folder = scratch();
  await saveScan(scan, join(folder, 'scan'));
  writeFileSync(join(folder, 'spin.csv'), `x_mm,y_mm,z_mm,pd,t1_ms,t2_ms,df_hz\n${SPIN_MM},1,15,15,0\n`);
  const { status, stderr } = toppeSim(
    ['run', 'scan', '--phantom', 'spin.csv', '--out', 'P.7', ...flags],
    folder,
  );
  expect(status, stderr).toBe(0);
  return folder;
}

/** The indices of the largest value, with the first running fastest. */
export function peakOf(values: ArrayLike<number>, size: number[]) {
  let at = Array.from(values).reduce((best, value, i) => (value > values[best] ? i : best), 0);
  return size.map((n) => {
    const index = at % n;
    at = Math.floor(at / n);
    return index;
  });
}
