import { setImmediate } from 'node:timers/promises';
import { whole } from '../../checks/format.js';
import type { Pfile } from '../../receiver/pfile/read.js';
import { RASTER_US } from '../../scan/constants.js';
import { counted } from '../../scan/text.js';
import { choices, MOST_PIXELS, numbered, thin, thinned, type Selector, type PictureStack } from './stack.js';

const MOST = { width: 2048, height: 512 };
/** Of coils, slices and echoes. */
const WORTH = [1, 2, 2];
const RANGE_DB = 80;
const US_PER_MS = 1000;

/** The greatest squared magnitude in each block of one coil, slice and echo, with the samples in time order. */
function pooled(pfile: Pfile, [coil, slice, echo]: number[], step: number[], power: Float32Array): void {
  const { frameSize, views, reversed } = pfile.header;
  const width = Math.ceil(frameSize / step[0]);
  for (let view = 0; view <= views; view++) {
    const stored = pfile.readView(coil, slice, echo, view);
    const line = Math.floor(view / step[1]) * width;
    for (let sample = 0; sample < frameSize; sample++) {
      const from = 2 * (reversed ? frameSize - 1 - sample : sample);
      const at = line + Math.floor(sample / step[0]);
      power[at] = Math.max(power[at], stored[from] ** 2 + stored[from + 1] ** 2);
    }
  }
}

/** A Pfile's magnitudes in dB, as pictures of samples against views. */
export async function rawStack(
  pfile: Pfile,
  signal?: AbortSignal,
  mostPixels = MOST_PIXELS,
): Promise<PictureStack> {
  const { frameSize, views, slices, echoes, coils } = pfile.header;
  const step = [Math.ceil(frameSize / MOST.width), Math.ceil((views + 1) / MOST.height)];
  const [width, height] = [Math.ceil(frameSize / step[0]), Math.ceil((views + 1) / step[1])];
  const all: Selector[] = [
    { name: 'Coil', options: numbered(coils, 1), initial: 0 },
    // Slice 0 is seldom used, and the centre of a 3D scan's k-space lies in the middle of the rest.
    { name: 'Slice', options: numbered(slices), initial: Math.floor(slices / 2) },
    { name: 'Echo', options: numbered(echoes), initial: 0 },
  ];
  const size = width * height;
  const kept = thin(all, mostPixels / size, WORTH);
  const pictures = choices(kept);
  const power = new Float32Array(pictures.length * size);
  for (const [index, choice] of pictures.entries()) {
    pooled(pfile, choice, step, power.subarray(index * size, (index + 1) * size));
    await setImmediate(undefined, { signal });
  }

  const peak = power.reduce((most, value) => Math.max(most, value), 0);
  const pixels = new Uint8Array(power.length);
  for (let i = 0; i < power.length; i++) {
    if (power[i] > 0)
      pixels[i] = Math.max(Math.round(255 * (1 + (10 * Math.log10(power[i] / peak)) / RANGE_DB)), 0);
  }
  const { selectors, notes } = thinned(all, kept);
  const brightest = pictures[Math.floor(Math.max(power.indexOf(peak), 0) / size)];
  for (const i of [1, 2]) selectors[i].initial = kept[i].indexOf(brightest[i]);
  if (step[0] * step[1] > 1)
    notes.push(`A pixel is the largest of ${counted(step[0], 'sample')} by ${counted(step[1], 'view')}.`);
  const peakText = whole(Math.sqrt(peak));
  return {
    title: 'Raw data',
    width,
    height,
    x: { title: 'Time in the window', unit: 'ms', from: 0, to: (width * step[0] * RASTER_US) / US_PER_MS },
    y: { title: 'View', unit: '', from: -0.5, to: height * step[1] - 0.5 },
    value: { title: 'Magnitude', unit: 'dB', from: -RANGE_DB, to: 0 },
    toScale: false,
    selectors,
    pixels,
    notes: [
      peak > 0
        ? `0 dB is ${peakText} in the Pfile's integers. The page keeps 256 levels of magnitude, and no phase.`
        : 'Every sample shown is zero.',
      ...notes,
    ],
  };
}
