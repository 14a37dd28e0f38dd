// Gathers states into the nodes of the next pulse, merging those that lie close. q's third axis is the planes' normal.
// Where each class knows its height, a state can move along that axis exactly, by a phase on each class.
// That only blurs the node: its classes then vary a little faster, which the positions have room for up to a limit.
import { Z_STATE, F_MINUS, NODE_BYTES, F_PLUS, Q_BYTES } from '../simd/layout';
import {
  CLOSEST_RAD,
  LONGEST_MOVE,
  MOST_BLUR,
  MOST_NEIGHBOURS,
  SLIGHT_MOVE,
  WIDEST_MERGE_RAD,
} from '../thresholds';
import { splat } from './math';
import { addRow, turnRow } from './rows';

/** For each part of q, the radians across the tissue that one unit makes; and the same, but 0 where a state can move exactly. */
const RAD = memory.data(32, 16);
const HARD = memory.data(32, 16);
const NORMAL = memory.data(32, 16);
/** No lattice of real gradients is square to this direction, so distinct states rarely share a projection. */
const DIRECTION = memory.data<f64>([0.6180339887, 0.3819660113, 0.5497147228, 0.4142135624]);
const PROJECTION = memory.data(32, 16);
/** A second direction, square to the first. A node's place along it is its tag: 16 bits that wrap, so eight are compared at once. */
const ACROSS = memory.data<f64>([-0.3819660113, 0.6180339887, -0.4142135624, 0.5497147228]);
const TAGGING = memory.data(32, 16);
const TAGS_PER_RAD = 64.0;

/** A state that has found its node: its q on that node's side, then its row, its node, slot and side, and its size. */
const ENTRY_BYTES = 48;
const ENTRY_ROW = 32;
const ENTRY_PLACE = 36;
const ENTRY_SIZE = 40;
const MIRRORED = 4;

/** A node under way: its projection, its strongest state's size, and its states' power, plain and times their blur. */
const DRAFT_BYTES = 20;

let classes: usize = 0;
let vectorCount = 0;
let zeroRow: usize = 0;
let table: usize = 0;
let entries: usize = 0;
let drafts: usize = 0;
let tags: usize = 0;
let mergeShare: f64 = 0;
let resolvedMm: f64 = 0;

let nextQ: usize = 0;
let threshold: f32 = 0;
let built = 0;
let entry: usize = 0;
/** The first node beyond the last weak state. */
let beyond = 0;

/** Gives the end of the scratch that it takes. `metric` holds RAD, the normal, and the step between heights or 0. */
export function openMerging(
  laneData: usize,
  count: i32,
  zeros: usize,
  nodeTable: usize,
  scratch: usize,
  capacity: i32,
  metric: usize,
  share: f64,
): usize {
  classes = laneData;
  vectorCount = count;
  zeroRow = zeros;
  table = nodeTable;
  entries = scratch;
  drafts = entries + ENTRY_BYTES * capacity;
  tags = drafts + DRAFT_BYTES * capacity;
  mergeShare = share;
  resolvedMm = load<f64>(metric, 56);
  memory.copy(NORMAL, metric + 32, 24);
  for (let at: usize = 0; at < 32; at += 8) {
    const perUnit = load<f64>(metric + at);
    const soft = at == 16 && resolvedMm > 0;
    store<f64>(RAD + at, perUnit);
    store<f64>(HARD + at, soft ? 0 : perUnit);
    store<f64>(TAGGING + at, load<f64>(ACROSS + at) * load<f64>(HARD + at) * TAGS_PER_RAD);
    store<f64>(
      PROJECTION + at,
      load<f64>(DIRECTION + at) * (soft ? (resolvedMm * WIDEST_MERGE_RAD) / LONGEST_MOVE : perUnit),
    );
  }
  return tags + 4 * capacity;
}

function sum(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** A q is passed as the pairs (x, y) and (z, time). */
export function project(xy: v128, zt: v128): f64 {
  return sum(f64x2.add(f64x2.mul(xy, v128.load(PROJECTION)), f64x2.mul(zt, v128.load(PROJECTION, 16))));
}

function tagOf(xy: v128, zt: v128): i16 {
  return <i16>(<i64>sum(f64x2.add(f64x2.mul(xy, v128.load(TAGGING)), f64x2.mul(zt, v128.load(TAGGING, 16)))));
}

/** One bit for each of the nodes before `end`, the last highest, that is set where its tag lets it be near. */
function mayBeNear(tag: i16, end: i32): i32 {
  const reach = i16x8.splat(<i16>(WIDEST_MERGE_RAD * TAGS_PER_RAD + 3));
  let bits = 0;
  for (let n = 0; n < MOST_NEIGHBOURS; n += 8) {
    const apart = i16x8.abs(i16x8.sub(v128.load(tags + 2 * (end - MOST_NEIGHBOURS + n)), i16x8.splat(tag)));
    bits |= i16x8.bitmask(i16x8.lt_u(apart, reach)) << n;
  }
  return bits;
}

function distance(node: i32, xy: v128, zt: v128, scales: usize): f64 {
  const a = f64x2.mul(f64x2.sub(xy, v128.load(nextQ + node * Q_BYTES)), v128.load(scales));
  const b = f64x2.mul(f64x2.sub(zt, v128.load(nextQ + node * Q_BYTES, 16)), v128.load(scales, 16));
  return sqrt(sum(f64x2.add(f64x2.mul(a, a), f64x2.mul(b, b))));
}

/** From a q to a node's, along the normal. */
function rise(node: i32, zt: v128): f64 {
  return load<f64>(nextQ + node * Q_BYTES, 16) - f64x2.extract_lane(zt, 0);
}

function moveNode(node: i32, projection: f64, xy: v128, zt: v128, size: f32): void {
  v128.store(nextQ + node * Q_BYTES, xy);
  v128.store(nextQ + node * Q_BYTES, zt, 16);
  store<f64>(drafts + node * DRAFT_BYTES, projection);
  store<f32>(drafts + node * DRAFT_BYTES, size, 8);
  store<i16>(tags + 2 * node, inline.always(tagOf(xy, zt)));
}

function openNode(): i32 {
  v128.store(table + built * NODE_BYTES, i32x4.splat(<i32>zeroRow));
  store<i64>(drafts + built * DRAFT_BYTES, 0, 12);
  return built++;
}

/** Opens node 0, with Z₀ as its own. */
export function startMerging(newQ: usize, least: f32, z0Row: usize): void {
  nextQ = newQ;
  threshold = least;
  built = 0;
  beyond = 0;
  entry = entries;
  moveNode(openNode(), 0, splat(0), splat(0), Infinity);
  store<usize>(table + 4 * Z_STATE, z0Row);
}

/**
 * Joins a state to the nearest node where that errs by no more than `mergeShare` of the threshold, or else opens a node for it.
 * A state that is about to be dropped may err by more. States come in the order of their projection.
 */
export function place(row: usize, slot: i32, size: f32, blur: f64, xy: v128, zt: v128): void {
  const projection = inline.always(project(xy, zt));
  let found = -1;
  let mirrored = false;
  let nearest = WIDEST_MERGE_RAD;
  const mayMirror = projection <= WIDEST_MERGE_RAD;
  let candidates = mayMirror
    ? (1 << MOST_NEIGHBOURS) - 1
    : inline.always(mayBeNear(inline.always(tagOf(xy, zt)), built));
  while (candidates != 0) {
    const bit = 31 - clz(candidates);
    const n = built - MOST_NEIGHBOURS + bit;
    candidates ^= 1 << bit;
    if (n < 0) break;
    const other = load<f64>(drafts + n * DRAFT_BYTES);
    if (projection - other > WIDEST_MERGE_RAD) break;
    const weakness = <f64>(threshold / min(size, load<f32>(drafts + n * DRAFT_BYTES, 8)));
    const allowed = max(weakness * max(mergeShare, weakness), CLOSEST_RAD);
    // Near a projection of 0, the node may hold the mirror image.
    for (let side = 0; side < (n > 0 && projection + other <= WIDEST_MERGE_RAD ? 2 : 1); side++) {
      const a = side ? f64x2.neg(xy) : xy;
      const b = side ? f64x2.neg(zt) : zt;
      const hard = inline.always(distance(n, a, b, HARD));
      if (hard > allowed) continue;
      const soft = abs(inline.always(rise(n, b))) * resolvedMm;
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

  const sign = f64x2.splat(mirrored ? -1 : 1);
  const where = (found << 3) | (mirrored ? MIRRORED : 0) | slot;
  inline.always(writeEntry(entry, row, where, size, f64x2.mul(sign, xy), f64x2.mul(sign, zt)));
  entry += ENTRY_BYTES;
}

/**
 * Adds a state that is too weak for a node of its own to the nearest settled one, if any is near. Where rounded gradients
 * split a pathway into many, such states are in phase with it, and to drop them all would bias it.
 */
export function adopt(row: usize, slot: i32, size: f32, blur: f64, xy: v128, zt: v128): void {
  const projection = inline.always(project(xy, zt));
  while (beyond < built && load<f64>(drafts + beyond * DRAFT_BYTES) < projection) beyond++;
  const end = min(beyond + MOST_NEIGHBOURS / 2, built);
  let found = -1;
  let nearest = WIDEST_MERGE_RAD;
  for (
    let candidates = inline.always(mayBeNear(inline.always(tagOf(xy, zt)), end));
    candidates != 0;
    candidates &= candidates - 1
  ) {
    const n = end - MOST_NEIGHBOURS + ctz(candidates);
    if (n < 0 || abs(projection - load<f64>(drafts + n * DRAFT_BYTES)) >= nearest) continue;
    const soft = abs(inline.always(rise(n, zt))) * resolvedMm;
    const apart = inline.always(distance(n, xy, zt, HARD)) + (soft * WIDEST_MERGE_RAD) / LONGEST_MOVE;
    if (apart >= nearest || blur + soft > MOST_BLUR) continue;
    found = n;
    nearest = apart;
  }
  if (found < 0) return;
  inline.always(writeEntry(entries, row, (found << 3) | slot, size, xy, zt));
  inline.always(settle(entries));
}

function writeEntry(at: usize, row: usize, where: i32, size: f32, xy: v128, zt: v128): void {
  v128.store(at, xy);
  v128.store(at, zt, 16);
  store<usize>(at, row, ENTRY_ROW);
  store<i32>(at, where, ENTRY_PLACE);
  store<f32>(at, size, ENTRY_SIZE);
}

/** Gives a row the phase that makes up for its move to its node's q. `sign` is that of its own q against the entry's. */
function followNode(at: usize, node: i32, row: usize, size: f32, sign: f64): void {
  const zt = v128.load(at, 16);
  const move = inline.always(rise(node, zt));
  if (resolvedMm == 0 || abs(move) * load<f64>(RAD, 16) * size < SLIGHT_MOVE * mergeShare * threshold) return;
  const draft = drafts + node * DRAFT_BYTES;
  store<f32>(draft, load<f32>(draft, 16) + size * size * <f32>(abs(move) * resolvedMm), 16);
  const k = sign * move;
  turnRow(
    row,
    classes,
    vectorCount,
    k * load<f64>(NORMAL),
    k * load<f64>(NORMAL, 8),
    k * load<f64>(NORMAL, 16),
  );
}

/** Makes a row the source of a node's slot, or adds it to the row that already is. */
function attach(node: i32, slot: i32, row: usize, onRe: f32, onIm: f32): void {
  const at = table + node * NODE_BYTES + 4 * slot;
  if (load<usize>(at) != zeroRow) return addRow(load<usize>(at), row, vectorCount, onRe, onIm);
  if (onIm < 0) addRow(row, row, vectorCount, 0, -2);
  store<usize>(at, row);
}

function settle(at: usize): void {
  const row = load<usize>(at, ENTRY_ROW);
  const size = load<f32>(at, ENTRY_SIZE);
  const node = load<i32>(at, ENTRY_PLACE) >> 3;
  const slot = load<i32>(at, ENTRY_PLACE) & 3;
  const mirrored = (load<i32>(at, ENTRY_PLACE) & MIRRORED) != 0;
  inline.always(followNode(at, node, row, size, (slot == F_MINUS) != mirrored ? -1 : 1));

  // Z_q stands for its conjugate at −q too, so at q = 0 twice its real part is left.
  const doubled = slot == Z_STATE && node == 0;
  const to = slot == Z_STATE ? Z_STATE : node == 0 ? F_PLUS : mirrored ? 1 - slot : slot;
  inline.always(attach(node, to, row, doubled ? 2 : 1, doubled ? 0 : slot == Z_STATE && mirrored ? -1 : 1));
}

/** Fills the node table, now that each node's q is fixed. */
export function settleEntries(): void {
  for (let at = entries; at < entry; at += ENTRY_BYTES) inline.always(settle(at));
}

/** Gives the number of nodes. */
export function finishMerging(): i32 {
  for (let node = 0; node < built; node++) {
    const draft = drafts + node * DRAFT_BYTES;
    store<f64>(nextQ + node * Q_BYTES, load<f32>(draft, 16) / (load<f32>(draft, 12) + 1e-30), 32);
  }
  // At q = 0, F₊ and F₋ are one state.
  store<usize>(table + 4 * F_MINUS, load<usize>(table + 4 * F_PLUS));
  return built;
}
