// The Fourier sum along the stack, which takes the planes' spectra to a window's samples.
import { COMPLEX_BYTES } from '../simd/layout';
import { add, addExactly, mad, mul, reduce, rootCos, rootSin, splat, sub, timesIm, timesRe } from './math';

/**
 * A sample's share of an echo: none beyond the band, and else that of a node in cubic Lagrange interpolation.
 * Echoes may share a window's samples by their bands, so each sample must fall in exactly one.
 */
function weightAt(k: f64, band: f64, perStep: f32): f32 {
  if (k < -band || k >= band) return 0;
  const steps = abs(<f32>k) * perStep;
  const weight = (steps - 1) * (steps - 2) * (steps < 1 ? (steps + 1) / 2 : (3 - steps) / 6);
  return abs(weight) < 1e-6 ? 0 : weight;
}

/** Writes amplitude × exp(−i2π k·height) for each lane, and after these their slopes with k. */
function turnAmplitudes(amplitudes: usize, heights: usize, bytes: usize, k: f32, out: usize): void {
  for (const end = out + bytes; out < end; out += COMPLEX_BYTES, amplitudes += COMPLEX_BYTES, heights += 16) {
    const turns = reduce(mul(splat(-k), v128.load(heights)));
    const s = inline.always(rootSin(turns));
    const cos = sub(splat(1), mul(s, s));
    const sin = mul(s, inline.always(rootCos(turns)));
    const re = timesRe(v128.load(amplitudes), v128.load(amplitudes, 16), cos, sin);
    const im = timesIm(v128.load(amplitudes), v128.load(amplitudes, 16), cos, sin);
    const rad = mul(splat(2 * Mathf.PI), v128.load(heights));
    v128.store(out, re);
    v128.store(out, im, 16);
    v128.store(out + bytes, mul(rad, im));
    v128.store(out + bytes, f32x4.neg(mul(rad, re)), 16);
  }
}

/** Σ amplitude × value for two rows that lie `apart`, as two complex numbers. */
function sumTwo(amplitudes: usize, row: usize, apart: usize, bytes: usize): v128 {
  let re0 = splat(0);
  let im0 = splat(0);
  let re1 = splat(0);
  let im1 = splat(0);
  const end = row + bytes;
  do {
    const ar = v128.load(amplitudes);
    const ai = v128.load(amplitudes, 16);
    re0 = add(re0, timesRe(ar, ai, v128.load(row), v128.load(row, 16)));
    im0 = add(im0, timesIm(ar, ai, v128.load(row), v128.load(row, 16)));
    re1 = add(re1, timesRe(ar, ai, v128.load(row + apart), v128.load(row + apart, 16)));
    im1 = add(im1, timesIm(ar, ai, v128.load(row + apart), v128.load(row + apart, 16)));
    amplitudes += COMPLEX_BYTES;
  } while ((row += COMPLEX_BYTES) < end);
  const a = add(v128.shuffle<f32>(re0, im0, 0, 4, 1, 5), v128.shuffle<f32>(re0, im0, 2, 6, 3, 7));
  const b = add(v128.shuffle<f32>(re1, im1, 0, 4, 1, 5), v128.shuffle<f32>(re1, im1, 2, 6, 3, 7));
  return add(v128.shuffle<f64>(a, b, 0, 2), v128.shuffle<f64>(a, b, 1, 3));
}

/**
 * Sums the planes into a window. `values` holds (sample, coil, vector) with `vectorCount` vectors, of which the first `used` count.
 * Each lane is weighted by its amplitude and by its phase along the stack, at position `heights` and k = `k` + `offset`;
 * beyond ±`band` it adds nothing. With `perStep`, the echo is one of many nodes along that k, so many to a cycle.
 * The phases are kept while k moves by at most `still`, and follow their slope while it moves by at most `slight`.
 * `scratch` takes 2 × `used` complex vectors.
 */
export function sumPlanes(
  values: usize,
  count: i32,
  coils: i32,
  vectorCount: i32,
  used: i32,
  amplitudes: usize,
  heights: usize,
  k: usize,
  offset: f64,
  band: f64,
  perStep: f32,
  still: f32,
  slight: f32,
  sums: usize,
  coilBytes: i32,
  scratch: usize,
): void {
  const usedBytes = <usize>used * COMPLEX_BYTES;
  const rowBytes = vectorCount * COMPLEX_BYTES;
  let turned: f32 = NaN;
  for (let j = 0; j < count; j++) {
    const here = <f64>load<f32>(k + 4 * j) + offset;
    const weight = inline.always(weightAt(here, band, perStep));
    if (weight == 0) continue;
    if (!(abs(<f32>here - turned) <= slight))
      inline.always(turnAmplitudes(amplitudes, heights, usedBytes, (turned = <f32>here), scratch));
    // The next sample goes along where it can take the same phases. Otherwise this one stands in for it.
    const next = <f64>load<f32>(k + 4 * min(j + 1, count - 1)) + offset;
    const paired = j + 1 < count && abs(<f32>next - turned) <= slight;
    const moved = <f32>here - turned;
    const nextMoved = paired ? <f32>next - turned : 0;
    const nextWeight = inline.always(weightAt(next, band, perStep));
    const weights = v128.shuffle<f32>(splat(weight), splat(nextWeight), 0, 1, 4, 5);
    const apart = paired ? coils * rowBytes : 0;
    for (let c = 0; c < coils; c++) {
      const row = values + (j * coils + c) * rowBytes;
      let sum = inline.always(sumTwo(scratch, row, apart, usedBytes));
      if (abs(moved) > still || abs(nextMoved) > still) {
        const moves = v128.shuffle<f32>(splat(moved), splat(nextMoved), 0, 1, 4, 5);
        sum = mad(moves, inline.always(sumTwo(scratch + usedBytes, row, apart, usedBytes)), sum);
      }
      sum = mul(weights, sum);
      const to = sums + c * coilBytes + j * 16;
      inline.always(addExactly(to, sum));
      if (paired) inline.always(addExactly(to + 16, v128.shuffle<f64>(sum, sum, 1, 1)));
    }
    j += <i32>paired;
  }
}
