// Integrates an RF pulse into an affine map on each spin.
import {
  MAP_BYTES,
  QUAD_B1,
  QUAD_BYTES,
  QUAD_DF,
  QUAD_R1,
  QUAD_R2,
  QUAD_X,
  QUAD_Y,
  QUAD_Z,
  RF_SAMPLE_BYTES,
} from '../layout';
import { add, cosHalfTurns, loss, mad, mul, narrow, reduce, sinHalfTurns, splat, sub } from './math';

/** Rotations are joined without relaxing while the decay stays below this; the error is a small part of it. */
const DECAY_PER_GROUP: f32 = 1e-3;
const LONGEST_GROUP: f32 = 32;

/** Relaxes, turns by the quaternion (w, x, y, z) and relaxes again, on each of the map's four columns. */
function turnMap(map: usize, w: v128, x: v128, y: v128, z: v128, loss1: v128, loss2: v128): void {
  const one = splat(1);
  const s = f32x4.div(splat(2), add(mad(w, w, mul(x, x)), mad(y, y, mul(z, z))));
  for (let column: usize = 0; column < 4; column++) {
    const at = map + column * 48;
    const rest = column == 3 ? one : splat(0);
    let mx = v128.load(at);
    let my = v128.load(at, 16);
    let mz = v128.load(at, 32);
    mx = sub(mx, mul(mx, loss2));
    my = sub(my, mul(my, loss2));
    mz = mad(sub(rest, mz), loss1, mz);
    const tx = mul(s, sub(mul(y, mz), mul(z, my)));
    const ty = mul(s, sub(mul(z, mx), mul(x, mz)));
    const tz = mul(s, sub(mul(x, my), mul(y, mx)));
    mx = add(mx, mad(w, tx, sub(mul(y, tz), mul(z, ty))));
    my = add(my, mad(w, ty, sub(mul(z, tx), mul(x, tz))));
    mz = add(mz, mad(w, tz, sub(mul(x, ty), mul(y, tx))));
    v128.store(at, sub(mx, mul(mx, loss2)));
    v128.store(at, sub(my, mul(my, loss2)), 16);
    v128.store(at, mad(sub(rest, mz), loss1, mz), 32);
  }
}

function groupLength(quad: usize, stepUs: f32): i32 {
  let fastest: f32 = 0;
  for (let at = quad + QUAD_R1; at < quad + QUAD_R2 + 16; at += 4) fastest = max(fastest, load<f32>(at));
  return <i32>max<f32>(1, min(LONGEST_GROUP, DECAY_PER_GROUP / (fastest * stepUs)));
}

function integrateQuad(quad: usize, map: usize, samples: usize, count: i32, stepUs: f32): void {
  memory.fill(map, 0, MAP_BYTES);
  for (let axis: usize = 0; axis < 3; axis++) v128.store(map + axis * 64, splat(1));
  const px = narrow(quad + QUAD_X);
  const py = narrow(quad + QUAD_Y);
  const pz = narrow(quad + QUAD_Z);
  const offset = mul(narrow(quad + QUAD_DF), splat(stepUs));
  const b1 = v128.load(quad, QUAD_B1);
  const group = groupLength(quad, stepUs);
  let loss1 = splat(0);
  let loss2 = splat(0);

  for (let done = 0; done < count; done += group) {
    const length = min(group, count - done);
    if (done == 0 || length < group) {
      const halfUs = splat(0.5 * stepUs * <f32>length);
      loss1 = loss(mul(v128.load(quad, QUAD_R1), halfUs));
      loss2 = loss(mul(v128.load(quad, QUAD_R2), halfUs));
    }
    let w = splat(1);
    let x = splat(0);
    let y = splat(0);
    let z = splat(0);
    for (const end = samples + length * RF_SAMPLE_BYTES; samples < end; samples += RF_SAMPLE_BYTES) {
      // The field, as the turns that it makes in one sample.
      let bx = mul(b1, v128.load32_splat(samples));
      let by = mul(b1, v128.load32_splat(samples, 4));
      let bz = add(
        mad(px, v128.load32_splat(samples, 8), mul(py, v128.load32_splat(samples, 12))),
        mad(pz, v128.load32_splat(samples, 16), offset),
      );
      const square = mad(bz, bz, mad(bx, bx, mul(by, by)));
      let cos: v128;
      let sinc: v128;
      if (v128.any_true(f32x4.gt(square, splat(0.01)))) {
        // Whole turns only change the quaternion's sign, which is the same rotation.
        const turns = f32x4.sqrt(f32x4.pmax(square, splat(1e-20)));
        cos = inline.always(cosHalfTurns(reduce(turns)));
        sinc = f32x4.div(inline.always(sinHalfTurns(reduce(turns))), turns);
      } else {
        cos = mad(
          mad(mad(splat(-1.33526277), square, splat(4.05871213)), square, splat(-4.9348022)),
          square,
          splat(1),
        );
        sinc = mad(
          mad(mad(splat(-0.59926453), square, splat(2.55016404)), square, splat(-5.16771278)),
          square,
          splat(3.14159265),
        );
      }
      bx = mul(bx, sinc);
      by = mul(by, sinc);
      bz = mul(bz, sinc);
      // M × B turns the left-handed way, so this multiplies by (cos, −b).
      const nw = add(mad(cos, w, mul(bx, x)), mad(by, y, mul(bz, z)));
      const nx = sub(mad(cos, x, mul(bz, y)), mad(bx, w, mul(by, z)));
      const ny = sub(mad(cos, y, mul(bx, z)), mad(by, w, mul(bz, x)));
      z = sub(mad(cos, z, mul(by, x)), mad(bz, w, mul(bx, y)));
      w = nw;
      x = nx;
      y = ny;
    }
    inline.always(turnMap(map, w, x, y, z, loss1, loss2));
  }
}

export function integratePulse(
  quads: usize,
  quadCount: i32,
  maps: usize,
  samples: usize,
  count: i32,
  stepUs: f32,
): void {
  for (let q = 0; q < quadCount; q++)
    integrateQuad(quads + q * QUAD_BYTES, maps + q * MAP_BYTES, samples, count, stepUs);
}
