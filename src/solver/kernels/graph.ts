// The phase graph's bookkeeping: which states survive a gap, and which of them the next pulse mixes.
// Nodes are kept sorted by one projection of q. A gradient keeps that order, so finding neighbours is a merge of sorted lists.
import { ALONG, COMPLEX_BYTES, MINUS, NODE_BYTES, PLUS, Q_BYTES, TWO_PI_SQUARED } from '../layout';
import { decay, splat } from './math';
import { addDamped, addRow } from './rows';

/** States further apart than this are never merged, however weak. */
const WIDEST_MERGE_RAD: f64 = 0.3;
const MOST_NEIGHBOURS = 24;
/** The probe lanes drop states that are up to this many times the threshold. */
const PROBE_COARSENESS: f32 = 3;

let quadCount = 0;
let rowBytes = 0;
let zeroRow: usize = 0;
let table: usize = 0;
/** For each state on its way to the next pulse: its worth on arrival, and what diffusion leaves of it. */
let arriving: usize = 0;
let left: usize = 0;
/** For each new node: its projection, and the size of its strongest state. */
let projections: usize = 0;
let strongest: usize = 0;
/** The radians that one unit of each coordinate of q makes. */
let radX: f64 = 0;
let radY: f64 = 0;
let radZ: f64 = 0;
let radUs: f64 = 0;
let mergeRad: f64 = 0;

/** While regrouping. */
let rows: usize = 0;
let nextQ: usize = 0;
let built = 0;
let threshold: f32 = 0;

/** Makes one graph the subject of the calls below. `scratch` takes REGROUP_BYTES for each of `capacity` nodes. */
export function openGraph(
  quads: i32,
  zeros: usize,
  nodeTable: usize,
  scratch: usize,
  capacity: i32,
  x: f64,
  y: f64,
  z: f64,
  us: f64,
  merge: f64,
): void {
  quadCount = quads;
  rowBytes = quads * COMPLEX_BYTES;
  zeroRow = zeros;
  table = nodeTable;
  projections = scratch;
  strongest = projections + 8 * capacity;
  arriving = strongest + 4 * capacity;
  left = arriving + 16 * capacity;
  radX = x;
  radY = y;
  radZ = z;
  radUs = us;
  mergeRad = merge;
}

/**
 * Foresees what each state is worth after a gap: its size, times the most that relaxation leaves (`e1`, `e2`), times what
 * T2 leaves on its way back to within `near` of the centre. It also applies diffusion: class by class where `classes`
 * is given, or else at `adc`. (kx, ky, kz) and `kSquare` are the gap's integrals.
 */
export function weighStates(
  q: usize,
  nodes: i32,
  stateRows: usize,
  sizes: usize,
  e1: f32,
  e2: f32,
  near: f32,
  decayPerCycle: f32,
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
    const wayBack = f32x4.pmax(splat(sqrt(<f32>square) - near), splat(0));
    const kept = f32x4.mul(relaxed, inline.always(decay(f32x4.mul(wayBack, splat(decayPerCycle)))));
    let diffused = splat(1);
    if (classes != 0 || adc > 0) {
      const resting = square * us;
      const crossed = 2 * (x * kx + y * ky + z * kz);
      const plus = <f32>(TWO_PI_SQUARED * max(resting + crossed + kSquare, 0));
      const minus = <f32>(TWO_PI_SQUARED * max(resting - crossed + kSquare, 0));
      const along = <f32>(TWO_PI_SQUARED * resting);
      if (classes == 0) diffused = decay(f32x4.mul(f32x4(plus, minus, along, 0), splat(adc)));
      for (let slot = 0; classes != 0 && slot < 3; slot++) {
        const row = stateRows + (3 * n + slot) * rowBytes;
        addDamped(row, 0, row, 1, classes, quadCount, 0, slot == PLUS ? plus : slot == MINUS ? minus : along);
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

/** No lattice of real gradients is square to this direction, so distinct states rarely share a projection. */
function project(x: f64, y: f64, z: f64, us: f64): f64 {
  return (
    0.6180339887 * radX * x + 0.3819660113 * radY * y + (0.5497147228 * radZ * z + 0.4142135624 * radUs * us)
  );
}

function projectNode(q: usize, node: i32): f64 {
  const at = q + node * Q_BYTES;
  return inline.always(project(load<f64>(at), load<f64>(at, 8), load<f64>(at, 16), load<f64>(at, 24)));
}

/** F state f, for −nodes < f < nodes, lies at the q of node |f| with the sign of f. */
function projectF(q: usize, nodes: i32, f: i32, moved: f64): f64 {
  const size = abs(f) < nodes ? inline.always(projectNode(q, abs(f))) : Infinity;
  return f < 0 ? moved - size : moved + size;
}

function moveNode(node: i32, projection: f64, x: f64, y: f64, z: f64, us: f64, size: f32): void {
  const at = nextQ + node * Q_BYTES;
  store<f64>(at, x);
  store<f64>(at, y, 8);
  store<f64>(at, z, 16);
  store<f64>(at, us, 24);
  store<f64>(projections + 8 * node, projection);
  store<f32>(strongest + 4 * node, size);
}

function openNode(): i32 {
  v128.store(table + built * NODE_BYTES, i32x4.splat(<i32>zeroRow));
  v128.store(table + built * NODE_BYTES, splat(0), 16);
  return built++;
}

/** Makes a state's row the source of a node's slot, or adds it to the row that already is. */
function attach(node: i32, slot: i32, state: i32, onRe: f32, onIm: f32): void {
  const at = table + node * NODE_BYTES + 4 * slot;
  const row = rows + state * rowBytes;
  const factor = load<f32>(left + 4 * state);
  if (load<f32>(at, 16) > 0) {
    const ratio = factor / load<f32>(at, 16);
    addRow(load<usize>(at), row, quadCount, ratio * onRe, ratio * onIm);
    return;
  }
  if (onIm < 0) addRow(row, row, quadCount, 0, -2);
  store<usize>(at, row);
  store<f32>(at, factor, 16);
}

function squareDistance(node: i32, x: f64, y: f64, z: f64, us: f64): f64 {
  const at = nextQ + node * Q_BYTES;
  const dx = radX * (x - load<f64>(at));
  const dy = radY * (y - load<f64>(at, 8));
  const dz = radZ * (z - load<f64>(at, 16));
  const dt = radUs * (us - load<f64>(at, 24));
  return dx * dx + dy * dy + (dz * dz + dt * dt);
}

/** Joins a state to the nearest node where that errs no more than dropping a state would, or else opens a node for it. */
function place(state: i32, slot: i32, projection: f64, x: f64, y: f64, z: f64, us: f64): void {
  const size = load<f32>(arriving + 4 * state);
  let found = -1;
  let mirrored = false;
  let nearest = WIDEST_MERGE_RAD * WIDEST_MERGE_RAD;
  for (let n = built - 1; n >= max(built - MOST_NEIGHBOURS, 0); n--) {
    const other = load<f64>(projections + 8 * n);
    if (projection - other > WIDEST_MERGE_RAD) break;
    const straight = inline.always(squareDistance(n, x, y, z, us));
    // Near a projection of 0, the node may hold the mirror image.
    const mirror = projection + other <= WIDEST_MERGE_RAD ? squareDistance(n, -x, -y, -z, -us) : Infinity;
    const distance = mirror < straight ? mirror : straight;
    if (distance >= nearest) continue;
    if (
      distance > mergeRad * mergeRad &&
      sqrt(distance) * min(size, load<f32>(strongest + 4 * n)) > threshold
    )
      continue;
    found = n;
    mirrored = mirror < straight;
    nearest = distance;
  }

  if (size < PROBE_COARSENESS * threshold) {
    const probes = rows + (state + 1) * rowBytes - COMPLEX_BYTES;
    v128.store(probes, splat(0));
    v128.store(probes, splat(0), 16);
  }
  const leads = found < 0 || (size > load<f32>(strongest + 4 * found) && !mirrored);
  if (found < 0) found = inline.always(openNode());
  if (leads) inline.always(moveNode(found, projection, x, y, z, us, size));

  if (slot != ALONG)
    inline.always(attach(found, found == 0 ? PLUS : mirrored ? 1 - slot : slot, state, 1, 1));
  // Z_q stands for its conjugate at −q too, so at q = 0 twice its real part is left.
  else inline.always(attach(found, ALONG, state, found == 0 ? 2 : 1, found == 0 ? 0 : mirrored ? -1 : 1));
}

/**
 * Builds the next pulse's nodes from the states that arrive with at least `least`, and gives their number. It walks the
 * F states outward from where the gap's (kx, ky, kz, us) has moved q = 0 to, together with the Z states.
 */
export function regroup(
  q: usize,
  nodes: i32,
  stateRows: usize,
  newQ: usize,
  least: f32,
  kx: f64,
  ky: f64,
  kz: f64,
  us: f64,
): i32 {
  rows = stateRows;
  nextQ = newQ;
  threshold = least;
  built = 0;
  moveNode(openNode(), 0, 0, 0, 0, 0, Infinity);
  attach(0, ALONG, ALONG, 1, 1);

  const moved = project(kx, ky, kz, us);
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
    if (load<f32>(arriving + 4 * state) >= least) {
      const at = q + abs(f) * Q_BYTES;
      const shift: f64 = along ? 0 : rising ? 1 : -1;
      const sign: f64 = along ? 1 : f < 0 ? -shift : shift;
      inline.always(
        place(
          state,
          along ? ALONG : rising ? PLUS : MINUS,
          along ? atZ : rising ? atUp : atDown,
          sign * load<f64>(at) + shift * kx,
          sign * load<f64>(at, 8) + shift * ky,
          sign * load<f64>(at, 16) + shift * kz,
          sign * load<f64>(at, 24) + shift * us,
        ),
      );
    }
    if (along) atZ = inline.always(projectF(q, nodes, ++z, 0));
    else if (rising) atUp = inline.always(projectF(q, nodes, ++up, moved));
    else atDown = -inline.always(projectF(q, nodes, --down, moved));
  }

  // At q = 0, F₊ and F₋ are one state.
  store<usize>(table + 4 * MINUS, load<usize>(table + 4 * PLUS));
  store<f32>(table + 4 * MINUS, load<f32>(table + 4 * PLUS, 16), 16);
  return built;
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
