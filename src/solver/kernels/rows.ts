// The phase graph's arithmetic. A row holds one state's value for every class, as complex vectors.
import {
  COMPLEX_BYTES,
  MAP_BYTES,
  MIXER_BYTES,
  NODE_BYTES,
  LANE_ADC,
  LANES_BYTES,
  LANE_R1,
  LANE_R2,
} from '../simd/layout';
import {
  add,
  decay,
  flush,
  loss,
  mad,
  mul,
  phaseAt,
  splat,
  storeProduct,
  storeTurned,
  sub,
  timesIm,
  timesRe,
} from './math';

const U = 0;
const V = 32;
const C = 64;
const E = 96;
const D = 128;
const F = 160;
const G = 176;

const PHASOR = memory.data(COMPLEX_BYTES, 16);

/**
 * Writes each class's map as m′ = (u + v)·m + (u − v)·m* + c·Mz + d and Mz′ = 2·Re(e·m) + f·Mz + g, with the relaxation of the
 * gap before it folded in. Two phases are divided out, each given as k, a time and turns: that from the pulse's start to its
 * centre (`in`), and that from its centre to its end (`out`).
 */
export function prepareMixers(
  laneData: usize,
  vectorCount: i32,
  maps: usize,
  mixers: usize,
  gapUs: f32,
  inX: f64,
  inY: f64,
  inZ: f64,
  inUs: f64,
  inTurns: f64,
  outX: f64,
  outY: f64,
  outZ: f64,
  outUs: f64,
  outTurns: f64,
): void {
  const half = splat(0.5);
  for (let q = 0; q < vectorCount; q++) {
    const vector = laneData + q * LANES_BYTES;
    const map = maps + q * MAP_BYTES;
    const mixer = mixers + q * MIXER_BYTES;
    const e2 = decay(mul(v128.load(vector, LANE_R2), splat(gapUs)));
    const recovered = loss(mul(v128.load(vector, LANE_R1), splat(gapUs)));
    const e1 = sub(splat(1), recovered);
    storeTurned(PHASOR, e2, splat(0), phaseAt(vector, inX, inY, inZ, inUs, inTurns));
    const inRe = v128.load(PHASOR);
    const inIm = v128.load(PHASOR, 16);
    storeTurned(PHASOR, splat(1), splat(0), phaseAt(vector, outX, outY, outZ, outUs, outTurns));
    const outRe = v128.load(PHASOR);
    const outIm = v128.load(PHASOR, 16);

    const xx = mul(half, v128.load(map));
    const yx = mul(half, v128.load(map, 16));
    const xy = mul(half, v128.load(map, 48));
    const yy = mul(half, v128.load(map, 64));
    const xz = v128.load(map, 96);
    const yz = v128.load(map, 112);
    const zz = v128.load(map, 128);
    storeProduct(mixer + U, mad(xx, inRe, mul(xy, inIm)), mad(yx, inRe, mul(yy, inIm)), outRe, outIm);
    storeProduct(
      mixer + V,
      sub(mul(yy, inRe), mul(yx, inIm)),
      sub(mul(xx, inIm), mul(xy, inRe)),
      outRe,
      outIm,
    );
    storeProduct(mixer + C, mul(xz, e1), mul(yz, e1), outRe, outIm);
    storeProduct(
      mixer + D,
      mad(xz, recovered, v128.load(map, 144)),
      mad(yz, recovered, v128.load(map, 160)),
      outRe,
      outIm,
    );
    storeProduct(mixer + E, mul(half, v128.load(map, 32)), mul(splat(-0.5), v128.load(map, 80)), inRe, inIm);
    v128.store(mixer, flush(mul(zz, e1)), F);
    v128.store(mixer, mad(zz, recovered, v128.load(map, 176)), G);
  }
}

/** The largest lane of each of three vectors, in the first three lanes. */
function largestLanes(a: v128, b: v128, c: v128): v128 {
  const ab = f32x4.pmax(v128.shuffle<f32>(a, b, 0, 4, 1, 5), v128.shuffle<f32>(a, b, 2, 6, 3, 7));
  const cc = f32x4.pmax(c, v128.shuffle<f32>(c, c, 2, 3, 0, 1));
  return f32x4.pmax(v128.shuffle<f32>(ab, cc, 0, 1, 4, 4), v128.shuffle<f32>(ab, cc, 2, 3, 5, 5));
}

/** Stores a complex vector, and gives its squared size. */
function keep(out: usize, re: v128, im: v128): v128 {
  v128.store(out, re);
  v128.store(out, im, 16);
  return mad(re, re, mul(im, im));
}

/** Added to every state, it keeps dying classes away from slow denormal numbers. */
const BIAS = memory.data<f32>([1e-15, 1e-15, 1e-15, 1e-15], 16);

/**
 * Applies the mixers to nodes first … end − 1. Each writes its F₊, F₋ and Z rows from `rows` on, and their largest sizes
 * into `sizes`. Node 0 lies at q = 0, where recovery enters.
 */
export function mixNodes(
  nodes: usize,
  first: i32,
  end: i32,
  mixers: usize,
  vectorCount: i32,
  rows: usize,
  sizes: usize,
): void {
  const rowBytes = <usize>vectorCount * COMPLEX_BYTES;
  for (let n = first; n < end; n++) {
    const node = nodes + n * NODE_BYTES;
    const plus = load<usize>(node);
    const minus = load<usize>(node, 4);
    const along = load<usize>(node, 8);
    const out = rows + 3 * n * rowBytes;
    let mostPlus = splat(0);
    let mostMinus = splat(0);
    let mostAlong = splat(0);
    let mixer = mixers;
    for (let at: usize = 0; at < rowBytes; at += COMPLEX_BYTES) {
      const pr = v128.load(plus + at);
      const pi = v128.load(plus + at, 16);
      const mr = v128.load(minus + at);
      const mi = v128.load(minus + at, 16);
      const zr = v128.load(along + at);
      const zi = v128.load(along + at, 16);
      // With s = (F₊ + conj F₋) and t = (F₊ − conj F₋), the two new F states share all their products.
      const sr = add(pr, mr);
      const si = sub(pi, mi);
      const tr = sub(pr, mr);
      const ti = add(pi, mi);
      const ur = v128.load(mixer, U);
      const ui = v128.load(mixer, U + 16);
      const vr = v128.load(mixer, V);
      const vi = v128.load(mixer, V + 16);
      const bias = v128.load(BIAS);
      const cr = v128.load(mixer, C);
      const ci = v128.load(mixer, C + 16);
      let evenRe = add(mad(cr, zr, bias), sub(mul(ur, sr), mul(vi, ti)));
      let evenIm = add(mad(ci, zr, bias), mad(ui, sr, mul(vr, ti)));
      const oddRe = sub(sub(mul(vr, tr), mul(ui, si)), mul(ci, zi));
      const oddIm = mad(cr, zi, mad(ur, si, mul(vi, tr)));
      const er = v128.load(mixer, E);
      const ei = v128.load(mixer, E + 16);
      let alongRe = add(mad(v128.load(mixer, F), zr, bias), timesRe(er, ei, sr, ti));
      const alongIm = add(mad(v128.load(mixer, F), zi, bias), timesIm(er, ei, tr, si));
      if (n == 0) {
        evenRe = add(evenRe, v128.load(mixer, D));
        evenIm = add(evenIm, v128.load(mixer, D + 16));
        alongRe = add(alongRe, v128.load(mixer, G));
      }
      mostPlus = f32x4.pmax(mostPlus, inline.always(keep(out + at, add(evenRe, oddRe), add(evenIm, oddIm))));
      mostMinus = f32x4.pmax(
        mostMinus,
        inline.always(keep(out + rowBytes + at, sub(evenRe, oddRe), sub(evenIm, oddIm))),
      );
      mostAlong = f32x4.pmax(mostAlong, inline.always(keep(out + 2 * rowBytes + at, alongRe, alongIm)));
      mixer += MIXER_BYTES;
    }
    // The fourth lane is overwritten by the next node.
    v128.store(sizes + n * 12, f32x4.sqrt(inline.always(largestLanes(mostPlus, mostMinus, mostAlong))));
  }
}

/** Adds a row to another, with one factor on its real part and one on its imaginary part. */
export function addRow(to: usize, from: usize, vectorCount: i32, onRe: f32, onIm: f32): void {
  for (let at: usize = 0; at < <usize>vectorCount * COMPLEX_BYTES; at += COMPLEX_BYTES) {
    v128.store(to + at, mad(v128.load(from + at), splat(onRe), v128.load(to + at)));
    v128.store(to + at, mad(v128.load(from + at, 16), splat(onIm), v128.load(to + at, 16)), 16);
  }
}

/** to = (re + i·im)·row. */
export function scaleRow(row: usize, vectorCount: i32, re: f32, im: f32, to: usize): void {
  for (let at: usize = 0; at < <usize>vectorCount * COMPLEX_BYTES; at += COMPLEX_BYTES)
    storeProduct(to + at, v128.load(row + at), v128.load(row + at, 16), splat(re), splat(im));
}

/** Multiplies a row by exp(i2π k·r), with each class's own position. */
export function turnRow(row: usize, laneData: usize, vectorCount: i32, kx: f64, ky: f64, kz: f64): void {
  for (
    const end = row + vectorCount * COMPLEX_BYTES;
    row < end;
    row += COMPLEX_BYTES, laneData += LANES_BYTES
  ) {
    inline.always(storeTurned(row, v128.load(row), v128.load(row, 16), phaseAt(laneData, kx, ky, kz, 0)));
  }
}

/** Multiplies a row by exp(−ADC·b), with each class's own ADC. Each run of `positionVectors` vectors shares it. */
export function diffuseRow(
  row: usize,
  laneData: usize,
  vectorCount: i32,
  positionVectors: i32,
  b: f32,
): void {
  let adc = splat(0);
  let factor = splat(1);
  for (const end = row + vectorCount * COMPLEX_BYTES; row < end; laneData += positionVectors * LANES_BYTES) {
    if (v128.any_true(v128.xor(adc, v128.load(laneData, LANE_ADC)))) {
      adc = v128.load(laneData, LANE_ADC);
      factor = inline.always(decay(mul(adc, splat(b))));
    }
    const runEnd = row + positionVectors * COMPLEX_BYTES;
    do {
      v128.store(row, mul(v128.load(row), factor));
      v128.store(row, mul(v128.load(row, 16), factor), 16);
    } while ((row += COMPLEX_BYTES) < runEnd);
  }
}
