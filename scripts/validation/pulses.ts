// What single pulses and pairs do: an echo's time, slice profiles and flip angles.
import { spinsFrom } from 'toppe-sim';
import { DOPED_WATER, projectedSphere, sheet } from './objects.js';
import {
  bothOf,
  each,
  halfHeightsOf,
  imageOf,
  listOf,
  magnitudesOf,
  sumOf,
  toPeakOfOne,
  type Both,
} from './signals.js';

/** The echo's size, and the middle between its half heights, in samples. */
export async function spinEcho(): Promise<Both<{ sizes: number[]; centre: number }>> {
  return each(await bothOf('spin-echo', { phantom: projectedSphere() }), (signal) => {
    const sizes = toPeakOfOne(magnitudesOf(signal)[0]);
    return { sizes, centre: sumOf(halfHeightsOf(sizes)) / 2 };
  });
}

export const SLICE_PIXEL_MM = 2;

/** These scans select their slice along the readout, so the middle rows of the image show its profile. */
export async function sliceProfile(name: string): Promise<Both<{ profile: number[]; widthMm: number }>> {
  return each(await bothOf(name, { phantom: sheet() }), (signal) => {
    const rows = imageOf(signal).slice(28, 37);
    const profile = toPeakOfOne(rows[0].map((_, x) => sumOf(rows.map((row) => row[x]))));
    const [rise, fall] = halfHeightsOf(profile);
    return { profile, widthMm: SLICE_PIXEL_MM * (fall - rise) };
  });
}

/** The start of the FID after pulses of 20°, 40° and so on to 180°. */
export async function flipAngles(): Promise<Both<number[]>> {
  const signals = await bothOf('fid-flips', { phantom: spinsFrom([DOPED_WATER]) });
  return each(signals, (signal) =>
    toPeakOfOne(magnitudesOf(signal).map((sizes) => sumOf(listOf(25, (i) => sizes[5 + i])))),
  );
}
