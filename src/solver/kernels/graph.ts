// The phase graph's bookkeeping: which states survive a gap, and in what order they meet the next pulse.
// Nodes are kept sorted by one projection of q. A gradient keeps that order, so finding neighbours is a merge of sorted lists.
import { Z_STATE, COMPLEX_BYTES, F_MINUS, F_PLUS, Q_BYTES, FOUR_PI_SQUARED } from '../simd/layout';
import { decay, splat } from './math';
import { ADOPTED_STATE } from '../thresholds';
import { adopt, finishMerging, openMerging, place, project, settleEntries, startMerging } from './merging';
import { diffuseRow } from './rows';

let vectorCount = 0;
let rowBytes = 0;
/** For each state on its way to the next pulse: its worth on arrival. */
let arriving: usize = 0;
/** The states that are too weak for a node of their own. */
let weak: usize = 0;

/** Makes one graph the subject of the calls below. `scratch` takes REGROUP_BYTES for each of `capacity` nodes. */
export function openGraph(
  laneData: usize,
  count: i32,
  zeroRow: usize,
  table: usize,
  scratch: usize,
  capacity: i32,
  metric: usize,
  mergeShare: f64,
): void {
  vectorCount = count;
  rowBytes = count * COMPLEX_BYTES;
  arriving = openMerging(laneData, count, zeroRow, table, scratch, capacity, metric, mergeShare);
  weak = arriving + 12 * capacity;
}

/**
 * Foresees what each state is worth after a gap: its size, times the most that relaxation leaves (`e1`, `e2`), times what
 * it keeps on its way back to an echo: to within `near` of the centre of k-space, and to no dephasing in time.
 * Where `classes` is given it also applies their diffusion, of which `adc` is the least. (kx, ky, kz) and `kSquare` are the gap's integrals.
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
  positionVectors: i32,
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
    // Each store's fourth lane is overwritten by the next.
    v128.store(arriving + 12 * n, f32x4.mul(v128.load(sizes + 12 * n), kept));
    if (classes == 0) continue;
    const resting = square * us;
    const crossed = 2 * (x * kx + y * ky + z * kz);
    for (let slot = 0; slot < 3; slot++) {
      const state = 3 * n + slot;
      const moving = slot == Z_STATE ? 0 : kSquare + (slot == F_PLUS ? crossed : -crossed);
      const b = <f32>(FOUR_PI_SQUARED * max(resting + moving, 0));
      diffuseRow(rows + state * rowBytes, classes, vectorCount, positionVectors, b);
      const left = f32x4.extract_lane(inline.always(decay(splat(adc * b))), 0);
      store<f32>(arriving + 4 * state, left * load<f32>(arriving + 4 * state));
    }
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
  const shiftXy = f64x2(kx, ky);
  const shiftZt = f64x2(kz, us);
  startMerging(newQ, least, rows + Z_STATE * rowBytes);

  // The F states go outward from where the shift has moved q = 0 to, together with the Z states.
  const moved = project(shiftXy, shiftZt);
  let up = 1 - nodes;
  while (inline.always(projectF(q, nodes, up, moved)) < 0) up++;
  let down = up - 1;
  let z = 1;
  let atUp = projectF(q, nodes, up, moved);
  let atDown = -projectF(q, nodes, down, moved);
  let atZ = projectF(q, nodes, z, 0);
  let weakEnd = weak;
  for (let remaining = 3 * nodes - 2; remaining > 0; remaining--) {
    let f = z;
    let slot = Z_STATE;
    if (atZ <= atUp && atZ <= atDown) {
      atZ = inline.always(projectF(q, nodes, ++z, 0));
    } else if (atUp <= atDown) {
      f = up;
      slot = F_PLUS;
      atUp = inline.always(projectF(q, nodes, ++up, moved));
    } else {
      f = down;
      slot = F_MINUS;
      atDown = -inline.always(projectF(q, nodes, --down, moved));
    }
    const size = load<f32>(arriving + 4 * inline.always(stateOf(f, slot)));
    if (size >= least) inline.always(carry(q, rows, f, slot, shiftXy, shiftZt, true));
    store<i32>(weakEnd, (f << 2) | slot);
    weakEnd += 4 * ((<i32>(size < least)) & (<i32>(size >= least * <f32>ADOPTED_STATE)));
  }
  settleEntries();
  for (let at = weak; at < weakEnd; at += 4)
    inline.always(carry(q, rows, load<i32>(at) >> 2, load<i32>(at) & 3, shiftXy, shiftZt, false));
  return finishMerging();
}

/** What each slot takes of a gap's shift. */
const SHIFTS = memory.data<f64>([1, -1, 0]);

function stateOf(f: i32, slot: i32): i32 {
  return 3 * abs(f) + select(Z_STATE, select(F_MINUS, F_PLUS, f < 0), slot == Z_STATE);
}

/** Shifts F state f, or the Z state of node f, and hands it to a slot of the next pulse. Slot F_MINUS holds its mirror image. */
function carry(q: usize, rows: usize, f: i32, slot: i32, shiftXy: v128, shiftZt: v128, strong: bool): void {
  const at = q + abs(f) * Q_BYTES;
  const state = inline.always(stateOf(f, slot));
  const shift = v128.load64_splat(SHIFTS + 8 * slot);
  const sign = v128.load64_splat(SHIFTS + 8 * ((<i32>(f < 0)) ^ (slot & F_MINUS)));
  const xy = f64x2.add(f64x2.mul(sign, v128.load(at)), f64x2.mul(shift, shiftXy));
  const zt = f64x2.add(f64x2.mul(sign, v128.load(at, 16)), f64x2.mul(shift, shiftZt));
  const row = rows + state * rowBytes;
  const size = load<f32>(arriving + 4 * state);
  if (strong) inline.always(place(row, slot, size, load<f64>(at, 32), xy, zt));
  else inline.always(adopt(row, slot, size, load<f64>(at, 32), xy, zt));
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
    if (plus) store<i32>(states + 4 * count++, 3 * n + F_PLUS);
    if (minus) store<i32>(states + 4 * count++, 3 * n + F_MINUS);
  }
  return count;
}
