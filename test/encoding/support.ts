import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  convert,
  loadScan,
  reconstructSignal,
  saveConversion,
  simulate,
  spinsFrom,
  type ReconOptions,
  type Scan,
} from 'toppe-sim';
import { predownload } from '../../src/interpreter/predownload.js';
import { encodingOf } from '../../src/trajectory/encoding/encoding.js';
import { isImaging, type Counter, type Encoding } from '../../src/trajectory/encoding/model.js';
import { scratch } from '../support/cli.js';

export const IDEAL = { timing: 'ideal' } as const;

export function saved(text: string) {
  const path = join(scratch(), 'test.seq');
  writeFileSync(path, text);
  return path;
}

export const asWritten = (text: string) => loadScan(saved(text), IDEAL);

export async function convertedFolder(path: string) {
  const folder = join(scratch(), 'scan');
  await saveConversion(await convert(path), folder);
  return folder;
}

export const encode = (scan: Scan, options: ReconOptions = {}) =>
  encodingOf(predownload(scan, options), options);

export const encodingIn = async (text: string, options: ReconOptions = {}) =>
  encode(await asWritten(text), { ...IDEAL, ...options });

/** Read, phase and slice, as far as they are encoded: "16 × 12 over 200 × 150". */
export function extentOf({ stacks: [{ counted }] }: Encoding) {
  const axes = counted.filter(({ encoding }) => encoding !== 'none');
  return `${axes.map(({ matrix }) => matrix).join(' × ')} over ${axes.map(({ fovMm }) => Math.round(fovMm)).join(' × ')}`;
}

/** Of the readouts that belong to an image. */
export const countersOf = ({ readouts }: Encoding, counter: Counter) =>
  readouts.filter(isImaging).map((readout) => readout[counter]);

export const findingsOf = ({ diagnostics }: Pick<Encoding, 'diagnostics'>) =>
  diagnostics.map(({ severity, rule }) => `${severity} ${rule}`);

/** No gradient spoils a lone spin, so it must decay within a TR. */
export const spinAt = ([xMm, yMm, zMm = 0]: number[], decayMs = 6) =>
  spinsFrom([{ xMm, yMm, zMm, t1Ms: decayMs, t2Ms: decayMs }]);

export async function imageOf(scan: Scan, phantom: ReturnType<typeof spinAt>, options: ReconOptions = {}) {
  return reconstructSignal(await simulate(scan, { ...options, phantom, threads: 1 }), scan, options);
}
