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
} from '../simd/layout';
import { add, cosHalfTurns, loss, mad, mul, narrow, quartic, reduce, sinHalfTurns, splat, sub } from './math';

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

/** A quad's x, y and z, its off-resonance in turns a sample, and its B1. Then the rotation so far, as a quaternion of any length. */
const SPIN = memory.data(80, 16);
const TURN = memory.data(64, 16);
/** Up to this θ², a quartic gives tan(πθ)/θ to float32's precision. */
const SMALL_SQUARE: f32 = 0.01;

/** The field along z, as the turns that it makes in one sample. */
function fieldAlong(sample: usize): v128 {
  return add(
    mad(
      v128.load(SPIN),
      v128.load32_splat(sample, 8),
      mul(v128.load(SPIN, 16), v128.load32_splat(sample, 12)),
    ),
    mad(v128.load(SPIN, 32), v128.load32_splat(sample, 16), v128.load(SPIN, 48)),
  );
}

/**
 * Fills TURN, and gives whether each sample turned the spins only a little. With `slight` it takes that for granted.
 * It is inlined for each value of `slight`, as a branch in the loop would halve its speed.
 */
function joinTurns(samples: usize, end: usize, slight: bool): bool {
  let w = splat(1);
  let x = splat(0);
  let y = splat(0);
  let z = splat(0);
  let most = splat(0);
  do {
    let bx = mul(v128.load(SPIN, 64), v128.load32_splat(samples));
    let by = mul(v128.load(SPIN, 64), v128.load32_splat(samples, 4));
    let bz = inline.always(fieldAlong(samples));
    const square = mad(bz, bz, mad(bx, bx, mul(by, by)));
    most = f32x4.pmax(most, square);
    let cos = splat(1);
    let scale: v128;
    if (slight) {
      scale = inline.always(quartic(square, 3.14159265, 10.3354235, 40.8046046, 162.412443, 720.035661));
    } else {
      // Whole turns only change the quaternion's sign, which is the same rotation.
      const turns = f32x4.sqrt(f32x4.pmax(square, splat(1e-20)));
      cos = inline.always(cosHalfTurns(reduce(turns)));
      scale = f32x4.div(inline.always(sinHalfTurns(reduce(turns))), turns);
    }
    bx = mul(bx, scale);
    by = mul(by, scale);
    bz = mul(bz, scale);
    // M × B turns the left-handed way, so this multiplies by (cos, −b).
    const nw = add(mad(bx, x, slight ? w : mul(cos, w)), mad(by, y, mul(bz, z)));
    const nx = sub(mad(bz, y, slight ? x : mul(cos, x)), mad(bx, w, mul(by, z)));
    const ny = sub(mad(bx, z, slight ? y : mul(cos, y)), mad(by, w, mul(bz, x)));
    z = sub(mad(by, x, slight ? z : mul(cos, z)), mad(bz, w, mul(bx, y)));
    w = nw;
    x = nx;
    y = ny;
  } while ((samples += RF_SAMPLE_BYTES) < end);
  v128.store(TURN, w);
  v128.store(TURN, x, 16);
  v128.store(TURN, y, 32);
  v128.store(TURN, z, 48);
  return !v128.any_true(f32x4.gt(most, splat(SMALL_SQUARE)));
}

function integrateQuad(quad: usize, map: usize, samples: usize, count: i32, stepUs: f32): void {
  memory.fill(map, 0, MAP_BYTES);
  for (let axis: usize = 0; axis < 3; axis++) v128.store(map + axis * 64, splat(1));
  v128.store(SPIN, narrow(quad + QUAD_X));
  v128.store(SPIN, narrow(quad + QUAD_Y), 16);
  v128.store(SPIN, narrow(quad + QUAD_Z), 32);
  v128.store(SPIN, mul(narrow(quad + QUAD_DF), splat(stepUs)), 48);
  v128.store(SPIN, v128.load(quad, QUAD_B1), 64);
  const group = groupLength(quad, stepUs);
  let loss1 = splat(0);
  let loss2 = splat(0);
  let slight = true;

  for (let done = 0; done < count; done += group) {
    const length = min(group, count - done);
    if (done == 0 || length < group) {
      const halfUs = splat(0.5 * stepUs * <f32>length);
      loss1 = loss(mul(v128.load(quad, QUAD_R1), halfUs));
      loss2 = loss(mul(v128.load(quad, QUAD_R2), halfUs));
    }
    const end = samples + length * RF_SAMPLE_BYTES;
    if (slight) slight = inline.always(joinTurns(samples, end, true));
    if (!slight) slight = inline.always(joinTurns(samples, end, false));
    samples = end;
    inline.always(
      turnMap(
        map,
        v128.load(TURN),
        v128.load(TURN, 16),
        v128.load(TURN, 32),
        v128.load(TURN, 48),
        loss1,
        loss2,
      ),
    );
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
