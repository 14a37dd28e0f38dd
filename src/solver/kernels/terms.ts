// Point spins in a field that is not linear in their position: a spin's phase is Σ moment × term, in float64.
// A vector's terms lie one after another, four values each.
import { COMPLEX_BYTES, LANES_BYTES, LANE_DF, LANE_MX, LANE_MY, LANE_R2, TERM_BYTES } from '../simd/layout';
import {
  addExactly,
  addProduct,
  decay,
  flush,
  mul,
  reduceWide,
  rootCos,
  rootSin,
  splat,
  storeTurned,
  sub,
  timesIm,
  timesRe,
  total,
} from './math';

/** A vector's phases in turns. `low` and `high` are what its two halves have besides. `reduced` drops whole turns. */
export function sumOfTerms(
  terms: usize,
  moments: usize,
  termCount: i32,
  low: v128,
  high: v128,
  reduced: bool,
): v128 {
  for (const end = moments + 8 * termCount; moments < end; moments += 8, terms += TERM_BYTES) {
    const moment = v128.load64_splat(moments);
    low = f64x2.add(low, f64x2.mul(moment, v128.load(terms)));
    high = f64x2.add(high, f64x2.mul(moment, v128.load(terms, 16)));
  }
  if (reduced) return inline.always(reduceWide(low, high));
  return v128.shuffle<f32>(f32x4.demote_f64x2_zero(low), f32x4.demote_f64x2_zero(high), 0, 1, 4, 5);
}

/** Turns complex vectors by one moment for each term. One vector's terms lie `vectorBytes` from the next one's. */
export function turnByTerms(
  values: usize,
  vectorCount: i32,
  terms: usize,
  vectorBytes: i32,
  moments: usize,
  termCount: i32,
): void {
  for (let q = 0; q < vectorCount; q++, values += COMPLEX_BYTES, terms += vectorBytes) {
    const phase = sumOfTerms(terms, moments, termCount, splat(0), splat(0), true);
    storeTurned(values, v128.load(values), v128.load(values, 16), f32x4.neg(phase));
  }
}

/**
 * Adds the signal of every spin at every sample to a window's sums, whose coils lie `coilBytes` apart. `moments` has
 * each sample's since the last pulse, which lies `firstUs` before the first. `scratch` holds samples × coils complex vectors.
 */
export function sumByTerms(
  laneData: usize,
  vectorCount: i32,
  terms: usize,
  termCount: i32,
  sensitivities: usize,
  coils: i32,
  moments: usize,
  samples: i32,
  firstUs: f64,
  dwellUs: f64,
  scratch: usize,
  sums: usize,
  coilBytes: i32,
): void {
  memory.fill(scratch, 0, samples * coils * COMPLEX_BYTES);
  for (let q = 0; q < vectorCount; q++, laneData += LANES_BYTES, terms += termCount * TERM_BYTES) {
    const r2 = v128.load(laneData, LANE_R2);
    const step = inline.always(decay(mul(r2, splat(<f32>dwellUs))));
    let left = inline.always(decay(mul(r2, splat(<f32>firstUs))));
    for (let j = 0, to = scratch; j < samples; j++) {
      const us = f64x2.splat(firstUs + j * dwellUs);
      const low = f64x2.mul(us, v128.load(laneData, LANE_DF));
      const high = f64x2.mul(us, v128.load(laneData, LANE_DF + 16));
      const turns = f32x4.neg(
        inline.always(sumOfTerms(terms, moments + 8 * termCount * j, termCount, low, high, true)),
      );
      const s = inline.always(rootSin(turns));
      const scaled = mul(s, left);
      const re = sub(left, mul(scaled, s));
      const im = mul(scaled, inline.always(rootCos(turns)));
      const mx = timesRe(v128.load(laneData, LANE_MX), v128.load(laneData, LANE_MY), re, im);
      const my = timesIm(v128.load(laneData, LANE_MX), v128.load(laneData, LANE_MY), re, im);
      for (let c = 0; c < coils; c++, to += COMPLEX_BYTES)
        inline.always(addProduct(to, mx, my, sensitivities + (c * vectorCount + q) * COMPLEX_BYTES));
      left = inline.always(flush(mul(left, step)));
    }
  }
  for (let j = 0; j < samples; j++) {
    for (let c = 0; c < coils; c++, scratch += COMPLEX_BYTES)
      addExactly(
        sums + c * coilBytes + j * 16,
        f32x4(total(v128.load(scratch)), total(v128.load(scratch, 16)), 0, 0),
      );
  }
}
