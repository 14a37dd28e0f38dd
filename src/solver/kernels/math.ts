// Four-lane arithmetic. Angles are in turns, so that reducing them is exact.
import { COMPLEX_BYTES } from '../simd/layout';

export function splat(value: f32): v128 {
  return f32x4.splat(value);
}

export function add(a: v128, b: v128): v128 {
  return f32x4.add(a, b);
}

export function sub(a: v128, b: v128): v128 {
  return f32x4.sub(a, b);
}

export function mul(a: v128, b: v128): v128 {
  return f32x4.mul(a, b);
}

/** a·b + c. */
export function mad(a: v128, b: v128, c: v128): v128 {
  return f32x4.add(f32x4.mul(a, b), c);
}

/** The real and the imaginary part of (ar + i·ai)(br + i·bi). */
export function timesRe(ar: v128, ai: v128, br: v128, bi: v128): v128 {
  return f32x4.sub(f32x4.mul(ar, br), f32x4.mul(ai, bi));
}

export function timesIm(ar: v128, ai: v128, br: v128, bi: v128): v128 {
  return f32x4.add(f32x4.mul(ar, bi), f32x4.mul(ai, br));
}

/** The sum of the four lanes. */
export function total(x: v128): f32 {
  const pairs = add(x, v128.shuffle<f32>(x, x, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

/** The address of one real part among complex vectors. Its imaginary part is 16 bytes further on. */
export function complexLane(values: usize, index: i32): usize {
  return values + (index >> 2) * COMPLEX_BYTES + (index & 3) * 4;
}

/** Four float64 values as float32. */
export function narrow(at: usize): v128 {
  return v128.shuffle<f32>(
    f32x4.demote_f64x2_zero(v128.load(at)),
    f32x4.demote_f64x2_zero(v128.load(at, 16)),
    0,
    1,
    4,
    5,
  );
}

/** To within ±½ turn. */
export function reduce(turns: v128): v128 {
  return f32x4.sub(turns, f32x4.nearest(turns));
}

/** Reduces two pairs of float64 turns, and only then rounds them to float32. */
export function reduceWide(low: v128, high: v128): v128 {
  const a = f32x4.demote_f64x2_zero(f64x2.sub(low, f64x2.nearest(low)));
  const b = f32x4.demote_f64x2_zero(f64x2.sub(high, f64x2.nearest(high)));
  return v128.shuffle<f32>(a, b, 0, 1, 4, 5);
}

function dotWide(points: usize, x: f64, y: f64, z: f64, w: f64, turns: f64): v128 {
  const xy = f64x2.add(
    f64x2.mul(v128.load(points), f64x2.splat(x)),
    f64x2.mul(v128.load(points, 32), f64x2.splat(y)),
  );
  const zw = f64x2.add(
    f64x2.mul(v128.load(points, 64), f64x2.splat(z)),
    f64x2.mul(v128.load(points, 96), f64x2.splat(w)),
  );
  return f64x2.add(f64x2.add(xy, zw), f64x2.splat(turns));
}

/** `turns` plus the dot product of (x, y, z, w) with each of four float64 points, reduced. Their coordinates lie 32 bytes apart. */
export function phaseAt(points: usize, x: f64, y: f64, z: f64, w: f64, turns: f64 = 0): v128 {
  return inline.always(
    reduceWide(dotWide(points, x, y, z, w, turns), dotWide(points + 16, x, y, z, w, turns)),
  );
}

export function quartic(u: v128, c0: f32, c1: f32, c2: f32, c3: f32, c4: f32): v128 {
  return inline.always(mad(mad(mad(mad(splat(c4), u, splat(c3)), u, splat(c2)), u, splat(c1)), u, splat(c0)));
}

function cubic(u: v128, c0: f32, c1: f32, c2: f32, c3: f32): v128 {
  return inline.always(mad(mad(mad(splat(c3), u, splat(c2)), u, splat(c1)), u, splat(c0)));
}

/**
 * s = √2·sin πt and c = √2·cos πt, for |t| ≤ ½. Then cos 2πt = 1 − s² and sin 2πt = s·c, within 2e-5:
 * enough where errors do not build up.
 */
export function rootSin(t: v128): v128 {
  return inline.always(mul(t, cubic(mul(t, t), 4.44286783, -7.30744118, 3.59476989, -0.784331973)));
}

export function rootCos(t: v128): v128 {
  return inline.always(cubic(mul(t, t), 1.41420401, -6.9776371, 5.71518487, -1.72820427));
}

/** sin πt and cos πt for |t| ≤ ½, to float32's precision. */
export function sinHalfTurns(t: v128): v128 {
  return inline.always(
    mul(t, quartic(mul(t, t), 3.14159258, -5.16770687, 2.55003119, -0.598044194, 0.0772183862)),
  );
}

export function cosHalfTurns(t: v128): v128 {
  return inline.always(quartic(mul(t, t), 0.999999953, -4.93479283, 4.05841135, -1.33187657, 0.219689611));
}

/** 1 − exp(−x) for |x| ≤ 0.35. */
function smallLoss(x: v128): v128 {
  const tail = mad(x, splat(-1.0 / 720), splat(1.0 / 120));
  const series = mad(
    mad(mad(mad(tail, x, splat(-1.0 / 24)), x, splat(1.0 / 6)), x, splat(-0.5)),
    x,
    splat(1),
  );
  return mul(series, x);
}

/** exp(−x) for x ≥ 0. It is 0 below 1e-12, because denormal numbers are slow and WebAssembly cannot flush them. */
export function decay(x: v128): v128 {
  // Adding 1.5·2²³ leaves the nearest integer in the low bits.
  const shifted = mad(x, splat(-1.44269504), splat(12582912));
  const rest = mad(sub(shifted, splat(12582912)), splat(0.693147181), x);
  const scaled = i32x4.add(sub(splat(1), inline.always(smallLoss(rest))), i32x4.shl(shifted, 23));
  return v128.and(scaled, f32x4.lt(x, splat(27)));
}

/** 1 − exp(−x), which keeps its digits for small x where `decay` would lose them. */
export function loss(x: v128): v128 {
  return inline.always(v128.bitselect(smallLoss(x), sub(splat(1), decay(x)), f32x4.lt(x, splat(0.3))));
}

/** Zeroes what is on its way to denormal. */
export function flush(x: v128): v128 {
  return v128.and(x, f32x4.gt(f32x4.abs(x), splat(1e-15)));
}

/** Stores the complex vector a·b. */
export function storeProduct(out: usize, ar: v128, ai: v128, br: v128, bi: v128): void {
  v128.store(out, flush(timesRe(ar, ai, br, bi)));
  v128.store(out, flush(timesIm(ar, ai, br, bi)), 16);
}

/** Adds a times the complex vector at `b` to that at `to`. */
export function addProduct(to: usize, ar: v128, ai: v128, b: usize): void {
  v128.store(to, add(v128.load(to), timesRe(ar, ai, v128.load(b), v128.load(b, 16))));
  v128.store(to, add(v128.load(to, 16), timesIm(ar, ai, v128.load(b), v128.load(b, 16))), 16);
}

/** Stores (re + i·im)·exp(i2π·turns) for |turns| ≤ ½, and keeps its size to float32's precision. */
export function storeTurned(out: usize, re: v128, im: v128, turns: v128): void {
  const s = inline.always(sinHalfTurns(turns));
  const c = inline.always(cosHalfTurns(turns));
  const scale = f32x4.div(splat(1), mad(s, s, mul(c, c)));
  inline.always(
    storeProduct(out, re, im, mul(scale, mul(sub(c, s), add(c, s))), mul(scale, mul(add(s, s), c))),
  );
}

/**
 * Adds two float32 lanes to two float64 sums, rounded to multiples of 2⁻⁴⁷. Such sums are exact below 64,
 * so their order does not matter, and any number of threads gives the same bytes.
 */
export function addExactly(sums: usize, pair: v128): void {
  const grid = f64x2.splat(48);
  const rounded = f64x2.sub(f64x2.add(f64x2.promote_low_f32x4(pair), grid), grid);
  v128.store(sums, f64x2.add(v128.load(sums), rounded));
}
