// Sorts the readouts of a scan into BART's dimensions.
import { rangeOf } from '../../../math/lists.js';
import { APART, countersOf } from '../counters.js';
import { tracedWindows, type KSpace, type TracedWindow } from '../kspace.js';
import type { RawContext } from '../writer.js';

const DIMENSION = { echo: 5, time: 10, slice: 13 };

export interface CflLayout {
  /** In the longest readout. */
  samples: number;
  /** In each image. */
  lines: number;
  /** The sizes of the dimensions that the images run along. */
  outer: Record<number, number>;
  /** For each acquisition that is a part of an image. */
  places: Map<number, { image: number; line: number }>;
}

/** A window's readout samples. The last is repeated up to `length`, which unlike zeros is true to the signal. */
export function readoutSamples({ readouts }: TracedWindow, length = 0): number[] {
  const samples: number[] = [];
  for (const { first, end } of readouts) for (let i = first; i < end; i++) samples.push(i);
  while (samples.length < length) samples.push(samples[samples.length - 1]);
  return samples;
}

export function imageLayoutOf({ program, acquisitions }: RawContext, kSpace: KSpace): CflLayout {
  const { flags, contrast, repetition, slice } = countersOf(program, kSpace, acquisitions);
  const used: number[] = [];
  let [next, samples] = [0, 0];
  for (const traced of tracedWindows(program)) {
    const i = next++;
    if (flags[i] & APART || traced.readouts.length === 0) continue;
    used.push(i);
    samples = Math.max(samples, readoutSamples(traced).length);
  }

  const [echoes, times, slices] = [contrast, repetition, slice].map(
    (counter) => rangeOf([0, ...used.map((i) => counter[i])])[1] + 1,
  );
  const filled = new Map<number, number>();
  const places: CflLayout['places'] = new Map();
  for (const i of used) {
    const image = contrast[i] + echoes * (repetition[i] + times * slice[i]);
    const line = filled.get(image) ?? 0;
    places.set(i, { image, line });
    filled.set(image, line + 1);
  }
  const lines = used.length / (echoes * times * slices);
  if ([...filled.values()].every((count) => count === lines)) {
    const outer = { [DIMENSION.echo]: echoes, [DIMENSION.time]: times, [DIMENSION.slice]: slices };
    return { samples, lines, outer, places };
  }
  // Images of unequal size make no array, so the readouts stay one list.
  return {
    samples,
    lines: used.length,
    outer: {},
    places: new Map(used.map((i, line) => [i, { image: 0, line }])),
  };
}
