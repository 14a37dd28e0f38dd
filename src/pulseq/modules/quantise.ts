import { FULL_SCALE } from '../../scan/constants.js';
import type { Waveform } from '../../scan/model.js';
import type { Template } from './library.js';

/** The hardware takes only even values. */
export const even = (value: number): number => 2 * Math.round(value / 2);

export const angleUnits = (radians: number): number => (radians / Math.PI) * FULL_SCALE;

/** The most that one sample of a ramp makes up for: a slew of about 1 T/m/s at 5 G/cm. */
const MOST_CARRIED = 16;

/** Rounds to even integers so that the area is kept: plateaus stay flat, and the ramps make up for them. */
function quantise(values: Float64Array, fullScale: number, samples: number): Int16Array {
  const rounded = new Int16Array(samples);
  if (fullScale === 0) return rounded;
  const unit = FULL_SCALE / fullScale;
  const same = (a: number, b: number): boolean => Math.abs(a - b) * unit < 1e-6;
  let owed = 0;
  for (let i = 0; i < values.length; i++) {
    if (values[i] === 0) continue;
    const wanted = values[i] * unit;
    const flat = same(values[i], values[i - 1]) || same(values[i], values[i + 1]);
    const carried = flat ? 0 : Math.min(Math.max(owed, -MOST_CARRIED), MOST_CARRIED);
    rounded[i] = Math.min(Math.max(even(wanted + carried), -FULL_SCALE), FULL_SCALE);
    owed += wanted - rounded[i];
  }
  return rounded;
}

/** A template in a file's integers, padded with zeros to `samples`. */
export function waveformOf(
  template: Template,
  samples: number,
  gaussPerCm: number[],
  b1Gauss: number,
): Waveform {
  const [gx, gy, gz] = template.gaussPerCm.map((values, axis) => quantise(values, gaussPerCm[axis], samples));
  const theta = new Int16Array(samples);
  theta.set(template.phasesRad.map((radians) => even(angleUnits(radians))));
  return { rho: [quantise(template.b1Gauss, b1Gauss, samples)], theta: [theta], gx, gy, gz };
}
