import { inner } from '../../math/lists.js';

/** x, y and z. */
export type Vector = readonly number[];

/** Stopping early keeps the amplitudes small where they would buy little. */
const ITERATIONS = 25;

/**
 * Finds amplitudes a for which Σ a·exp(i·2π·k·r) comes close to `wanted` at each position r,
 * by conjugate gradients on the normal equations. Complex vectors are held as (real, imaginary) pairs.
 */
export function fitAmplitudes(
  ks: Vector[],
  positions: Vector[],
  wanted: number[],
): { re: Float64Array; im: Float64Array; relativeError: number } {
  const width = 2 * ks.length;
  const rows = positions.map(([x, y, z]) => {
    const row = new Float32Array(width);
    ks.forEach((k, j) => {
      const rad = 2 * Math.PI * (k[0] * x + k[1] * y + k[2] * z);
      row[2 * j] = Math.cos(rad);
      row[2 * j + 1] = Math.sin(rad);
    });
    return row;
  });
  const forward = (amplitudes: Float64Array): Float64Array => {
    const pattern = new Float64Array(2 * rows.length);
    rows.forEach((row, i) => {
      let re = 0;
      let im = 0;
      for (let j = 0; j < width; j += 2) {
        re += row[j] * amplitudes[j] - row[j + 1] * amplitudes[j + 1];
        im += row[j] * amplitudes[j + 1] + row[j + 1] * amplitudes[j];
      }
      pattern.set([re, im], 2 * i);
    });
    return pattern;
  };
  const adjoint = (pattern: Float64Array): Float64Array => {
    const amplitudes = new Float64Array(width);
    rows.forEach((row, i) => {
      const re = pattern[2 * i];
      const im = pattern[2 * i + 1];
      for (let j = 0; j < width; j += 2) {
        amplitudes[j] += row[j] * re + row[j + 1] * im;
        amplitudes[j + 1] += row[j] * im - row[j + 1] * re;
      }
    });
    return amplitudes;
  };

  const target = Float64Array.from(wanted.flatMap((value) => [value, 0]));
  let residual = target;
  let amplitudes = new Float64Array(width);
  let direction = new Float64Array(width);
  let slope = Infinity;
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    const downhill = adjoint(residual);
    const nextSlope = inner(downhill, downhill);
    if (nextSlope <= 1e-12 * width * inner(target, target)) break;
    direction = downhill.map((value, j) => value + (nextSlope / slope) * direction[j]);
    slope = nextSlope;
    const change = forward(direction);
    const step = slope / inner(change, change);
    amplitudes = amplitudes.map((value, j) => value + step * direction[j]);
    residual = residual.map((value, i) => value - step * change[i]);
  }
  return {
    re: amplitudes.filter((_, j) => j % 2 === 0),
    im: amplitudes.filter((_, j) => j % 2 === 1),
    relativeError: Math.sqrt(inner(residual, residual) / inner(target, target)),
  };
}
