// A Pulseq event with its amplitude taken out, as the .pge format stores it.
import { peakOf } from '../../math/lists.js';
import { remembered } from '../../math/memo.js';
import { NS_PER_US, type Adc, type GradientShape, type RfShape } from '../../pulseq/sequence.js';
import type { BaseAdc, BasePulse, BaseWaveform } from '../../scan/pge2.js';

/** An event's amplitude times `peak` is the amplitude at which `waveform` plays it. A peak of 0 leaves no shape. */
export interface Normalised<Waveform extends BaseWaveform> {
  waveform: Waveform;
  peak: number;
  /** Why the format cannot hold it. It is then kept as corners. */
  unfit?: string;
}

/** Shapes are stored to about six digits, and their compression sums the rounding. */
const SAME_WITHIN = 1e-4;

const isEven = (times: Float64Array): boolean =>
  times.every((time, i) => i < 2 || Math.abs(time - times[i - 1] - (times[1] - times[0])) < 1e-6);

const fromDelay = (timesNs: Float64Array, delayNs: number): Float64Array =>
  timesNs.map((ns) => (ns - delayNs) / NS_PER_US);

/** The format keeps only the step, so the first sample moves to the centre of the first step. */
export function uniformTimes(
  samples: number,
  stepUs: number,
): Pick<BaseWaveform, 'kind' | 'timesUs' | 'lengthUs'> {
  const timesUs = new Float64Array(samples).map((_, i) => (i + 0.5) * stepUs);
  return { kind: 'uniform', timesUs, lengthUs: samples * stepUs };
}

export const cornerTimes = (timesUs: Float64Array): ReturnType<typeof uniformTimes> => ({
  kind: 'corners',
  timesUs,
  lengthUs: timesUs[timesUs.length - 1],
});

function normaliseGradient(
  { form, delayNs, timesNs, values }: GradientShape,
  sign: number,
): Normalised<BaseWaveform> {
  const delayUs = delayNs / NS_PER_US;
  const corners = { ...cornerTimes(fromDelay(timesNs, delayNs)), delayUs };
  if (form === 'trapezoid') return { waveform: { ...corners, kind: 'trapezoid', values }, peak: sign };
  const [timesUs, samples] = [corners.timesUs, values].map((all) =>
    form === 'raster' ? all.subarray(1, -1) : all,
  );
  const peak = peakOf(samples);
  const scaled = (all: Float64Array): Float64Array => all.map((value) => (sign * value) / (peak || 1));
  if (timesUs[0] === 0) return { waveform: { ...corners, values: scaled(values) }, peak };
  if (samples.length >= 3 && isEven(timesUs) && timesUs[1] > timesUs[0]) {
    const times = uniformTimes(samples.length, timesUs[1] - timesUs[0]);
    return { waveform: { ...times, delayUs, values: scaled(samples) }, peak };
  }
  const fault = samples.length < 3 ? `only ${samples.length}` : 'unevenly spaced';
  return {
    waveform: { ...corners, values: scaled(values) },
    peak,
    unfit: `starts at ${timesUs[0]} µs, not 0, so it counts as sampled uniformly, but its samples are ${fault}, where 3 or more even ones are needed`,
  };
}

function normalisePulse({ delayNs, written }: RfShape, sign: number): Normalised<BasePulse> {
  const { magnitudes, turns, timesNs, rasterNs } = written;
  const peak = peakOf(magnitudes);
  const rest = {
    delayUs: delayNs / NS_PER_US,
    values: magnitudes.map((value) => Math.abs(value) / (peak || 1)),
    phasesRad: magnitudes.map(
      (value, i) => 2 * Math.PI * (turns?.[i] ?? 0) + (sign * value < 0 ? Math.PI : 0),
    ),
  };
  const count = magnitudes.length;
  const times = timesNs
    ? cornerTimes(fromDelay(timesNs, delayNs))
    : uniformTimes(count, rasterNs / NS_PER_US);
  const [firstUs, secondUs] = times.timesUs;
  const uniform = count > 3 && isEven(times.timesUs) && secondUs > firstUs;
  const waveform = { ...(uniform && firstUs > 0 ? uniformTimes(count, secondUs - firstUs) : times), ...rest };
  if (uniform === firstUs > 0) return { waveform, peak };
  const unfit = uniform
    ? `has ${count} evenly spaced samples, which are taken as the centres of their steps, but the first lies at 0 µs`
    : `has ${count} samples that count as corner points, but the first lies at ${firstUs} µs, not 0`;
  return { waveform, peak, unfit };
}

/** Normalises each shape once for each sign of its amplitude. */
export class Normaliser {
  private readonly gradients = [0, 1].map(() => new Map<GradientShape, Normalised<BaseWaveform>>());
  private readonly pulses = [0, 1].map(() => new Map<RfShape, Normalised<BasePulse>>());

  /** The event plays at the magnitude of its amplitude × `peak`, which is negative for a negative trapezoid. */
  gradient(shape: GradientShape, negative: boolean): Normalised<BaseWaveform> {
    return remembered(this.gradients[+negative], shape, () => normaliseGradient(shape, negative ? -1 : 1));
  }

  pulse(shape: RfShape, negative: boolean): Normalised<BasePulse> {
    return remembered(this.pulses[+negative], shape, () => normalisePulse(shape, negative ? -1 : 1));
  }
}

export const baseAdcOf = ({ samples, dwellNs, delayNs }: Adc): BaseAdc => ({
  samples,
  dwellUs: dwellNs / NS_PER_US,
  delayUs: delayNs / NS_PER_US,
});

export const sameTimes = (a: BaseWaveform, b: BaseWaveform): boolean =>
  a.kind === b.kind &&
  a.timesUs.length === b.timesUs.length &&
  a.timesUs.every((us, i) => us === b.timesUs[i]);

/** The largest distance between two waveforms' samples, with the second one times `sign`, or any distance past `enough`. */
export function distance(a: BaseWaveform | BasePulse, b: typeof a, sign: number, enough = Infinity): number {
  let most = 0;
  for (let i = 0; i < a.values.length && most <= enough; i++) {
    const [x, y] = [a.values[i], sign * b.values[i]];
    const turnRad = 'phasesRad' in a && 'phasesRad' in b ? a.phasesRad[i] - b.phasesRad[i] : 0;
    most = Math.max(most, Math.hypot(x - y * Math.cos(turnRad), y * Math.sin(turnRad)));
  }
  return most;
}

/** 1 where two waveforms are the same but for their delays, −1 for a gradient and its negative, and otherwise 0. */
export function likeness(a: BaseWaveform | BasePulse, b: typeof a): number {
  if (a === b) return 1;
  if (a.values.length !== b.values.length) return 0;
  const signs = 'phasesRad' in a ? [1] : [1, -1];
  const sign = signs.find((sign) => distance(a, b, sign, SAME_WITHIN) <= SAME_WITHIN);
  return sign !== undefined && sameTimes(a, b) ? sign : 0;
}
