// From states to what each plane emits. A row holds, for one map node after another, `positionVectors` vectors of positions.
import { COMPLEX_BYTES, LANE_ADC, LANES_BYTES, LANE_R2, SPAN_BYTES } from '../simd/layout';
import {
  add,
  complexLane,
  decay,
  mad,
  mul,
  reduce,
  rootCos,
  rootSin,
  splat,
  sub,
  timesIm,
  timesRe,
  total,
} from './math';

/**
 * Adds a row to `to`, times gain·exp(−R2·us − ADC·b) with each class's own rates, and turned by `turns` plus
 * `turnsPerPosition` for each position. `scratch` takes `positionVectors` complex vectors.
 */
export function addEcho(
  to: usize,
  from: usize,
  laneData: usize,
  vectorCount: i32,
  positionVectors: i32,
  gain: f32,
  us: f32,
  b: f32,
  turns: f64,
  turnsPerPosition: f64,
  scratch: usize,
): void {
  const within = mul(f32x4(0, 1, 2, 3), splat(<f32>(turnsPerPosition - nearest(turnsPerPosition))));
  const phasesEnd = scratch + positionVectors * COMPLEX_BYTES;
  for (let phase = scratch; phase < phasesEnd; phase += COMPLEX_BYTES, turns += 4 * turnsPerPosition) {
    const angle = reduce(add(splat(<f32>(turns - nearest(turns))), within));
    const s = inline.always(rootSin(angle));
    v128.store(phase, mul(splat(gain), sub(splat(1), mul(s, s))));
    v128.store(phase, mul(splat(gain), mul(s, inline.always(rootCos(angle)))), 16);
  }
  // A node's positions share their rates.
  for (const end = to + vectorCount * COMPLEX_BYTES; to < end; laneData += positionVectors * LANES_BYTES) {
    const exponent = mad(
      v128.load(laneData, LANE_R2),
      splat(us),
      mul(v128.load(laneData, LANE_ADC), splat(b)),
    );
    const left = inline.always(decay(exponent));
    for (let phase = scratch; phase < phasesEnd; phase += COMPLEX_BYTES) {
      const re = v128.load(from);
      const im = v128.load(from, 16);
      v128.store(to, mad(left, timesRe(re, im, v128.load(phase), v128.load(phase, 16)), v128.load(to)));
      v128.store(
        to,
        mad(left, timesIm(re, im, v128.load(phase), v128.load(phase, 16)), v128.load(to, 16)),
        16,
      );
      from += COMPLEX_BYTES;
      to += COMPLEX_BYTES;
    }
  }
}

/** Integrates a row over the positions, for each plane's span and each node. Writes the values as (plane, node). */
export function projectRow(
  row: usize,
  nodes: i32,
  positionVectors: i32,
  spans: usize,
  planes: i32,
  to: usize,
): void {
  for (let plane = 0; plane < planes; plane++, spans += SPAN_BYTES) {
    const weights = load<usize>(spans, 8);
    const end = weights + 16 * load<i32>(spans, 4);
    for (let node = 0; node < nodes; node++) {
      let from = row + (node * positionVectors + load<i32>(spans)) * COMPLEX_BYTES;
      let re = splat(0);
      let im = splat(0);
      for (let weight = weights; weight < end; weight += 16, from += COMPLEX_BYTES) {
        re = mad(v128.load(weight), v128.load(from), re);
        im = mad(v128.load(weight), v128.load(from, 16), im);
      }
      const lane = inline.always(complexLane(to, plane * nodes + node));
      store<f32>(lane, inline.always(total(re)));
      store<f32>(lane, inline.always(total(im)), 16);
    }
  }
}
