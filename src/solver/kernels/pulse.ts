// Integrates an RF pulse into an affine map on each spin. Rotations are joined in groups. Within a group, relaxation is
// averaged in the frame that turns with the spin (the first Magnus term), so that it holds however far a group turns.
import {
  MAP_BYTES,
  LANE_B1,
  LANES_BYTES,
  LANE_DF,
  LANE_R1,
  LANE_R2,
  LANE_X,
  LANE_Y,
  LANE_Z,
  RF_SAMPLE_BYTES,
} from '../simd/layout';
import {
  add,
  cosHalfTurns,
  flush,
  loss,
  mad,
  mul,
  narrow,
  quartic,
  reduce,
  sinHalfTurns,
  splat,
  sub,
} from './math';
import { sumOfTerms } from './terms';
import { DECAY_PER_GROUP, LONGEST_GROUP } from '../thresholds';

/** A vector's x, y and z, its off-resonance in turns a sample, and its B1. Then the rotation so far, as a quaternion of any length. */
const SPIN = memory.data(80, 16);
const TURN = memory.data(64, 16);
/** With n the direction of B0 in the turning frame, a group's means of nx, ny, 1 − nz, nx², ny², nx·ny, nx·nz and ny·nz. */
const MEANS = memory.data(128, 16);

function mean(index: usize): v128 {
  return v128.load(MEANS + 16 * index);
}

/** Relaxes each of the map's four columns, by what T1 and T2 take over the group, and turns it by the quaternion. */
function turnMap(map: usize, loss1: v128, loss2: v128): void {
  const w = v128.load(TURN);
  const x = v128.load(TURN, 16);
  const y = v128.load(TURN, 32);
  const z = v128.load(TURN, 48);
  const s = f32x4.div(splat(2), add(mad(w, w, mul(x, x)), mad(y, y, mul(z, z))));
  const sizeOverFloor = sub(loss2, loss1);
  const xx = sub(mul(sizeOverFloor, mean(3)), loss2);
  const yy = sub(mul(sizeOverFloor, mean(4)), loss2);
  const zz = f32x4.neg(mad(sizeOverFloor, add(mean(3), mean(4)), loss1));
  const xy = mul(sizeOverFloor, mean(5));
  const xz = mul(sizeOverFloor, mean(6));
  const yz = mul(sizeOverFloor, mean(7));
  for (let column: usize = 0; column < 4; column++) {
    const at = map + column * 48;
    const recovery = column == 3 ? loss1 : splat(0);
    const px = v128.load(at);
    const py = v128.load(at, 16);
    const pz = v128.load(at, 32);
    const mx = add(px, mad(xx, px, mad(xy, py, mad(xz, pz, mul(recovery, mean(0))))));
    const my = add(py, mad(xy, px, mad(yy, py, mad(yz, pz, mul(recovery, mean(1))))));
    const mz = add(pz, mad(xz, px, mad(yz, py, mad(zz, pz, mul(recovery, sub(splat(1), mean(2)))))));
    const tx = mul(s, sub(mul(y, mz), mul(z, my)));
    const ty = mul(s, sub(mul(z, mx), mul(x, mz)));
    const tz = mul(s, sub(mul(x, my), mul(y, mx)));
    v128.store(at, flush(add(mx, mad(w, tx, sub(mul(y, tz), mul(z, ty))))));
    v128.store(at, flush(add(my, mad(w, ty, sub(mul(z, tx), mul(x, tz))))), 16);
    v128.store(at, flush(add(mz, mad(w, tz, sub(mul(x, ty), mul(y, tx))))), 32);
  }
}

function groupLength(vector: usize, stepUs: f32): i32 {
  let fastest: f32 = 0;
  for (let at = vector + LANE_R1; at < vector + LANE_R2 + 16; at += 4) fastest = max(fastest, load<f32>(at));
  return <i32>max<f32>(1, min(<f32>LONGEST_GROUP, <f32>DECAY_PER_GROUP / (fastest * stepUs)));
}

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

/** Where the field has further terms: the vector's values of them, their number, and their steps in the next sample. */
let termValues: usize = 0;
let termCount: i32 = 0;
let termSteps: usize = 0;

function withNextTerms(field: v128): v128 {
  const low = f64x2.promote_low_f32x4(field);
  const high = f64x2.promote_low_f32x4(v128.shuffle<f32>(field, field, 2, 3, 2, 3));
  termSteps += 8 * termCount;
  return inline.always(sumOfTerms(termValues, termSteps - 8 * termCount, termCount, low, high, false));
}

function addMean(index: usize, a: v128, b: v128): void {
  v128.store(MEANS + 16 * index, mad(a, b, v128.load(MEANS + 16 * index)));
}

function addMeans(w: v128, x: v128, y: v128, z: v128, weight: v128): void {
  const tilt = mad(x, x, mul(y, y));
  const s = f32x4.div(splat(2), add(mad(w, w, mul(z, z)), tilt));
  const nx = mul(s, sub(mul(x, z), mul(w, y)));
  const ny = mul(s, mad(y, z, mul(w, x)));
  const dip = mul(s, tilt);
  const nz = sub(splat(1), dip);
  const wx = mul(weight, nx);
  const wy = mul(weight, ny);
  inline.always(addMean(0, weight, nx));
  inline.always(addMean(1, weight, ny));
  inline.always(addMean(2, weight, dip));
  inline.always(addMean(3, wx, nx));
  inline.always(addMean(4, wy, ny));
  inline.always(addMean(5, wx, ny));
  inline.always(addMean(6, wx, nz));
  inline.always(addMean(7, wy, nz));
}

/**
 * Fills TURN and MEANS, and gives whether each sample turned the spins only a little. With `slight` it takes that for granted.
 * It is inlined for each value of `slight`, as a branch in the loop would halve its speed.
 */
function joinTurns(samples: usize, end: usize, slight: bool, withTerms: bool): bool {
  let w = splat(1);
  let x = splat(0);
  let y = splat(0);
  let z = splat(0);
  let most = splat(0);
  const share = splat(<f32>RF_SAMPLE_BYTES / <f32>(end - samples));
  for (let at: usize = 0; at < 128; at += 16) v128.store(MEANS + at, splat(0));
  do {
    let bx = mul(v128.load(SPIN, 64), v128.load32_splat(samples));
    let by = mul(v128.load(SPIN, 64), v128.load32_splat(samples, 4));
    let bz = inline.always(fieldAlong(samples));
    if (withTerms) bz = inline.always(withNextTerms(bz));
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
    // The trapezoid rule. The group's start, where n is along z, adds nothing.
    inline.always(addMeans(w, x, y, z, samples + RF_SAMPLE_BYTES < end ? share : mul(share, splat(0.5))));
  } while ((samples += RF_SAMPLE_BYTES) < end);
  v128.store(TURN, w);
  v128.store(TURN, x, 16);
  v128.store(TURN, y, 32);
  v128.store(TURN, z, 48);
  return !v128.any_true(f32x4.gt(most, splat(SMALL_SQUARE)));
}

function joinTurnsWithTerms(samples: usize, end: usize): void {
  inline.always(joinTurns(samples, end, false, true));
}

function integrateVector(vector: usize, map: usize, samples: usize, count: i32, stepUs: f32): void {
  memory.fill(map, 0, MAP_BYTES);
  for (let axis: usize = 0; axis < 3; axis++) v128.store(map + axis * 64, splat(1));
  v128.store(SPIN, narrow(vector + LANE_X));
  v128.store(SPIN, narrow(vector + LANE_Y), 16);
  v128.store(SPIN, narrow(vector + LANE_Z), 32);
  v128.store(SPIN, mul(narrow(vector + LANE_DF), splat(stepUs)), 48);
  v128.store(SPIN, v128.load(vector, LANE_B1), 64);
  const group = groupLength(vector, stepUs);
  let loss1 = splat(0);
  let loss2 = splat(0);
  let slight = true;

  for (let done = 0; done < count; done += group) {
    const length = min(group, count - done);
    if (done == 0 || length < group) {
      const groupUs = splat(stepUs * <f32>length);
      loss1 = loss(mul(v128.load(vector, LANE_R1), groupUs));
      loss2 = loss(mul(v128.load(vector, LANE_R2), groupUs));
    }
    const end = samples + length * RF_SAMPLE_BYTES;
    if (termCount > 0) {
      joinTurnsWithTerms(samples, end);
    } else {
      if (slight) slight = inline.always(joinTurns(samples, end, true, false));
      if (!slight) slight = inline.always(joinTurns(samples, end, false, false));
    }
    samples = end;
    inline.always(turnMap(map, loss1, loss2));
  }
}

/** Where the field has further terms (see terms.ts), `steps` has each sample's step in the moment of each. */
export function integratePulse(
  laneData: usize,
  vectorCount: i32,
  maps: usize,
  samples: usize,
  count: i32,
  stepUs: f32,
  terms: usize,
  vectorBytes: i32,
  steps: usize,
  termsEach: i32,
): void {
  termCount = termsEach;
  for (let q = 0; q < vectorCount; q++) {
    termValues = terms + q * vectorBytes;
    termSteps = steps;
    integrateVector(laneData + q * LANES_BYTES, maps + q * MAP_BYTES, samples, count, stepUs);
  }
}
