import { countUpTo } from '../math/lists.js';
import { RASTER_NS, type GradientShape, type Polyline } from './sequence.js';

/** The integral between two times, in the values' unit × ns. */
export function areaOf({ timesNs, values }: Polyline, fromNs: number, toNs: number): number {
  let area = 0;
  for (let i = Math.max(countUpTo(timesNs, fromNs), 1); i < timesNs.length && timesNs[i - 1] < toNs; i++) {
    const from = Math.max(fromNs, timesNs[i - 1]);
    const to = Math.min(toNs, timesNs[i]);
    if (to <= from) continue;
    const share = ((from + to) / 2 - timesNs[i - 1]) / (timesNs[i] - timesNs[i - 1]);
    area += (to - from) * (values[i - 1] + share * (values[i] - values[i - 1]));
  }
  return area;
}

/** A stretch of a shape, on the shape's own clock. */
export interface ShapeStretch {
  fromNs: number;
  toNs: number;
}

/** The samples that take in what overhangs a row: enough to leave the slew rate as it is. */
const SPREAD = 16;

function spread(samples: Float64Array, overhang: number): void {
  const size = samples.reduce((sum, value) => sum + Math.abs(value), 0);
  if (size === 0) samples[0] += overhang;
  else samples.forEach((value, i) => (samples[i] += (overhang * Math.abs(value)) / size));
}

/**
 * Empties a row's outermost sample if it holds only the tip of a ramp, which is an eighth of the next sample.
 * The next row's tip is missing from it, so one tip alone would look like a steeper slew.
 */
function takeTip(means: Float64Array, at: number, inner: number): number {
  const tip = means[at];
  if (!(Math.abs(tip) <= Math.abs(means[inner]) / 7)) return 0;
  means[at] = 0;
  return tip;
}

/**
 * The mean of a stretch over each 4 µs that it touches, in a row in which the shape's clock starts at `originNs`.
 * The area is kept: what overhangs the row goes into the samples at that end.
 */
export function resample(
  line: Polyline,
  stretch: ShapeStretch,
  originNs: number,
  samples: number,
): { first: number; means: Float64Array } {
  const meanOver = (fromNs: number, toNs: number): number =>
    areaOf(line, Math.max(fromNs - originNs, stretch.fromNs), Math.min(toNs - originNs, stretch.toNs)) /
    RASTER_NS;
  const first = Math.min(Math.max(Math.floor((originNs + stretch.fromNs) / RASTER_NS), 0), samples - 1);
  const end = Math.max(Math.min(Math.ceil((originNs + stretch.toNs) / RASTER_NS), samples), first + 1);
  const means = new Float64Array(end - first).map((_, i) =>
    meanOver((first + i) * RASTER_NS, (first + i + 1) * RASTER_NS),
  );
  const lastAt = means.length - 1;
  const tipBefore = first === 0 && originNs + stretch.fromNs >= RASTER_NS / 2 ? takeTip(means, 0, 1) : 0;
  const tipAfter =
    originNs + stretch.toNs <= (samples - 0.5) * RASTER_NS && end === samples
      ? takeTip(means, lastAt, lastAt - 1)
      : 0;
  spread(means.subarray(0, SPREAD), tipBefore + meanOver(-Infinity, 0));
  spread(means.subarray(-SPREAD), tipAfter + meanOver(samples * RASTER_NS, Infinity));
  return { first, means };
}

/**
 * `resample` for a gradient. Where its samples lie on our own, each holds for its 4 µs, as on GE's hardware.
 * That keeps the area which Pulseq gives it, the sum of its samples, and lines between them would not.
 */
export function resampleGradient(
  shape: GradientShape,
  stretch: ShapeStretch,
  originNs: number,
  samples: number,
): { first: number; means: Float64Array } {
  const { form, timesNs, values } = shape;
  const last = values.length - 1;
  const start = (originNs + timesNs[0]) / RASTER_NS;
  const alike =
    form === 'raster' &&
    timesNs[1] - timesNs[0] === RASTER_NS / 2 &&
    timesNs[last] - timesNs[0] === (last - 1) * RASTER_NS;
  const [first, end] = [stretch.fromNs, stretch.toNs].map((ns) => (originNs + ns) / RASTER_NS);
  if (!(alike && Number.isInteger(start) && first >= 0 && end <= samples))
    return resample(shape, stretch, originNs, samples);
  // A stretch starts and ends on the grid, or in the middle of a sample that is 0.
  const [from, to] = [Math.floor(first), Math.ceil(end)];
  return { first: from, means: values.subarray(from - start + 1, to - start + 1) };
}
