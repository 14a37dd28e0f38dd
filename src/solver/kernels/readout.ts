// Sums point spins along a trajectory, cell by cell; points/readout.ts explains the method.
// A cell's signal is stored as (node quad, coil) complex quads, with its centre's phase divided out.
import { COMPLEX_BYTES, NODES_BYTES, QUAD_BYTES, QUAD_DF, QUAD_R2, QUAD_X, QUAD_Y, QUAD_Z } from '../layout';
import {
  add,
  addExactly,
  cosTurns,
  decay,
  dotWide,
  mad,
  mul,
  narrow,
  reduce,
  reduceWide,
  sinTurns,
  splat,
  timesIm,
  timesRe,
} from './math';

/** Spins are taken this many at a time, so that their scratch stays in the first-level cache. */
const BATCH = 128;
/** For each spin of a batch: its offset from the centre, negated (x, y, z, df), and R2. */
const OFFSETS = memory.data(BATCH * 32, 16);
/** For each spin of a batch: its phase and decay at four nodes. */
const FACTORS = memory.data(BATCH * COMPLEX_BYTES, 16);

/** Below this, a cubic gives exp(−x) within 2e-5. */
const GENTLE_DECAY: f32 = 0.15;

function wideLane(quads: usize, spin: i32): usize {
  return quads + (spin >> 2) * QUAD_BYTES + (spin & 3) * 8;
}

/** Fills OFFSETS, and gives the largest R2. */
function gatherOffsets(quads: usize, first: i32, count: i32, x: f64, y: f64, z: f64, df: f64): f32 {
  let fastest = splat(0);
  for (let i = 0; i < count; i++) {
    const spin = first + i;
    const lane = inline.always(wideLane(quads, spin));
    const at = OFFSETS + i * 32;
    store<f32>(at, <f32>(x - load<f64>(lane, QUAD_X)));
    store<f32>(at, <f32>(y - load<f64>(lane, QUAD_Y)), 4);
    store<f32>(at, <f32>(z - load<f64>(lane, QUAD_Z)), 8);
    store<f32>(at, <f32>(df - load<f64>(lane, QUAD_DF)), 12);
    const r2 = v128.load32_splat(lane - (spin & 3) * 4, QUAD_R2);
    v128.store(at, r2, 16);
    fastest = f32x4.pmax(fastest, r2);
  }
  return f32x4.extract_lane(fastest, 0);
}

/** The usual case: few turns across the cell, and little decay along the trajectory. */
function quickFactors(nodes: usize, count: i32): void {
  const kx = inline.always(narrow(nodes));
  const ky = inline.always(narrow(nodes + 32));
  const kz = inline.always(narrow(nodes + 64));
  const us = inline.always(narrow(nodes + 96));
  for (let at: usize = 0; at < <usize>count * 32; at += 32) {
    const turns = add(
      mad(kx, v128.load32_splat(at, OFFSETS), mul(ky, v128.load32_splat(at, OFFSETS + 4))),
      mad(kz, v128.load32_splat(at, OFFSETS + 8), mul(us, v128.load32_splat(at, OFFSETS + 12))),
    );
    v128.store(at, reduce(turns), FACTORS);
    const x = mul(us, v128.load(at, OFFSETS + 16));
    v128.store(at, mad(mad(mad(splat(-1.0 / 6), x, splat(0.5)), x, splat(-1)), x, splat(1)), FACTORS + 16);
  }
}

function carefulFactors(
  nodes: usize,
  quads: usize,
  first: i32,
  count: i32,
  cx: f64,
  cy: f64,
  cz: f64,
  cdf: f64,
): void {
  const us = inline.always(narrow(nodes + 96));
  for (let i = 0; i < count; i++) {
    const lane = inline.always(wideLane(quads, first + i));
    const x = f64x2.splat(cx - load<f64>(lane, QUAD_X));
    const y = f64x2.splat(cy - load<f64>(lane, QUAD_Y));
    const z = f64x2.splat(cz - load<f64>(lane, QUAD_Z));
    const df = f64x2.splat(cdf - load<f64>(lane, QUAD_DF));
    const at = <usize>i * 32;
    v128.store(
      at,
      inline.always(reduceWide(dotWide(nodes, x, y, z, df), dotWide(nodes + 16, x, y, z, df))),
      FACTORS,
    );
    v128.store(at, inline.always(decay(mul(us, v128.load(at, OFFSETS + 16)))), FACTORS + 16);
  }
}

/** Turns each (phase, magnitude) of FACTORS into (real, imaginary). A loop of its own keeps the constants in registers. */
function toCartesian(count: i32): void {
  for (let at: usize = 0; at < <usize>count * COMPLEX_BYTES; at += COMPLEX_BYTES) {
    const turns = v128.load(at, FACTORS);
    const magnitude = v128.load(at, FACTORS + 16);
    v128.store(at, mul(magnitude, inline.always(cosTurns(turns))), FACTORS);
    v128.store(at, mul(magnitude, inline.always(sinTurns(turns))), FACTORS + 16);
  }
}

function addWeighted(weights: usize, first: i32, count: i32, out: usize): void {
  let re = v128.load(out);
  let im = v128.load(out, 16);
  for (let i = 0; i < count; i++) {
    const spin = first + i;
    const weight = weights + (spin >> 2) * COMPLEX_BYTES + (spin & 3) * 4;
    const wr = v128.load32_splat(weight);
    const wi = v128.load32_splat(weight, 16);
    const fr = v128.load(i * COMPLEX_BYTES, FACTORS);
    const fi = v128.load(i * COMPLEX_BYTES, FACTORS + 16);
    re = add(re, timesRe(wr, wi, fr, fi));
    im = add(im, timesIm(wr, wi, fr, fi));
  }
  v128.store(out, re);
  v128.store(out, im, 16);
}

/**
 * The signal of spins first … first + count − 1 about the centre (x, y, z, df). `weights` holds each spin's
 * signal at the trajectory's start, for one coil after another. `wide` asks for phases in float64.
 */
export function sumSpins(
  quads: usize,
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
  nodeQuads: i32,
  longestUs: f32,
  wide: bool,
  out: usize,
): void {
  clear(out, nodeQuads * coils);
  for (const end = first + count; first < end; first += BATCH) {
    const batch = min(BATCH, end - first);
    const gentle = gatherOffsets(quads, first, batch, x, y, z, df) * longestUs < GENTLE_DECAY;
    for (let n = 0; n < nodeQuads; n++) {
      if (gentle && !wide) quickFactors(nodes + n * NODES_BYTES, batch);
      else carefulFactors(nodes + n * NODES_BYTES, quads, first, batch, x, y, z, df);
      toCartesian(batch);
      for (let c = 0; c < coils; c++)
        addWeighted(weights + c * coilBytes, first, batch, out + (n * coils + c) * COMPLEX_BYTES);
    }
  }
}

export function clear(out: usize, complexQuads: i32): void {
  for (const end = out + complexQuads * COMPLEX_BYTES; out < end; out += COMPLEX_BYTES) {
    v128.store(out, splat(0));
    v128.store(out, splat(0), 16);
  }
}

function weighFour(matrix: usize, values: usize): v128 {
  return add(
    mad(
      v128.load(matrix),
      v128.load32_splat(values),
      mul(v128.load(matrix, 16), v128.load32_splat(values, 4)),
    ),
    mad(
      v128.load(matrix, 32),
      v128.load32_splat(values, 8),
      mul(v128.load(matrix, 48), v128.load32_splat(values, 12)),
    ),
  );
}

/**
 * Adds a cell's signal to its parent's. `matrix` interpolates from the cell's nodes to the parent's, or is 0 where
 * they are the same. (x, y, z, df) is the cell's centre from the parent's.
 */
export function addToParent(
  cell: usize,
  cellQuads: i32,
  matrix: usize,
  x: f64,
  y: f64,
  z: f64,
  df: f64,
  nodes: usize,
  nodeQuads: i32,
  coils: i32,
  parent: usize,
): void {
  const nx = f64x2.splat(-x);
  const ny = f64x2.splat(-y);
  const nz = f64x2.splat(-z);
  const ndf = f64x2.splat(-df);
  const stride = coils * COMPLEX_BYTES;
  for (let n = 0; n < nodeQuads; n++) {
    const at = nodes + n * NODES_BYTES;
    const turns = inline.always(reduceWide(dotWide(at, nx, ny, nz, ndf), dotWide(at + 16, nx, ny, nz, ndf)));
    const cos = inline.always(cosTurns(turns));
    const sin = inline.always(sinTurns(turns));
    for (let c = 0; c < coils; c++) {
      let values = cell + c * COMPLEX_BYTES;
      let re = splat(0);
      let im = splat(0);
      if (matrix == 0) {
        re = v128.load(values + n * stride);
        im = v128.load(values + n * stride, 16);
      } else {
        let row = matrix + n * cellQuads * 64;
        for (const end = row + cellQuads * 64; row < end; row += 64) {
          re = add(re, inline.always(weighFour(row, values)));
          im = add(im, inline.always(weighFour(row, values + 16)));
          values += stride;
        }
      }
      v128.store(parent, add(v128.load(parent), timesRe(re, im, cos, sin)));
      v128.store(parent, add(v128.load(parent, 16), timesIm(re, im, cos, sin)), 16);
      parent += COMPLEX_BYTES;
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
