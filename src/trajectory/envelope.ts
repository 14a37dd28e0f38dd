import { GAMMA_HZ_PER_GAUSS, RASTER_US } from '../scan/constants.js';

/** A stretch of complex B1 in gauss, one value a sample. */
export interface Envelope {
  re: Float64Array;
  im: Float64Array;
}

export const SAMPLE_S = RASTER_US * 1e-6;
const RADIANS_PER_GAUSS = 2 * Math.PI * GAMMA_HZ_PER_GAUSS * SAMPLE_S;

/** The small-tip response of a spin that has turned by `cyclesAt(i)` at sample i: a flip and a phase. */
export function smallTip(
  { re, im }: Envelope,
  cyclesAt: (sample: number) => number,
): { flipRad: number; phaseRad: number } {
  let [x, y] = [0, 0];
  for (let i = 0; i < re.length; i++) {
    const angle = 2 * Math.PI * cyclesAt(i);
    const cos = Math.cos(angle);
    const sin = Math.sin(angle);
    x += re[i] * cos - im[i] * sin;
    y += re[i] * sin + im[i] * cos;
  }
  return { flipRad: Math.hypot(x, y) * RADIANS_PER_GAUSS, phaseRad: Math.atan2(y, x) };
}

/** The angle from +z, up to π, at which the Bloch equation leaves that spin when B1 is scaled by `amplitude`. */
export function blochFlipRad(
  { re, im }: Envelope,
  cyclesAt: (sample: number) => number,
  amplitude: number,
): number {
  let [x, y, z] = [0, 0, 1];
  for (let i = 0; i < re.length; i++) {
    const angle = amplitude * Math.sqrt(re[i] ** 2 + im[i] ** 2) * RADIANS_PER_GAUSS;
    const axis = Math.atan2(im[i], re[i]) + 2 * Math.PI * cyclesAt(i);
    const [u, v] = [Math.cos(axis), Math.sin(axis)];
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    const along = (u * x + v * y) * (1 - cos);
    [x, y, z] = [
      x * cos - v * z * sin + u * along,
      y * cos + u * z * sin + v * along,
      z * cos + (v * x - u * y) * sin,
    ];
  }
  return Math.atan2(Math.hypot(x, y), z);
}

/** The centre of the spectrum, with the sign of the loop's frequency column. */
export function meanFrequencyHz({ re, im }: Envelope): number {
  let [x, y] = [0, 0];
  for (let i = 1; i < re.length; i++) {
    x += re[i] * re[i - 1] + im[i] * im[i - 1];
    y += im[i] * re[i - 1] - re[i] * im[i - 1];
  }
  return -Math.atan2(y, x) / (2 * Math.PI * SAMPLE_S);
}

/** Whether B1 stays on one axis, so that the flip angle is in proportion to the amplitude. */
export function staysOnAxis({ re, im }: Envelope): boolean {
  let [x, y, energy] = [0, 0, 0];
  for (let i = 0; i < re.length; i++) {
    x += re[i] ** 2 - im[i] ** 2;
    y += 2 * re[i] * im[i];
    energy += re[i] ** 2 + im[i] ** 2;
  }
  return Math.hypot(x, y) > 0.999 * energy;
}

/** The width at half its height of a band about 0 Hz, for a pulse of so many samples. */
export function bandwidthHz(samples: number, heightAt: (hz: number) => number): number {
  const half = heightAt(0) / 2;
  const edge = (way: 1 | -1): number => {
    let [inside, step] = [0, 0.5 / (samples * SAMPLE_S)];
    while (inside < 0.5 / SAMPLE_S && heightAt(way * (inside + step)) > half) {
      inside += step;
      step = Math.max(step, inside / 4);
    }
    for (let halving = 0; halving < 7; halving++) {
      if (heightAt(way * (inside + (step /= 2))) > half) inside += step;
    }
    return inside + step / 2;
  };
  return edge(1) + edge(-1);
}
