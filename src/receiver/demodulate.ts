import type { SampleWindow } from '../interpreter/windows.js';
import { inputError } from '../scan/diagnostic.js';
import { addNoise } from './noise.js';
import type { NoiseOptions } from './options.js';

/** The receiver's phase at each sample, as (cosine, sine) pairs. */
function fillCarrier(window: SampleWindow, carrier: Float64Array): void {
  const { samples, phaseRad, frequencyHz, dwellUs, modulationRad } = window;
  const stepRad = 2 * Math.PI * frequencyHz * dwellUs * 1e-6;
  const steady = stepRad === 0 && !modulationRad;
  let cos = Math.cos(phaseRad);
  let sin = -Math.sin(phaseRad);
  for (let j = 0; j < samples; j++) {
    if (!steady) {
      const angle = stepRad * (j + 0.5) - phaseRad - (modulationRad?.[j] ?? 0);
      cos = Math.cos(angle);
      sin = Math.sin(angle);
    }
    carrier[2 * j] = cos;
    carrier[2 * j + 1] = sin;
  }
}

/** Tells whether every sample was finite. */
function mix(samples: Float32Array, carrier: Float64Array, out: Float32Array): boolean {
  let sum = 0;
  for (let i = 0; i < out.length; i += 2) {
    const re = samples[i];
    const im = samples[i + 1];
    out[i] = re * carrier[i] - im * carrier[i + 1];
    out[i + 1] = re * carrier[i + 1] + im * carrier[i];
    sum += re + im;
  }
  return Number.isFinite(sum);
}

export type Demodulator = (window: SampleWindow, samples: Float32Array) => Float32Array;

/**
 * Turns the solver's samples into the received signal: the receive phase, and then noise.
 * Call the result with the windows in order. What it gives is valid until the next call.
 */
export function demodulator(coils: number, { noise, seed }: Required<NoiseOptions>): Demodulator {
  let carrier = new Float64Array(0);
  let received = new Float32Array(0);
  // Frames and ADC events count apart, so that asking for the events leaves the frames' noise as it is.
  const counts = { frame: 0, adc: 0 };
  return (window, samples) => {
    const length = 2 * window.samples;
    if (length > carrier.length) {
      carrier = new Float64Array(length);
      received = new Float32Array(coils * length);
    }
    fillCarrier(window, carrier);
    const ordinal = counts[window.kind]++;
    for (let coil = 0; coil < coils; coil++) {
      const out = received.subarray(coil * length, (coil + 1) * length);
      if (!mix(samples.subarray(coil * length), carrier, out)) {
        throw inputError('signal-range', `the signal of row ${window.shot.row} overflows single precision`, {
          remedy: "scale down the phantom's pd or density, and look for absurd values in it and in that row",
        });
      }
      if (noise > 0) addNoise(out, noise, seed, [window.kind === 'adc' ? 1 : 0, ordinal, coil]);
    }
    return received.subarray(0, coils * length);
  };
}
