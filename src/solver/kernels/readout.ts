// Sums point spins along a trajectory, cell by cell; points/readout.ts explains the method.
// A cell's signal is stored as (node vector, coil) complex vectors, with its centre's phase divided out.
import {
  COMPLEX_BYTES,
  MOST_NODES,
  STRETCH_SAMPLES,
  NODES_BYTES,
  LANES_BYTES,
  LANE_DF,
  LANE_R2,
  LANE_X,
  LANE_Y,
  LANE_Z,
} from '../simd/layout';
import {
  add,
  addExactly,
  addProduct,
  complexLane,
  decay,
  mad,
  mul,
  narrow,
  phaseAt,
  reduce,
  rootCos,
  rootSin,
  splat,
  sub,
  timesIm,
  timesRe,
} from './math';

/** Spins are taken this many at a time, so that their scratch stays in the first-level cache. */
const BATCH = 96;

// For each spin of a batch, each in all four lanes: its offset from the centre (negated), the coefficients of its decay,
// and its weight in the first coil. Last, for the other coils, its complex factor at four nodes.
const SPIN_BYTES = 176;
const OFFSET = 0;
const DECAY = 64;
const WEIGHT = 112;
const FACTOR = 144;
const SPINS = memory.data(BATCH * SPIN_BYTES, 16);

/** Below this, a parabola gives exp(−x) within 4e-5. */
const GENTLE_DECAY: f32 = 0.2;

function wideLane(laneData: usize, spin: i32): usize {
  return laneData + (spin >> 2) * LANES_BYTES + (spin & 3) * 8;
}

/** Fills SPINS, and gives whether all decay gently. Time is counted in `longestUs`, from −½ to ½. */
function gather(
  laneData: usize,
  first: i32,
  count: i32,
  xy: v128,
  zdf: v128,
  weights: usize,
  longestUs: f32,
): bool {
  let steep = splat(0);
  for (let spin = first, at = SPINS; spin < first + count; spin++, at += SPIN_BYTES) {
    const lane = inline.always(wideLane(laneData, spin));
    const across = f32x4.demote_f64x2_zero(
      f64x2.sub(xy, f64x2(load<f64>(lane, LANE_X), load<f64>(lane, LANE_Y))),
    );
    const along = f32x4.demote_f64x2_zero(
      f64x2.sub(zdf, f64x2(load<f64>(lane, LANE_Z), load<f64>(lane, LANE_DF))),
    );
    v128.store(at, v128.shuffle<f32>(across, across, 0, 0, 0, 0), OFFSET);
    v128.store(at, v128.shuffle<f32>(across, across, 1, 1, 1, 1), OFFSET + 16);
    v128.store(at, v128.shuffle<f32>(along, along, 0, 0, 0, 0), OFFSET + 32);
    v128.store(at, v128.shuffle<f32>(along, along, 1, 1, 1, 1), OFFSET + 48);

    // Chebyshev's parabola for exp(−x·(t + ½)).
    const x = mul(v128.load32_splat(lane - (spin & 3) * 4, LANE_R2), splat(longestUs));
    const middle = mad(mad(mad(splat(-1.0 / 48), x, splat(0.125)), x, splat(-0.5)), x, splat(1));
    const slope = mul(middle, x);
    v128.store(at, middle, DECAY);
    v128.store(at, mul(slope, mad(mul(x, x), splat(-1.0 / 32), splat(-1))), DECAY + 16);
    v128.store(at, mul(slope, mul(x, splat(0.5))), DECAY + 32);
    steep = v128.or(steep, f32x4.gt(x, splat(GENTLE_DECAY)));

    const weight = inline.always(complexLane(weights, spin));
    v128.store(at, v128.load32_splat(weight), WEIGHT);
    v128.store(at, v128.load32_splat(weight, 16), WEIGHT + 16);
  }
  return !v128.any_true(steep);
}

/** The usual case: few turns across the cell, and little decay. Leaves (phase, size) in each FACTOR. */
function quickPolar(nodes: usize, count: i32, longestUs: f32): void {
  const kx = inline.always(narrow(nodes));
  const ky = inline.always(narrow(nodes + 32));
  const kz = inline.always(narrow(nodes + 64));
  const us = inline.always(narrow(nodes + 96));
  const t = mad(us, splat(1 / longestUs), splat(-0.5));
  let at = SPINS;
  const end = SPINS + count * SPIN_BYTES;
  do {
    const turns = add(
      mad(kx, v128.load(at, OFFSET), mul(ky, v128.load(at, OFFSET + 16))),
      mad(kz, v128.load(at, OFFSET + 32), mul(us, v128.load(at, OFFSET + 48))),
    );
    v128.store(at, reduce(turns), FACTOR);
    v128.store(
      at,
      mad(mad(v128.load(at, DECAY + 32), t, v128.load(at, DECAY + 16)), t, v128.load(at, DECAY)),
      FACTOR + 16,
    );
  } while ((at += SPIN_BYTES) < end);
}

function carefulPolar(
  nodes: usize,
  laneData: usize,
  first: i32,
  count: i32,
  cx: f64,
  cy: f64,
  cz: f64,
  cdf: f64,
): void {
  const us = inline.always(narrow(nodes + 96));
  for (let spin = first, at = SPINS; spin < first + count; spin++, at += SPIN_BYTES) {
    const lane = inline.always(wideLane(laneData, spin));
    const x = cx - load<f64>(lane, LANE_X);
    const y = cy - load<f64>(lane, LANE_Y);
    const z = cz - load<f64>(lane, LANE_Z);
    v128.store(at, inline.always(phaseAt(nodes, x, y, z, cdf - load<f64>(lane, LANE_DF))), FACTOR);
    v128.store(
      at,
      inline.always(decay(mul(us, v128.load32_splat(lane - (spin & 3) * 4, LANE_R2)))),
      FACTOR + 16,
    );
  }
}

/** Turns each FACTOR into (real, imaginary), and adds the first coil's sum to `out`. */
function addFirstCoil(count: i32, out: usize): void {
  let re = v128.load(out);
  let im = v128.load(out, 16);
  let at = SPINS;
  const end = SPINS + count * SPIN_BYTES;
  do {
    const turns = v128.load(at, FACTOR);
    const size = v128.load(at, FACTOR + 16);
    const s = inline.always(rootSin(turns));
    const scaled = mul(s, size);
    const fr = sub(size, mul(scaled, s));
    const fi = mul(scaled, inline.always(rootCos(turns)));
    v128.store(at, fr, FACTOR);
    v128.store(at, fi, FACTOR + 16);
    re = add(re, timesRe(v128.load(at, WEIGHT), v128.load(at, WEIGHT + 16), fr, fi));
    im = add(im, timesIm(v128.load(at, WEIGHT), v128.load(at, WEIGHT + 16), fr, fi));
  } while ((at += SPIN_BYTES) < end);
  v128.store(out, re);
  v128.store(out, im, 16);
}

function addOtherCoil(weights: usize, first: i32, count: i32, out: usize): void {
  let re = v128.load(out);
  let im = v128.load(out, 16);
  for (let spin = first, at = SPINS; spin < first + count; spin++, at += SPIN_BYTES) {
    const weight = inline.always(complexLane(weights, spin));
    const wr = v128.load32_splat(weight);
    const wi = v128.load32_splat(weight + 16);
    re = add(re, timesRe(wr, wi, v128.load(at, FACTOR), v128.load(at, FACTOR + 16)));
    im = add(im, timesIm(wr, wi, v128.load(at, FACTOR), v128.load(at, FACTOR + 16)));
  }
  v128.store(out, re);
  v128.store(out, im, 16);
}

/**
 * The signal of spins first … first + count − 1 about the centre (x, y, z, df). `weights` holds each spin's
 * signal at the trajectory's start, for one coil after another. `wide` asks for phases in float64.
 */
export function sumSpins(
  laneData: usize,
  first: i32,
  count: i32,
  x: f64,
  y: f64,
  z: f64,
  df: f64,
  weights: usize,
  coilBytes: i32,
  coils: i32,
  nodes: usize,
  nodeVectors: i32,
  longestUs: f32,
  wide: bool,
  out: usize,
): void {
  clear(out, nodeVectors * coils);
  for (const end = first + count; first < end; first += BATCH) {
    const batch = min(BATCH, end - first);
    const quick = gather(laneData, first, batch, f64x2(x, y), f64x2(z, df), weights, longestUs) && !wide;
    for (let n = 0; n < nodeVectors; n++) {
      if (quick) quickPolar(nodes + n * NODES_BYTES, batch, longestUs);
      else carefulPolar(nodes + n * NODES_BYTES, laneData, first, batch, x, y, z, df);
      addFirstCoil(batch, out + n * coils * COMPLEX_BYTES);
      for (let c = 1; c < coils; c++)
        addOtherCoil(weights + c * coilBytes, first, batch, out + (n * coils + c) * COMPLEX_BYTES);
    }
  }
}

export function clear(out: usize, complexVectors: i32): void {
  for (const end = out + complexVectors * COMPLEX_BYTES; out < end; out += COMPLEX_BYTES) {
    v128.store(out, splat(0));
    v128.store(out, splat(0), 16);
  }
}

/** A cell's values, each in all four lanes: real, imaginary. */
const SPREAD = memory.data(MOST_NODES * COMPLEX_BYTES, 16);

function spreadFour(four: v128, to: usize): void {
  v128.store(to, v128.shuffle<f32>(four, four, 0, 0, 0, 0));
  v128.store(to, v128.shuffle<f32>(four, four, 1, 1, 1, 1), 32);
  v128.store(to, v128.shuffle<f32>(four, four, 2, 2, 2, 2), 64);
  v128.store(to, v128.shuffle<f32>(four, four, 3, 3, 3, 3), 96);
}

function spread(values: usize, vectorCount: i32, stride: i32): void {
  for (let to = SPREAD; to < SPREAD + vectorCount * 128; to += 128, values += stride) {
    inline.always(spreadFour(v128.load(values), to));
    inline.always(spreadFour(v128.load(values, 16), to + 16));
  }
}

/** Four values of SPREAD, from `at` on, under their weights. */
function weighFour(matrix: usize, at: usize): v128 {
  return add(
    mad(v128.load(matrix), v128.load(at), mul(v128.load(matrix, 16), v128.load(at, 32))),
    mad(v128.load(matrix, 32), v128.load(at, 64), mul(v128.load(matrix, 48), v128.load(at, 96))),
  );
}

/** The phase of a cell's centre at each of its parent's nodes. */
const TURNED = memory.data((STRETCH_SAMPLES / 4) * COMPLEX_BYTES, 16);

/**
 * Adds a cell's signal to its parent's. The parent's first `sharedVectors` vectors of nodes are the cell's own, and
 * `matrix` interpolates to the rest. (x, y, z, df) is the cell's centre from the parent's.
 */
export function addToParent(
  cell: usize,
  cellVectors: i32,
  sharedVectors: i32,
  matrix: usize,
  x: f64,
  y: f64,
  z: f64,
  df: f64,
  nodes: usize,
  nodeVectors: i32,
  coils: i32,
  parent: usize,
): void {
  for (let n = 0; n < nodeVectors; n++) {
    const turns = inline.always(phaseAt(nodes + n * NODES_BYTES, -x, -y, -z, -df));
    const s = inline.always(rootSin(turns));
    v128.store(TURNED + n * COMPLEX_BYTES, sub(splat(1), mul(s, s)));
    v128.store(TURNED + n * COMPLEX_BYTES, mul(s, inline.always(rootCos(turns))), 16);
  }
  const stride = coils * COMPLEX_BYTES;
  for (let coil = 0; coil < stride; coil += COMPLEX_BYTES) {
    for (let n = 0, at = coil; n < sharedVectors; n++, at += stride)
      inline.always(
        addProduct(parent + at, v128.load(cell + at), v128.load(cell + at, 16), TURNED + n * COMPLEX_BYTES),
      );
    if (sharedVectors < nodeVectors) spread(cell + coil, cellVectors, stride);
    for (let n = sharedVectors, row = matrix; n < nodeVectors; n++) {
      let re = splat(0);
      let im = splat(0);
      for (let values = SPREAD; values < SPREAD + cellVectors * 128; values += 128, row += 64) {
        re = add(re, inline.always(weighFour(row, values)));
        im = add(im, inline.always(weighFour(row, values + 16)));
      }
      inline.always(addProduct(parent + n * stride + coil, re, im, TURNED + n * COMPLEX_BYTES));
    }
  }
}

/** Adds the root's signal to the float64 sums of a window, whose coils lie `coilBytes` apart. */
export function addToWindow(root: usize, samples: i32, coils: i32, sums: usize, coilBytes: i32): void {
  for (let c = 0; c < coils; c++) {
    for (let j = 0; j < samples; j++) {
      const at = root + ((j >> 2) * coils + c) * COMPLEX_BYTES + (j & 3) * 4;
      inline.always(
        addExactly(sums + c * coilBytes + j * 16, v128.load32_lane(at + 16, v128.load32_zero(at), 1)),
      );
    }
  }
}
