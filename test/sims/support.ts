import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { openPfile, reconstruct, run } from 'toppe-sim';
import { scratch } from '../support/cli.js';

export const DEG = Math.PI / 180;

/** The spoiled steady state, just after the pulse. */
export function ernst(flipDeg: number, trMs: number, t1Ms: number) {
  const e1 = Math.exp(-trMs / t1Ms);
  return (Math.sin(flipDeg * DEG) * (1 - e1)) / (1 - e1 * Math.cos(flipDeg * DEG));
}

/** Plays a scan into a Pfile, and gives ways to read that. */
export async function scanned(scan, phantom) {
  const out = join(scratch(), 'P00000.7');
  const { pfile: written } = await run(scan, { phantom, out, pointSize: 4, threads: 1 });
  const pfile = await openPfile(out);
  onTestFinished(() => pfile.close());

  /** A view in time order and in the signal's units, as [re, im] pairs. */
  function view(slice: number, echo: number, index: number) {
    const stored = pfile.readView(0, slice, echo, index);
    const pair = (i: number) => [stored[2 * i] / written.gain, stored[2 * i + 1] / written.gain];
    return Array.from({ length: stored.length / 2 }, (_, i) => pair(i)).reverse();
  }

  /** A Cartesian view's plateau, found from the header as the toolbox finds it. */
  function line(slice: number, echo: number, index: number) {
    const [, , first, samples] = scan.modules.find(({ hasDaq }) => hasDaq).mod.intParams;
    return view(slice, echo, index).slice(first - 1, first - 1 + samples);
  }

  /** The size of the signal at the centre of a Cartesian k-space. */
  function centre(echo: number) {
    const samples = line(Math.floor(scan.loop.maxSlice / 2) + 1, echo, scan.loop.maxView / 2 + 1);
    return Math.hypot(...samples[samples.length / 2]);
  }

  /** The first image's voxels, each with its place in mm. */
  async function voxels() {
    const { size, affine, data } = await reconstruct(pfile, scan);
    return Array.from(data.subarray(0, size[0] * size[1] * size[2]), (value, at) => {
      const index = [at % size[0], Math.floor(at / size[0]) % size[1], Math.floor(at / size[0] / size[1]), 1];
      const mm = [0, 4, 8].map((row) => index.reduce((sum, i, column) => sum + i * affine[row + column], 0));
      return { value, mm };
    });
  }
  return { view, line, centre, voxels };
}
