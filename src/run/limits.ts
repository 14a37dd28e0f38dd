import { statfsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import type { RawLayout } from '../interpreter/predownload.js';
import { MOST_IN_HEADER } from '../receiver/pfile/header.js';
import type { RawShape } from '../receiver/raw/writer.js';
import { inputError } from '../scan/diagnostic.js';
import { formatBytes } from '../scan/text.js';

export const MOST_MEMORY_BYTES = 4 * 2 ** 30;

export const rawBytes = ({ acquisitions, coils, samples }: RawShape): number =>
  2 * Float32Array.BYTES_PER_ELEMENT * acquisitions * coils * samples;

export function demandSize(what: string, bytes: number, most: number, remedy: string): void {
  if (bytes <= most) return;
  const message = `${what} would take ${formatBytes(bytes)}, and the limit is ${formatBytes(most)}`;
  throw inputError('too-large', message, { remedy });
}

export function demandHeaderHolds(layout: RawLayout): void {
  const names = { frameSize: 'samples in a view', slices: 'slices', echoes: 'echoes', views: 'views' };
  for (const key of Object.keys(names) as (keyof RawLayout)[]) {
    const least = key === 'slices' || key === 'echoes' ? 1 : 0;
    if (layout[key] >= least && layout[key] <= MOST_IN_HEADER[key]) continue;
    throw inputError('too-large', `a Pfile cannot hold ${layout[key]} ${names[key]}`, {
      remedy: `keep to ${least} to ${MOST_IN_HEADER[key]}, or take only the raw signal, with --no-pfile --raw`,
    });
  }
}

/** Refuses, before the long work, files that are sure to fill their disk. Their folders exist. */
export function demandRoom(files: { path: string; bytes: number }[]): void {
  const needs = new Map<number, number>();
  for (const { path, bytes } of files) {
    const disk = statSync(dirname(path)).dev;
    const need = (needs.get(disk) ?? 0) + bytes;
    needs.set(disk, need);
    const { blocks, bfree, bsize } = statfsSync(dirname(path));
    // Some network disks report no size at all.
    if (blocks === 0 || need <= bfree * bsize) continue;
    const message = `cannot write: the disk is too full (${formatBytes(need)} needed, ${formatBytes(bfree * bsize)} free)`;
    throw inputError('file-write', message, { file: path, remedy: 'free some space, or write elsewhere' });
  }
}
