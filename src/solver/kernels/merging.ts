// Gathers states into the nodes of the next pulse, merging those that lie close.
// Along a resolved axis every class knows its position, so a state can move to another q exactly, by a phase on each class.
// That only blurs the node: its classes then vary a little faster, which the fine grid has room for up to a limit.
import { ALONG, COMPLEX_BYTES, MINUS, NODE_BYTES, PLUS, Q_BYTES } from '../simd/layout';
import { splat } from './math';
import { addRow, turnRow } from './rows';

/** States further apart than this are never merged, however weak. */
const WIDEST_MERGE_RAD: f64 = 0.3;
/** Further apart than this, the threshold bounds a merge's error: such steps are designed, and their errors would add up. */
const WIDEST_LOOSE_RAD: f64 = 0.1;
/** Along resolved axes, in cycles a fine voxel: the longest move, and the most that a node's moves may add up to. */
const LONGEST_MOVE: f64 = 0.03;
const MOST_BLUR: f64 = 0.08;
const MOST_NEIGHBOURS = 24;
/** The probe lanes drop states that are up to this many times the threshold. */
const PROBE_COARSENESS: f32 = 3;
/** A move that errs by less than this part of the threshold is made without its phase. */
const SLIGHT: f64 = 0.05;

/** For x, y, z and time: the radians across the tissue that one unit makes; the same, but 0 along resolved axes; and the fine voxel along those. */
const RAD = memory.data(32, 16);
const HARD = memory.data(32, 16);
const SOFT = memory.data(32, 16);
/** No lattice of real gradients is square to this direction, so distinct states rarely share a projection. */
const DIRECTION = memory.data<f64>([0.6180339887, 0.3819660113, 0.5497147228, 0.4142135624]);
const PROJECTION = memory.data(32, 16);

/** A state that has found its node: its q on that node's side, then its row, node, slot and side, its size and its factor. */
const ENTRY_BYTES = 48;
const ENTRY_ROW = 32;
const ENTRY_PLACE = 36;
const ENTRY_SIZE = 40;
const ENTRY_FACTOR = 44;
const MIRRORED = 4;

/** A node under way: its projection, its strongest state's size, and its states' power, plain and times their blur. */
const DRAFT_BYTES = 20;

let classes: usize = 0;
let quadCount = 0;
let zeroRow: usize = 0;
let table: usize = 0;
let entries: usize = 0;
let drafts: usize = 0;
let mergeRad: f64 = 0;
let mergeError: f32 = 0;

let nextQ: usize = 0;
let threshold: f32 = 0;
let built = 0;
let entry: usize = 0;

/** Gives the end of the scratch that it takes. `metric` holds RAD and then SOFT. */
export function openMerging(
  quads: usize,
  count: i32,
  zeros: usize,
  nodeTable: usize,
  scratch: usize,
  capacity: i32,
  metric: usize,
  rad: f64,
  error: f32,
): usize {
  classes = quads;
  quadCount = count;
  zeroRow = zeros;
  table = nodeTable;
  entries = scratch;
  drafts = entries + ENTRY_BYTES * capacity;
  mergeRad = rad;
  mergeError = error;
  for (let at: usize = 0; at < 32; at += 8) {
    const perUnit = load<f64>(metric + at);
    const voxel = load<f64>(metric + at, 32);
    store<f64>(RAD + at, perUnit);
    store<f64>(HARD + at, voxel > 0 ? 0 : perUnit);
    store<f64>(SOFT + at, voxel);
    store<f64>(
      PROJECTION + at,
      load<f64>(DIRECTION + at) * (voxel > 0 ? (voxel * WIDEST_MERGE_RAD) / LONGEST_MOVE : perUnit),
    );
  }
  return drafts + DRAFT_BYTES * capacity;
}

function sum(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** A q is passed as the pairs (x, y) and (z, time). */
export function project(xy: v128, zt: v128): f64 {
  return sum(f64x2.add(f64x2.mul(xy, v128.load(PROJECTION)), f64x2.mul(zt, v128.load(PROJECTION, 16))));
}

function distance(node: i32, xy: v128, zt: v128, scales: usize): f64 {
  const a = f64x2.mul(f64x2.sub(xy, v128.load(nextQ + node * Q_BYTES)), v128.load(scales));
  const b = f64x2.mul(f64x2.sub(zt, v128.load(nextQ + node * Q_BYTES, 16)), v128.load(scales, 16));
  return sqrt(sum(f64x2.add(f64x2.mul(a, a), f64x2.mul(b, b))));
}

function moveNode(node: i32, projection: f64, xy: v128, zt: v128, size: f32): void {
  v128.store(nextQ + node * Q_BYTES, xy);
  v128.store(nextQ + node * Q_BYTES, zt, 16);
  store<f64>(drafts + node * DRAFT_BYTES, projection);
  store<f32>(drafts + node * DRAFT_BYTES, size, 8);
}

function openNode(): i32 {
  v128.store(table + built * NODE_BYTES, i32x4.splat(<i32>zeroRow));
  v128.store(table + built * NODE_BYTES, splat(0), 16);
  store<i64>(drafts + built * DRAFT_BYTES, 0, 12);
  return built++;
}

/** Opens node 0, with Z₀ as its own. */
export function startMerging(newQ: usize, least: f32, z0Row: usize): void {
  nextQ = newQ;
  threshold = least;
  built = 0;
  entry = entries;
  moveNode(openNode(), 0, splat(0), splat(0), Infinity);
  store<usize>(table + 4 * ALONG, z0Row);
  store<f32>(table + 4 * ALONG, 1, 16);
}

/**
 * Joins a state to the nearest node where that errs by no more than `mergeError` or the threshold, or else opens a node for it.
 * States come in the order of their projection.
 */
export function place(
  row: usize,
  slot: i32,
  size: f32,
  factor: f32,
  blur: f64,
  projection: f64,
  xy: v128,
  zt: v128,
): void {
  let found = -1;
  let mirrored = false;
  let nearest = WIDEST_MERGE_RAD;
  for (let n = built - 1; n >= max(built - MOST_NEIGHBOURS, 0); n--) {
    const other = load<f64>(drafts + n * DRAFT_BYTES);
    if (projection - other > WIDEST_MERGE_RAD) break;
    const weaker = <f64>min(size, load<f32>(drafts + n * DRAFT_BYTES, 8));
    const allowed = max(max(mergeRad, threshold / weaker), min(mergeError / weaker, WIDEST_LOOSE_RAD));
    // Near a projection of 0, the node may hold the mirror image.
    for (let side = 0; side < (n > 0 && projection + other <= WIDEST_MERGE_RAD ? 2 : 1); side++) {
      const a = side ? f64x2.neg(xy) : xy;
      const b = side ? f64x2.neg(zt) : zt;
      const hard = inline.always(distance(n, a, b, HARD));
      if (hard > allowed) continue;
      const soft = inline.always(distance(n, a, b, SOFT));
      const apart = hard + (soft * WIDEST_MERGE_RAD) / LONGEST_MOVE;
      if (apart >= nearest || (blur + soft > MOST_BLUR && distance(n, a, b, RAD) > allowed)) continue;
      found = n;
      mirrored = side == 1;
      nearest = apart;
    }
  }

  const leads = found < 0 || (size > load<f32>(drafts + found * DRAFT_BYTES, 8) && !mirrored);
  if (found < 0) found = inline.always(openNode());
  if (leads) inline.always(moveNode(found, projection, xy, zt, size));
  const draft = drafts + found * DRAFT_BYTES;
  store<f32>(draft, load<f32>(draft, 12) + size * size, 12);
  store<f32>(draft, load<f32>(draft, 16) + size * size * <f32>blur, 16);

  v128.store(entry, mirrored ? f64x2.neg(xy) : xy);
  v128.store(entry, mirrored ? f64x2.neg(zt) : zt, 16);
  store<usize>(entry, row, ENTRY_ROW);
  store<i32>(entry, (found << 3) | (mirrored ? MIRRORED : 0) | slot, ENTRY_PLACE);
  store<f32>(entry, size, ENTRY_SIZE);
  store<f32>(entry, factor, ENTRY_FACTOR);
  entry += ENTRY_BYTES;
}

/** Gives a row the phase that makes up for its move to its node's q. `sign` is that of its own q against the entry's. */
function followNode(at: usize, node: i32, row: usize, size: f32, sign: f64): void {
  const xy = v128.load(at);
  const zt = v128.load(at, 16);
  const soft = inline.always(distance(node, xy, zt, SOFT));
  if (soft == 0 || distance(node, xy, zt, RAD) * size < SLIGHT * threshold) return;
  const draft = drafts + node * DRAFT_BYTES;
  store<f32>(draft, load<f32>(draft, 16) + size * size * <f32>soft, 16);
  const q = nextQ + node * Q_BYTES;
  const x = load<f64>(SOFT) > 0 ? load<f64>(q) - load<f64>(at) : 0;
  const y = load<f64>(SOFT, 8) > 0 ? load<f64>(q, 8) - load<f64>(at, 8) : 0;
  const z = load<f64>(SOFT, 16) > 0 ? load<f64>(q, 16) - load<f64>(at, 16) : 0;
  turnRow(row, classes, quadCount, sign * x, sign * y, sign * z);
}

/** Makes a row the source of a node's slot, or adds it to the row that already is. */
function attach(node: i32, slot: i32, row: usize, factor: f32, onRe: f32, onIm: f32): void {
  const at = table + node * NODE_BYTES + 4 * slot;
  if (load<f32>(at, 16) > 0) {
    const ratio = factor / load<f32>(at, 16);
    addRow(load<usize>(at), row, quadCount, ratio * onRe, ratio * onIm);
    return;
  }
  if (onIm < 0) addRow(row, row, quadCount, 0, -2);
  store<usize>(at, row);
  store<f32>(at, factor, 16);
}

/** Fills the node table, now that each node's q is settled, and gives the number of nodes. */
export function finishMerging(): i32 {
  for (let at = entries; at < entry; at += ENTRY_BYTES) {
    const row = load<usize>(at, ENTRY_ROW);
    const size = load<f32>(at, ENTRY_SIZE);
    const node = load<i32>(at, ENTRY_PLACE) >> 3;
    const slot = load<i32>(at, ENTRY_PLACE) & 3;
    const mirrored = (load<i32>(at, ENTRY_PLACE) & MIRRORED) != 0;
    if (size < PROBE_COARSENESS * threshold) {
      v128.store(row + (quadCount - 1) * COMPLEX_BYTES, splat(0));
      v128.store(row + (quadCount - 1) * COMPLEX_BYTES, splat(0), 16);
    }
    inline.always(followNode(at, node, row, size, (slot == MINUS) != mirrored ? -1 : 1));

    // Z_q stands for its conjugate at −q too, so at q = 0 twice its real part is left.
    const doubled = slot == ALONG && node == 0;
    const to = slot == ALONG ? ALONG : node == 0 ? PLUS : mirrored ? 1 - slot : slot;
    inline.always(
      attach(
        node,
        to,
        row,
        load<f32>(at, ENTRY_FACTOR),
        doubled ? 2 : 1,
        doubled ? 0 : slot == ALONG && mirrored ? -1 : 1,
      ),
    );
  }
  for (let node = 0; node < built; node++) {
    const draft = drafts + node * DRAFT_BYTES;
    store<f64>(nextQ + node * Q_BYTES, load<f32>(draft, 16) / (load<f32>(draft, 12) + 1e-30), 32);
  }
  // At q = 0, F₊ and F₋ are one state.
  store<usize>(table + 4 * MINUS, load<usize>(table + 4 * PLUS));
  store<f32>(table + 4 * MINUS, load<f32>(table + 4 * PLUS, 16), 16);
  return built;
}
