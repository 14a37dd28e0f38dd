import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** A path in the corpus. Without the corpus the suite fails; it never skips. */
export function corpusPath(...parts: string[]) {
  const root = process.env.TOPPE_SIM_CORPUS;
  if (!root || !existsSync(root)) throw new Error('Set TOPPE_SIM_CORPUS to the corpus folder.');
  return join(root, ...parts);
}

export const corpusJson = (...parts: string[]) => JSON.parse(readFileSync(corpusPath(...parts), 'utf8'));

export const V2_SCANS = ['gre2d-v2c', 'epi-v2c', 'girf-v2', 'seq2ge-v2', 'spgr3d-v2', 'presto-v1'];
export const LATER_SCANS = ['radial-v3', 'gre-v4', 'gre-v5', 'gre-v6'];
export const ALL_SCANS = [...V2_SCANS, ...LATER_SCANS];
