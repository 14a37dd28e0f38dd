/**
 * The discrete Fourier transform Σ x[m]·exp(sign·i2π·m·j/size), in place, for a size that is a power of two.
 * It is ours and plain because the solvers, which filter gradients with it, have no dependency.
 */
export function fft(re: Float64Array, im: Float64Array, sign: 1 | -1): void {
  const size = re.length;
  for (let i = 1, j = 0; i < size; i++) {
    let bit = size >> 1;
    for (; j & bit; bit >>= 1) j ^= bit;
    j ^= bit;
    if (i < j) [re[i], re[j], im[i], im[j]] = [re[j], re[i], im[j], im[i]];
  }
  for (let half = 1; half < size; half *= 2) {
    for (let j = 0; j < half; j++) {
      const cos = Math.cos((Math.PI * j) / half);
      const sin = sign * Math.sin((Math.PI * j) / half);
      for (let a = j, b = j + half; a < size; a += 2 * half, b += 2 * half) {
        const x = re[b] * cos - im[b] * sin;
        const y = re[b] * sin + im[b] * cos;
        re[b] = re[a] - x;
        im[b] = im[a] - y;
        re[a] += x;
        im[a] += y;
      }
    }
  }
}

export const powerOfTwoFrom = (least: number): number => 2 ** Math.ceil(Math.log2(least));

/** Multiplies (real, imaginary) pairs by as many of another's. */
export function multiply(line: Float64Array, by: Float64Array): Float64Array {
  for (let i = 0; i < line.length; i += 2) {
    const re = line[i] * by[i] - line[i + 1] * by[i + 1];
    line[i + 1] = line[i] * by[i + 1] + line[i + 1] * by[i];
    line[i] = re;
  }
  return line;
}

/** The whole convolution of two real signals. */
export function convolve(a: Float64Array, b: Float64Array): Float64Array {
  const length = a.length + b.length - 1;
  const size = powerOfTwoFrom(length);
  const [[re, im], [otherRe, otherIm]] = [a, b].map((signal) => {
    const parts = [new Float64Array(size), new Float64Array(size)];
    parts[0].set(signal);
    fft(parts[0], parts[1], -1);
    return parts;
  });
  for (let i = 0; i < size; i++) {
    const product = re[i] * otherRe[i] - im[i] * otherIm[i];
    im[i] = (re[i] * otherIm[i] + im[i] * otherRe[i]) / size;
    re[i] = product / size;
  }
  fft(re, im, 1);
  return re.subarray(0, length);
}
