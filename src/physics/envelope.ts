import { rotate, SAMPLE_S, TURNS_PER_GAUSS_SAMPLE } from './bloch.js';

/** A stretch of complex B1 in gauss, one value a sample. */
export interface Envelope {
  re: Float64Array;
  im: Float64Array;
}

/** B1 as a spin sees it that has turned by `cyclesAt(i)` at sample i. */
export function turned({ re, im }: Envelope, cyclesAt: (sample: number) => number): Envelope {
  const cos = re.map((_, i) => Math.cos(2 * Math.PI * cyclesAt(i)));
  const sin = re.map((_, i) => Math.sin(2 * Math.PI * cyclesAt(i)));
  return {
    re: re.map((x, i) => x * cos[i] - im[i] * sin[i]),
    im: re.map((x, i) => x * sin[i] + im[i] * cos[i]),
  };
}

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
  return { flipRad: Math.hypot(x, y) * 2 * Math.PI * TURNS_PER_GAUSS_SAMPLE, phaseRad: Math.atan2(y, x) };
}

/** The angle from +z, up to π, at which the Bloch equation leaves that spin when B1 is scaled by `amplitude`. */
export function blochFlipRad(
  envelope: Envelope,
  cyclesAt: (sample: number) => number,
  amplitude: number,
): number {
  const { re, im } = turned(envelope, cyclesAt);
  const spin = { mx: 0, my: 0, mz: 1 };
  const turns = amplitude * TURNS_PER_GAUSS_SAMPLE;
  for (let i = 0; i < re.length; i++) rotate(spin, turns * re[i], turns * im[i], 0);
  return Math.atan2(Math.hypot(spin.mx, spin.my), spin.mz);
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
