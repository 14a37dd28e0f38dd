// Where the pulses of a waveform lie, and their centres.
import type { Core } from '../interpreter/createseq.js';
import { cross, dot, minus, norm, plus, times, ZERO, type Vector3 } from '../math/vector.js';
import { FULL_SCALE, RASTER_US } from '../scan/constants.js';
import type { StatedPulse, Waveform } from '../scan/model.js';
import { TURNS_PER_GAUSS_SAMPLE } from './bloch.js';
import { areaUpTo } from './moments.js';

/** Samples `first` up to, but not including, `end`. */
export interface SampleRange {
  first: number;
  end: number;
}

/** One pulse of a waveform, apart from any row's scale. Places count samples; areas are those of `areaUpTo`. */
export interface PulseShape extends SampleRange {
  centre: number;
  /** The gradient area at which k is zero for what it excites. */
  origin: Vector3;
  /** How the gradient runs under it: not at all, one way along a line, to and fro on a line, or off any line. */
  gradient: 'none' | 'steady' | 'oscillating' | 'tailored';
  /** What its file says that it is for. */
  use?: StatedPulse['use'];
}

/** A shorter silence is a zero crossing. */
const LEAST_GAP_US = 40;
/** So is a longer one under a steady gradient, between side lobes so faint that rounding has widened it. */
const FAINT = { gapUs: 1000, units: 2 };
/** Weak pulses with no more than this between them are the parts of one: binomial, spectral-spatial or spokes. */
const COMPOSITE = { gapUs: 2500, cyclesPerMm: 0.03, flipDeg: 80 };
/** A composite pulse is integrated in parts where it is silent this long, or where its gradient moves k this far meanwhile. */
const LONG_SILENCE = { us: 300, cyclesPerMm: 0.05 };
/** Areas closer than this share of a pulse's path are the same. */
const STRAIGHT = 0.01;

/** Whether an axis's gradient keeps one value through a span. */
function isLevel(gradient: Int16Array, { first, end }: SampleRange): boolean {
  for (let i = first + 1; i < end; i++) if (gradient[i] !== gradient[first]) return false;
  return true;
}

const allLevel = ({ gx, gy, gz }: Waveform, span: SampleRange): boolean =>
  [gx, gy, gz].every((axis) => isLevel(axis, span));

/** The runs of RF between silences. */
function lobesOf(waveform: Waveform, { windowFirst, windowSamples }: Core): SampleRange[] {
  const rho = waveform.rho[0];
  const isZeroCrossing = (first: number, end: number): boolean =>
    (end - first) * RASTER_US < LEAST_GAP_US ||
    ((end - first) * RASTER_US < FAINT.gapUs &&
      Math.max(Math.abs(rho[first - 1]), Math.abs(rho[end])) <= FAINT.units &&
      allLevel(waveform, { first, end }));
  const lobes: SampleRange[] = [];
  for (let i = windowFirst; i < windowFirst + windowSamples; i++) {
    // The lowest bit only marks the end of a waveform.
    if (Math.abs(rho[i]) <= 1) continue;
    const last = lobes.at(-1);
    if (last && isZeroCrossing(last.end, i)) last.end = i + 1;
    else lobes.push({ first: i, end: i + 1 });
  }
  return lobes;
}

/** The mean gradient area over a pulse, weighted by B1². */
function meanArea(rho: Int16Array, path: Vector3[]): Vector3 {
  const sum = path.reduce((total, area, i) => plus(total, times(area, rho[i] ** 2)), ZERO);
  return times(sum, 1 / rho.reduce((energy, value) => energy + value ** 2, 0));
}

/** The middle of a symmetric pulse, and the peak of any other. */
function centreOf(rho: Int16Array, span: SampleRange): number {
  const { first, end } = span;
  let [sum, energy] = [0, 0];
  for (let i = first; i < end; i++) {
    sum += (i + 0.5) * rho[i] ** 2;
    energy += rho[i] ** 2;
  }
  const mean = sum / energy;
  if (Math.abs(mean - (first + end) / 2) < 0.03 * (end - first)) return mean;
  const sizes = Array.from(rho.subarray(first, end), Math.abs);
  const peak = sizes.reduce((a, b) => Math.max(a, b));
  return first + (sizes.indexOf(peak) + sizes.lastIndexOf(peak) + 1) / 2;
}

const cyclesPerMmBetween = (core: Core, waveform: Waveform, from: number, to: number): number =>
  (norm(minus(areaUpTo(waveform, to), areaUpTo(waveform, from))) * core.gMaxGaussPerCm) / FULL_SCALE;

/** Joins the lobes that are parts of one pulse, except across the silences that `separates` picks. */
function spansOf(
  core: Core,
  waveform: Waveform,
  separates?: (from: number, to: number) => boolean,
): SampleRange[] {
  const [rho, theta] = [waveform.rho[0], waveform.theta[0]];
  const degreesPerUnit = (360 * TURNS_PER_GAUSS_SAMPLE * core.b1MaxGauss) / FULL_SCALE;
  const isWeak = ({ first, end }: SampleRange): boolean => {
    let [x, y] = [0, 0];
    for (let i = first; i < end; i++) {
      x += rho[i] * Math.cos((Math.PI * theta[i]) / FULL_SCALE);
      y += rho[i] * Math.sin((Math.PI * theta[i]) / FULL_SCALE);
    }
    const whole = rho.subarray(first, end).reduce((sum, value) => sum + Math.abs(value), 0);
    // An off-resonant or adiabatic pulse has little net area, and is strong all the same.
    return Math.max(Math.hypot(x, y), whole / 2) * degreesPerUnit < COMPOSITE.flipDeg;
  };
  const belongTogether = (a: SampleRange, b: SampleRange): boolean =>
    (b.first - a.end) * RASTER_US <= COMPOSITE.gapUs &&
    !separates?.(a.end, b.first) &&
    cyclesPerMmBetween(core, waveform, centreOf(rho, a), centreOf(rho, b)) < COMPOSITE.cyclesPerMm &&
    isWeak(a) &&
    isWeak(b);

  const lobes = lobesOf(waveform, core);
  const joined: SampleRange[] = [];
  lobes.forEach((lobe, i) => {
    if (i > 0 && belongTogether(lobes[i - 1], lobe)) joined[joined.length - 1].end = lobe.end;
    else joined.push({ ...lobe });
  });
  return joined;
}

function shapeOf(waveform: Waveform, span: SampleRange): PulseShape {
  const rho = waveform.rho[0];
  const areaAt = (place: number): Vector3 => areaUpTo(waveform, place);
  const centre = centreOf(rho, span);
  if (allLevel(waveform, span)) {
    const still = norm(minus(areaAt(span.end), areaAt(span.first))) === 0;
    return { ...span, centre, origin: areaAt(centre), gradient: still ? 'none' : 'steady' };
  }

  const path = Array.from({ length: span.end - span.first }, (_, i) => areaAt(span.first + i + 0.5));
  const steps = path.map((area) => minus(area, path[0]));
  const longest = steps.reduce((a, b) => (norm(b) > norm(a) ? b : a));
  const reach = norm(longest);
  const mean = meanArea(rho.subarray(span.first, span.end), path);
  if (steps.every((step) => norm(cross(step, longest)) <= STRAIGHT * reach ** 2)) {
    const travel = path.reduce(
      (sum, area, i) => sum + (i && Math.abs(dot(minus(area, path[i - 1]), longest))),
      0,
    );
    return travel <= (1 + STRAIGHT) * reach ** 2
      ? { ...span, centre, origin: areaAt(centre), gradient: 'steady' }
      : { ...span, centre, origin: mean, gradient: 'oscillating' };
  }

  // A tailored pulse is designed about the k at which its gradients end, unless they go on to encode or spoil.
  const ends = [areaAt(Infinity), areaAt(span.end)];
  const origin = ends.find((area) => norm(minus(area, mean)) < 0.25 * reach) ?? mean;
  const distances = path.map((area) => norm(minus(area, origin)));
  const nearest = distances.lastIndexOf(distances.reduce((a, b) => Math.min(a, b)));
  return { ...span, centre: span.first + nearest + 0.5, origin, gradient: 'tailored' };
}

/** A pulse as its file states it, within the span that holds its RF. */
function asStated(waveform: Waveform, span: SampleRange, { centreUs, use }: StatedPulse): PulseShape {
  const found = shapeOf(waveform, span);
  const centre = centreUs / RASTER_US;
  // A writer puts the centre at the peak unless told otherwise, which says nothing of a tailored pulse's k.
  return {
    ...found,
    centre,
    origin: found.gradient === 'tailored' ? found.origin : areaUpTo(waveform, centre),
    use,
  };
}

/** The pulses in one waveform of an RF module, in order. */
export function pulseShapes(core: Core, waveform: Waveform): PulseShape[] {
  const spans = spansOf(core, waveform);
  const { pulses: stated } = waveform;
  if (!stated) return spans.map((span) => shapeOf(waveform, span));
  const overlaps = ({ first, end }: SampleRange, { fromUs, toUs }: StatedPulse): boolean =>
    (first + 0.5) * RASTER_US <= toUs + RASTER_US / 2 && (end - 0.5) * RASTER_US >= fromUs - RASTER_US / 2;
  return stated.flatMap((pulse) => {
    const own = spans.filter((span) => overlaps(span, pulse));
    if (own.length === 0) return [];
    // Events of one use that play as one composite pulse have no one stated centre.
    const parts = stated.filter((other) => overlaps(own[0], other));
    if (parts.length > 1 && parts.every(({ use }) => use === pulse.use))
      return pulse === parts[0] ? [{ ...shapeOf(waveform, own[0]), use: pulse.use }] : [];
    const first = Math.max(own[0].first, Math.floor(pulse.fromUs / RASTER_US));
    const end = Math.min(own[own.length - 1].end, Math.ceil(pulse.toUs / RASTER_US));
    return end > first ? [asStated(waveform, { first, end }, pulse)] : [];
  });
}

/** The same pulses, cut at their long silences, in which the solvers need not integrate. */
export const burstsOf = (core: Core, waveform: Waveform): SampleRange[] =>
  spansOf(
    core,
    waveform,
    (from, to) =>
      (to - from) * RASTER_US >= LONG_SILENCE.us ||
      cyclesPerMmBetween(core, waveform, from, to) >= LONG_SILENCE.cyclesPerMm,
  );
