import { closeSync, ftruncateSync, openSync } from 'node:fs';
import { clamp } from '../../math/scalars.js';
import { PFILE_HEADER_BYTES } from '../../scan/constants.js';
import { writeAt } from '../binary.js';
import type { NoiseOptions, ResolvedReceiverOptions } from '../options.js';
import type { SlotStore } from '../slots.js';
import { dataBytes, encodeHeader, slotIndex, viewBytes, viewOffset, type PfileShape } from './header.js';

export interface PfileSummary extends PfileShape, Required<NoiseOptions> {
  bytes: number;
  /** The largest real or imaginary part stored, in the signal's units. */
  peak: number;
  /** The stored integers are the signal times this. */
  gain: number;
  /** Samples whose real or imaginary part hit the end of the integer range. */
  saturatedSamples: number;
}

/** Called between pieces of long work with the share done. It lets other tasks run, and throws to stop. */
export type ProgressPause = (fraction: number) => Promise<void>;

/** Where the prescan puts the largest real or imaginary part, as a share of the integer range. */
const PRESCAN_LEVEL = 0.625;
const BATCH_BYTES = 1 << 21;

const rangeOf = (pointSize: number): number => 2 ** (8 * pointSize - 1);

/** Scales and rounds one view, and gives the number of samples that saturated. */
function quantise(view: Float32Array, gain: number, reversed: boolean, out: Int16Array | Int32Array): number {
  const least = -rangeOf(out.BYTES_PER_ELEMENT);
  const most = -least - 1;
  const step = reversed ? -2 : 2;
  let saturated = 0;
  for (let from = 0, to = reversed ? view.length - 2 : 0; from < view.length; from += 2, to += step) {
    let re = Math.floor(view[from] * gain + 0.5);
    let im = Math.floor(view[from + 1] * gain + 0.5);
    if (re < least || re > most || im < least || im > most) {
      saturated++;
      re = clamp(re, least, most);
      im = clamp(im, least, most);
    }
    out[to] = re;
    out[to + 1] = im;
  }
  return saturated;
}

/** Cuts rising slots into runs of neighbours, since each coil's part of a run is one write. */
function* runsOf(slots: Float64Array, longest: number): Generator<Float64Array> {
  for (let first = 0, end = 1; first < slots.length; first = end++) {
    while (end - first < longest && slots[end] === slots[end - 1] + 1) end++;
    yield slots.subarray(first, end);
  }
}

/** Writes the slots as integers. Empty ones are left as holes, which read as 0 and take no room on most disks. */
export async function writePfile(
  path: string,
  slots: SlotStore,
  plan: PfileShape & ResolvedReceiverOptions & { fieldTesla: number },
  pause: ProgressPause,
): Promise<PfileSummary> {
  const { frameSize, slices, echoes, views, coils, pointSize, reversed, quirks, noise, seed } = plan;
  const peak = slots.peak();
  const prescanGain = peak > 0 ? (PRESCAN_LEVEL * rangeOf(pointSize)) / peak : 1;
  const gain = plan.gain === 'auto' ? prescanGain : plan.gain;
  const flipped = (slot: number): boolean =>
    quirks && (slot < slotIndex(plan, 1, 0, 0) || slot >= slotIndex(plan, slices - 1, 0, 0));

  const length = 2 * frameSize;
  const longestRun = Math.ceil(BATCH_BYTES / Math.max(coils * viewBytes(plan), 1));
  const Integers = pointSize === 2 ? Int16Array : Int32Array;
  const batches = Array.from({ length: coils }, () => new Integers(longestRun * length));
  const bytes = PFILE_HEADER_BYTES + dataBytes(plan);
  const written = slots.written();
  let saturatedSamples = 0;
  let done = 0;

  const file = openSync(path, 'w');
  try {
    writeAt(file, encodeHeader(plan), 0);
    ftruncateSync(file, bytes);
    for (const run of runsOf(written, longestRun)) {
      run.forEach((slot, i) => {
        const values = slots.read(slot);
        batches.forEach((batch, coil) => {
          const view = values.subarray(coil * length, (coil + 1) * length);
          saturatedSamples += quantise(view, gain, reversed !== flipped(slot), batch.subarray(i * length));
        });
      });
      batches.forEach((batch, coil) => {
        writeAt(
          file,
          batch.subarray(0, run.length * length),
          PFILE_HEADER_BYTES + viewOffset(plan, coil, run[0]),
        );
      });
      done += run.length;
      await pause(done / written.length);
    }
  } finally {
    closeSync(file);
  }
  return {
    frameSize,
    slices,
    echoes,
    views,
    coils,
    pointSize,
    noise,
    seed,
    bytes,
    peak,
    gain,
    saturatedSamples,
  };
}
