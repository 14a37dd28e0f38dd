import type { SampleWindow } from '../interpreter/windows.js';
import { inputError } from '../scan/diagnostic.js';
import { addNoise } from './noise.js';
import type { NoiseOptions } from './options.js';

/** Turns every `stride`-th value from `first` on by one angle. Its result is finite if all of those are. */
function turn(
  samples: Float32Array,
  out: Float32Array,
  first: number,
  stride: number,
  angleRad: number,
): number {
  const cos = Math.cos(angleRad);
  const sin = Math.sin(angleRad);
  let sum = 0;
  for (let i = first, end = out.length; i < end; i += stride) {
    const re = samples[i];
    const im = samples[i + 1];
    out[i] = re * cos - im * sin;
    out[i + 1] = re * sin + im * cos;
    sum += re + im;
  }
  return sum;
}

/** Applies the receiver's phase to all coils, and tells whether every sample was finite. */
function mix(window: SampleWindow, samples: Float32Array, out: Float32Array): boolean {
  const { phaseRad, frequencyHz, dwellUs, modulationRad } = window;
  if (frequencyHz === 0 && !modulationRad) return Number.isFinite(turn(samples, out, 0, 2, -phaseRad));
  const stepRad = 2 * Math.PI * frequencyHz * dwellUs * 1e-6;
  let sum = 0;
  for (let j = 0; j < window.samples; j++) {
    const angleRad = stepRad * (j + 0.5) - phaseRad - (modulationRad?.[j] ?? 0);
    sum += turn(samples, out, 2 * j, 2 * window.samples, angleRad);
  }
  return Number.isFinite(sum);
}

export type Demodulator = (window: SampleWindow, samples: Float32Array) => Float32Array;

/**
 * Turns the solver's samples into the received signal: the receive phase, and then noise.
 * Call the result with the windows in order. What it gives is valid until the next call.
 */
export function demodulator(coils: number, { noise, seed }: Required<NoiseOptions>): Demodulator {
  let buffer = new Float32Array(0);
  // Frames and ADC events count apart, so that asking for the events leaves the frames' noise as it is.
  const counts = { frame: 0, adc: 0 };
  return (window, samples) => {
    const length = 2 * window.samples;
    if (buffer.length < coils * length) buffer = new Float32Array(coils * length);
    const received = buffer.subarray(0, coils * length);
    if (!mix(window, samples, received)) {
      throw inputError('signal-range', `the signal of row ${window.shot.row} overflows single precision`, {
        remedy: "scale down the phantom's pd or density, and look for absurd values in it and in that row",
      });
    }
    const ordinal = counts[window.kind]++;
    for (let coil = 0; coil < coils && noise > 0; coil++) {
      const place = [window.kind === 'adc' ? 1 : 0, ordinal, coil];
      addNoise(received.subarray(coil * length, (coil + 1) * length), noise, seed, place);
    }
    return received;
  };
}
