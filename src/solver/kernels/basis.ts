// Expands a row over the classes in each plane's basis; tissue/signal/basis.ts explains why.
import { COMPLEX_BYTES, MODE_HEAD_BYTES, SHEET_BYTES } from '../simd/layout';
import { add, complexLane, mad, mul, splat, sub, timesIm, timesRe, total } from './math';

/** Takes each mode of a chain out of `rest`, and adds its amplitude to its lane. */
function takeOut(mode: usize, rest: usize, bytes: usize, amplitudes: usize): void {
  for (; mode != 0; mode = load<usize>(mode)) {
    const values = mode + MODE_HEAD_BYTES;
    let re = splat(0);
    let im = splat(0);
    for (let at: usize = 0; at < bytes; at += COMPLEX_BYTES) {
      const pr = v128.load(values + at);
      const pi = v128.load(values + at, 16);
      re = add(re, mad(pr, v128.load(rest + at), mul(pi, v128.load(rest + at, 16))));
      im = add(im, sub(mul(pr, v128.load(rest + at, 16)), mul(pi, v128.load(rest + at))));
    }
    re = splat(total(re));
    im = splat(total(im));
    for (let at: usize = 0; at < bytes; at += COMPLEX_BYTES) {
      const pr = v128.load(values + at);
      const pi = v128.load(values + at, 16);
      v128.store(rest + at, sub(v128.load(rest + at), timesRe(pr, pi, re, im)));
      v128.store(rest + at, sub(v128.load(rest + at, 16), timesIm(pr, pi, re, im)), 16);
    }
    const to = complexLane(amplitudes, load<i32>(mode, 4));
    store<f32>(to, load<f32>(to) + f32x4.extract_lane(re, 0));
    store<f32>(to, load<f32>(to, 16) + f32x4.extract_lane(im, 0), 16);
  }
}

/** Σ|value|² over some complex vectors. */
export function powerOf(values: usize, vectorCount: i32): f32 {
  let power = splat(0);
  for (const end = values + vectorCount * COMPLEX_BYTES; values < end; values += 16)
    power = mad(v128.load(values), v128.load(values), power);
  return total(power);
}

/**
 * Adds a row's amplitudes on sheets first … count − 1 to `amplitudes`. It stops at a sheet on which more than an rms of
 * `neglected` is left, and gives its index, with what is left in `rest`. Otherwise it gives `count`.
 */
export function expandRow(
  row: usize,
  sheets: usize,
  first: i32,
  count: i32,
  neglected: f32,
  rest: usize,
  amplitudes: usize,
): i32 {
  for (let index = first; index < count; index++) {
    const sheet = sheets + index * SHEET_BYTES;
    const classes = load<i32>(sheet, 4);
    const mode = load<usize>(sheet, 8);
    if (classes == 1 && mode != 0) {
      // A tissue without maps has one mode, of size 1, and nothing is left.
      const from = inline.always(complexLane(row, load<i32>(load<usize>(sheet))));
      const to = inline.always(complexLane(amplitudes, load<i32>(mode, 4)));
      const re = load<f32>(mode, MODE_HEAD_BYTES);
      const im = load<f32>(mode, MODE_HEAD_BYTES + 16);
      store<f32>(to, re * load<f32>(from) + im * load<f32>(from, 16));
      store<f32>(to, re * load<f32>(from, 16) - im * load<f32>(from), 16);
      continue;
    }
    const vectorCount = (classes + 3) >> 2;
    const bytes = <usize>vectorCount * COMPLEX_BYTES;
    v128.store(rest + bytes - 32, splat(0));
    v128.store(rest + bytes - 16, splat(0));
    for (let i = 0, list = load<usize>(sheet); i < classes; i++) {
      const from = inline.always(complexLane(row, load<i32>(list + 4 * i)));
      store<f32>(inline.always(complexLane(rest, i)), load<f32>(from));
      store<f32>(inline.always(complexLane(rest, i)), load<f32>(from, 16), 16);
    }
    takeOut(mode, rest, bytes, amplitudes);
    if (load<i32>(sheet, 12) == classes || powerOf(rest, vectorCount) <= neglected * neglected * <f32>classes)
      continue;
    // In float32 one pass would leave a new mode askew.
    takeOut(mode, rest, bytes, amplitudes);
    if (powerOf(rest, vectorCount) > neglected * neglected * <f32>classes) return index;
  }
  return count;
}
