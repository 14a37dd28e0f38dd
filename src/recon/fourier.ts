import type FFT from 'fft.js';
import { multiply, powerOfTwoFrom } from '../math/fft.js';

/** Transforms (real, imaginary) pairs by Σ x[m]·exp(+i2π·m·j/size). The result is valid until the next call. */
export type Transform = (line: Float64Array) => Float64Array;
export type TransformOf = (size: number) => Transform;

function swapParts(values: Float64Array, count: number): void {
  for (let i = 0; i < 2 * count; i += 2) {
    const re = values[i];
    values[i] = values[i + 1];
    values[i + 1] = re;
  }
}

/** Swapping real and imaginary parts before and after turns the library's forward transform round. */
function backward(fft: FFT, size: number): Transform {
  const out = new Float64Array(2 * size);
  return (line) => {
    swapParts(line, size);
    fft.transform(out, line);
    swapParts(out, size);
    return out;
  };
}

/** Bluestein's transform of any size, as a convolution with a chirp. */
function anySize(Fft: typeof FFT, size: number): Transform {
  const padded = powerOfTwoFrom(2 * size);
  const fft = new Fft(padded);
  const back = backward(fft, padded);
  const chirp = new Float64Array(2 * size);
  const [work, filter, spectrum] = [0, 1, 2].map(() => new Float64Array(2 * padded));
  for (let i = 0; i < size; i++) {
    const angle = (Math.PI * i * i) / size;
    chirp.set([Math.cos(angle), Math.sin(angle)], 2 * i);
    for (const at of [i, (padded - i) % padded])
      work.set([Math.cos(angle) / padded, -Math.sin(angle) / padded], 2 * at);
  }
  fft.transform(filter, work);
  return (line) => {
    work.fill(0, 2 * size);
    work.set(multiply(line.subarray(0, 2 * size), chirp));
    fft.transform(spectrum, work);
    const out = back(multiply(spectrum, filter));
    multiply(out.subarray(0, 2 * size), chirp);
    return out;
  };
}

/** Loads the FFT. A transform may overwrite its input. */
export async function loadTransforms(): Promise<TransformOf> {
  const { default: Fft } = await import('fft.js');
  return (size) => {
    if (size === 1) return (line) => line;
    return size === powerOfTwoFrom(size) ? backward(new Fft(size), size) : anySize(Fft, size);
  };
}
