// The phase graph's bookkeeping: which states survive a gap, and in what order they meet the next pulse.
// Nodes are kept sorted by one projection of q. A gradient keeps that order, so finding neighbours is a merge of sorted lists.
import { ALONG, COMPLEX_BYTES, MINUS, PLUS, Q_BYTES, TWO_PI_SQUARED } from '../simd/layout';
import { decay, splat } from './math';
import { ADOPTED_STATE } from '../thresholds';
import { adopt, finishMerging, openMerging, place, project, settleEntries, startMerging } from './merging';
import { diffuseRow } from './rows';

let quadCount = 0;
let rowBytes = 0;
/** For each state on its way to the next pulse: its worth on arrival, and what diffusion leaves of it. */
let arriving: usize = 0;
let left: usize = 0;

/** Makes one graph the subject of the calls below. `scratch` takes REGROUP_BYTES for each of `capacity` nodes. */
export function openGraph(
  quads: usize,
  count: i32,
  zeroRow: usize,
  table: usize,
  scratch: usize,
  capacity: i32,
  metric: usize,
  mergeShare: f64,
): void {
  quadCount = count;
  rowBytes = count * COMPLEX_BYTES;
  arriving = openMerging(quads, count, zeroRow, table, scratch, capacity, metric, mergeShare);
  left = arriving + 12 * capacity;
}

/**
 * Foresees what each state is worth after a gap: its size, times the most that relaxation leaves (`e1`, `e2`), times what
 * it keeps on its way back to an echo: to within `near` of the centre of k-space, and to no dephasing in time.
 * It also applies diffusion: class by class where `classes` is given, or else at `adc`. (kx, ky, kz) and `kSquare` are the gap's integrals.
 */
export function weighStates(
  q: usize,
  nodes: i32,
  rows: usize,
  sizes: usize,
  e1: f32,
  e2: f32,
  near: f32,
  decayPerCycle: f32,
  decayPerUs: f32,
  classes: usize,
  adc: f32,
  us: f64,
  kx: f64,
  ky: f64,
  kz: f64,
  kSquare: f64,
): void {
  const relaxed = f32x4(e2, e2, e1, 0);
  for (let n = 0; n < nodes; n++, q += Q_BYTES) {
    const x = load<f64>(q);
    const y = load<f64>(q, 8);
    const z = load<f64>(q, 16);
    const square = x * x + y * y + z * z;
    const inK = splat((sqrt(<f32>square) - near) * decayPerCycle);
    const inTime = splat(<f32>(abs(load<f64>(q, 24)) - us) * decayPerUs);
    const kept = f32x4.mul(relaxed, inline.always(decay(f32x4.pmax(f32x4.pmax(inK, inTime), splat(0)))));
    let diffused = splat(1);
    if (classes != 0 || adc > 0) {
      const resting = square * us;
      const crossed = 2 * (x * kx + y * ky + z * kz);
      const plus = <f32>(TWO_PI_SQUARED * max(resting + crossed + kSquare, 0));
      const minus = <f32>(TWO_PI_SQUARED * max(resting - crossed + kSquare, 0));
      const along = <f32>(TWO_PI_SQUARED * resting);
      if (classes == 0) diffused = decay(f32x4.mul(f32x4(plus, minus, along, 0), splat(adc)));
      for (let slot = 0; classes != 0 && slot < 3; slot++) {
        const row = rows + (3 * n + slot) * rowBytes;
        diffuseRow(row, classes, quadCount, slot == PLUS ? plus : slot == MINUS ? minus : along);
      }
    }
    // Each store's fourth lane is overwritten by the next.
    v128.store(left + 12 * n, diffused);
    v128.store(arriving + 12 * n, f32x4.mul(v128.load(sizes + 12 * n), f32x4.mul(kept, diffused)));
  }
}

export function countArriving(states: i32, least: f32): i32 {
  let count = 0;
  for (let state = 0; state < states; state++) count += <i32>(load<f32>(arriving + 4 * state) >= least);
  return count;
}

/** F state f, for −nodes < f < nodes, lies at the q of node |f| with the sign of f. */
function projectF(q: usize, nodes: i32, f: i32, moved: f64): f64 {
  const at = q + abs(f) * Q_BYTES;
  const size = abs(f) < nodes ? inline.always(project(v128.load(at), v128.load(at, 16))) : Infinity;
  return f < 0 ? moved - size : moved + size;
}

/**
 * Builds the next pulse's nodes from the states that arrive with at least `least`, adds the weaker ones that lie near
 * them, and gives their number. (kx, ky, kz, us) is the gap's shift.
 */
export function regroup(
  q: usize,
  nodes: i32,
  rows: usize,
  newQ: usize,
  least: f32,
  kx: f64,
  ky: f64,
  kz: f64,
  us: f64,
): i32 {
  startMerging(newQ, least, rows + ALONG * rowBytes);
  walk(q, nodes, rows, f64x2(kx, ky), f64x2(kz, us), least, Infinity);
  settleEntries();
  walk(q, nodes, rows, f64x2(kx, ky), f64x2(kz, us), least * <f32>ADOPTED_STATE, least);
  return finishMerging();
}

/** Takes the states between two sizes in order: the F states outward from where the shift has moved q = 0 to, together with the Z states. */
function walk(q: usize, nodes: i32, rows: usize, shiftXy: v128, shiftZt: v128, least: f32, below: f32): void {
  const moved = project(shiftXy, shiftZt);
  let up = 1 - nodes;
  while (inline.always(projectF(q, nodes, up, moved)) < 0) up++;
  let down = up - 1;
  let z = 1;
  let atUp = projectF(q, nodes, up, moved);
  let atDown = -projectF(q, nodes, down, moved);
  let atZ = projectF(q, nodes, z, 0);
  for (let remaining = 3 * nodes - 2; remaining > 0; remaining--) {
    const along = atZ <= atUp && atZ <= atDown;
    const rising = atUp <= atDown;
    const f = along ? z : rising ? up : down;
    const state = 3 * abs(f) + (along ? ALONG : f < 0 ? MINUS : PLUS);
    const size = load<f32>(arriving + 4 * state);
    if (size >= least && size < below) {
      const at = q + abs(f) * Q_BYTES;
      const shift = f64x2.splat(along ? 0 : rising ? 1 : -1);
      const sign = along ? f64x2.splat(1) : f < 0 ? f64x2.neg(shift) : shift;
      const xy = f64x2.add(f64x2.mul(sign, v128.load(at)), f64x2.mul(shift, shiftXy));
      const zt = f64x2.add(f64x2.mul(sign, v128.load(at, 16)), f64x2.mul(shift, shiftZt));
      const slot = along ? ALONG : rising ? PLUS : MINUS;
      const projection = along ? atZ : rising ? atUp : atDown;
      const row = rows + state * rowBytes;
      const factor = load<f32>(left + 4 * state);
      const blur = load<f64>(at, 32);
      if (below == Infinity) inline.always(place(row, slot, size, factor, blur, projection, xy, zt));
      else inline.always(adopt(row, slot, size, factor, blur, projection, xy, zt));
    }
    if (along) atZ = inline.always(projectF(q, nodes, ++z, 0));
    else if (rising) atUp = inline.always(projectF(q, nodes, ++up, moved));
    else atDown = -inline.always(projectF(q, nodes, --down, moved));
  }
}

/**
 * Lists the F states whose q lies in a box, and gives their number.
 * `box` holds five float64 values for each of its axes: a vector, and the least and the most that q may have along it.
 */
export function findStates(q: usize, nodes: i32, box: usize, states: usize): i32 {
  let count = 0;
  for (let n = 0; n < nodes; n++, q += Q_BYTES) {
    let plus = true;
    let minus = n > 0;
    for (let axis = box; axis < box + 120 && (plus || minus); axis += 40) {
      const k =
        load<f64>(q) * load<f64>(axis) +
        load<f64>(q, 8) * load<f64>(axis, 8) +
        load<f64>(q, 16) * load<f64>(axis, 16);
      plus = plus && k >= load<f64>(axis, 24) && k <= load<f64>(axis, 32);
      minus = minus && -k >= load<f64>(axis, 24) && -k <= load<f64>(axis, 32);
    }
    if (plus) store<i32>(states + 4 * count++, 3 * n + PLUS);
    if (minus) store<i32>(states + 4 * count++, 3 * n + MINUS);
  }
  return count;
}
