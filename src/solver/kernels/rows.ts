// The phase graph's arithmetic. A row holds one state's value for every class, as complex quads.
import {
  COMPLEX_BYTES,
  MAP_BYTES,
  MIXER_BYTES,
  NODE_BYTES,
  QUAD_ADC,
  QUAD_BYTES,
  QUAD_R1,
  QUAD_R2,
} from '../simd/layout';
import {
  add,
  cosHalfTurns,
  decay,
  dotWide,
  flush,
  loss,
  mad,
  mul,
  reduceWide,
  sinHalfTurns,
  splat,
  sub,
  timesIm,
  timesRe,
} from './math';

const A = 0;
const B = 32;
const C = 64;
const E = 96;
const D = 128;
const F = 160;
const G = 176;

/** exp(i2π(k·r + df·us + turns)) for four classes, into `out`. */
function phasor(quad: usize, kx: f64, ky: f64, kz: f64, us: f64, turns: f64, out: usize): void {
  const x = f64x2.splat(kx);
  const y = f64x2.splat(ky);
  const z = f64x2.splat(kz);
  const t = f64x2.splat(us);
  const extra = f64x2.splat(turns);
  const phase = reduceWide(
    f64x2.add(dotWide(quad, x, y, z, t), extra),
    f64x2.add(dotWide(quad + 16, x, y, z, t), extra),
  );
  const s = sinHalfTurns(phase);
  const c = cosHalfTurns(phase);
  const size = mad(s, s, mul(c, c));
  v128.store(out, f32x4.div(mul(sub(c, s), add(c, s)), size));
  v128.store(out, f32x4.div(mul(add(s, s), c), size), 16);
}

function storeProduct(out: usize, ar: v128, ai: v128, br: v128, bi: v128): void {
  v128.store(out, flush(timesRe(ar, ai, br, bi)));
  v128.store(out, flush(timesIm(ar, ai, br, bi)), 16);
}

const PHASOR = memory.data(COMPLEX_BYTES, 16);

/**
 * Writes each class's map as m′ = a·m + b·m* + c·Mz + d and Mz′ = 2·Re(e·m) + f·Mz + g, with the relaxation of the
 * gap before it folded in. Two phases are divided out, each given as k, a time and turns: that from the pulse's start to its
 * centre (`in`), and that from its centre to its end (`out`).
 */
export function prepareMixers(
  quads: usize,
  quadCount: i32,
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
  for (let q = 0; q < quadCount; q++) {
    const quad = quads + q * QUAD_BYTES;
    const map = maps + q * MAP_BYTES;
    const mixer = mixers + q * MIXER_BYTES;
    const e2 = decay(mul(v128.load(quad, QUAD_R2), splat(gapUs)));
    const recovered = loss(mul(v128.load(quad, QUAD_R1), splat(gapUs)));
    const e1 = sub(splat(1), recovered);
    phasor(quad, inX, inY, inZ, inUs, inTurns, PHASOR);
    const inRe = mul(e2, v128.load(PHASOR));
    const inIm = mul(e2, v128.load(PHASOR, 16));
    phasor(quad, outX, outY, outZ, outUs, outTurns, PHASOR);
    const outRe = v128.load(PHASOR);
    const outIm = v128.load(PHASOR, 16);

    const xx = mul(half, v128.load(map));
    const yx = mul(half, v128.load(map, 16));
    const xy = mul(half, v128.load(map, 48));
    const yy = mul(half, v128.load(map, 64));
    const xz = v128.load(map, 96);
    const yz = v128.load(map, 112);
    const zz = v128.load(map, 128);
    const inConj = f32x4.neg(inIm);
    storeProduct(
      mixer + A,
      add(xx, yy),
      sub(yx, xy),
      timesRe(outRe, outIm, inRe, inIm),
      timesIm(outRe, outIm, inRe, inIm),
    );
    storeProduct(
      mixer + B,
      sub(xx, yy),
      add(yx, xy),
      timesRe(outRe, outIm, inRe, inConj),
      timesIm(outRe, outIm, inRe, inConj),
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

function largestLane(x: v128): f32 {
  const pairs = f32x4.pmax(x, v128.shuffle<f32>(x, x, 2, 3, 0, 1));
  return f32x4.extract_lane(f32x4.pmax(pairs, v128.shuffle<f32>(pairs, pairs, 1, 0, 3, 2)), 0);
}

/** Stores a complex quad, and gives its squared size. The bias keeps dying classes away from slow denormal numbers. */
function keep(out: usize, re: v128, im: v128): v128 {
  v128.store(out, add(re, splat(1e-15)));
  v128.store(out, add(im, splat(1e-15)), 16);
  return mad(re, re, mul(im, im));
}

/**
 * Applies the mixers to nodes first … end − 1. Each writes its F₊, F₋ and Z rows from `rows` on, and their largest sizes
 * into `sizes`. Node 0 lies at q = 0, where recovery enters.
 */
export function mixNodes(
  nodes: usize,
  first: i32,
  end: i32,
  mixers: usize,
  quadCount: i32,
  rows: usize,
  sizes: usize,
): void {
  const rowBytes = <usize>quadCount * COMPLEX_BYTES;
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
      const pr = mul(v128.load(plus + at), v128.load32_splat(node, 16));
      const pi = mul(v128.load(plus + at, 16), v128.load32_splat(node, 16));
      const mr = mul(v128.load(minus + at), v128.load32_splat(node, 20));
      const mi = mul(v128.load(minus + at, 16), v128.load32_splat(node, 20));
      const zr = mul(v128.load(along + at), v128.load32_splat(node, 24));
      const zi = mul(v128.load(along + at, 16), v128.load32_splat(node, 24));
      // With s = (F₊ + conj F₋) and t = (F₊ − conj F₋), the two new F states share all their products.
      const sr = add(pr, mr);
      const si = sub(pi, mi);
      const tr = sub(pr, mr);
      const ti = add(pi, mi);
      const ur = mul(splat(0.5), add(v128.load(mixer, A), v128.load(mixer, B)));
      const ui = mul(splat(0.5), add(v128.load(mixer, A + 16), v128.load(mixer, B + 16)));
      const vr = sub(v128.load(mixer, A), ur);
      const vi = sub(v128.load(mixer, A + 16), ui);
      let evenRe = mad(v128.load(mixer, C), zr, sub(mul(ur, sr), mul(vi, ti)));
      let evenIm = mad(v128.load(mixer, C + 16), zr, mad(ui, sr, mul(vr, ti)));
      const oddRe = sub(sub(mul(vr, tr), mul(ui, si)), mul(v128.load(mixer, C + 16), zi));
      const oddIm = mad(v128.load(mixer, C), zi, mad(ur, si, mul(vi, tr)));
      let alongRe = mad(
        v128.load(mixer, F),
        zr,
        timesRe(v128.load(mixer, E), v128.load(mixer, E + 16), sr, ti),
      );
      const alongIm = mad(
        v128.load(mixer, F),
        zi,
        timesIm(v128.load(mixer, E), v128.load(mixer, E + 16), tr, si),
      );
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
    store<f32>(sizes + n * 12, sqrt(inline.always(largestLane(mostPlus))));
    store<f32>(sizes + n * 12, sqrt(inline.always(largestLane(mostMinus))), 4);
    store<f32>(sizes + n * 12, sqrt(inline.always(largestLane(mostAlong))), 8);
  }
}

/** Adds a row to another, with one factor on its real part and one on its imaginary part. */
export function addRow(to: usize, from: usize, quadCount: i32, onRe: f32, onIm: f32): void {
  for (let at: usize = 0; at < <usize>quadCount * COMPLEX_BYTES; at += COMPLEX_BYTES) {
    v128.store(to + at, mad(v128.load(from + at), splat(onRe), v128.load(to + at)));
    v128.store(to + at, mad(v128.load(from + at, 16), splat(onIm), v128.load(to + at, 16)), 16);
  }
}

/** to = (re + i·im)·row. */
export function scaleRow(row: usize, quadCount: i32, re: f32, im: f32, to: usize): void {
  for (let at: usize = 0; at < <usize>quadCount * COMPLEX_BYTES; at += COMPLEX_BYTES)
    storeProduct(to + at, v128.load(row + at), v128.load(row + at, 16), splat(re), splat(im));
}

/** Multiplies a row by exp(i2π k·r), with each class's own position. */
export function turnRow(row: usize, quads: usize, quadCount: i32, kx: f64, ky: f64, kz: f64): void {
  for (const end = row + quadCount * COMPLEX_BYTES; row < end; row += COMPLEX_BYTES, quads += QUAD_BYTES) {
    inline.always(phasor(quads, kx, ky, kz, 0, 0, PHASOR));
    inline.always(
      storeProduct(row, v128.load(row), v128.load(row, 16), v128.load(PHASOR), v128.load(PHASOR, 16)),
    );
  }
}

/** Multiplies a row by exp(−ADC·b), with each class's own ADC. */
export function diffuseRow(row: usize, quads: usize, quadCount: i32, b: f32): void {
  for (const end = row + quadCount * COMPLEX_BYTES; row < end; row += COMPLEX_BYTES, quads += QUAD_BYTES) {
    const factor = inline.always(decay(mul(v128.load(quads, QUAD_ADC), splat(b))));
    v128.store(row, mul(v128.load(row), factor));
    v128.store(row, mul(v128.load(row, 16), factor), 16);
  }
}
