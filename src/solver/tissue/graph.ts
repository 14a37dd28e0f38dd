// The phase graph: m(r) = Σ F_q·exp(−i2π q·r) and Mz(r) = Σ Z_q·exp(−i2π q·r), with the time spent dephasing as a fourth
// coordinate of q. A node at q holds the three states that a pulse mixes, F_q, F_−q and Z_q, each as a row over the classes.
// Nodes are kept sorted by one projection of q. A gradient keeps that order, so finding neighbours is a merge of sorted lists.
import type { Gap } from '../gap.js';
import { COMPLEX_BYTES, NODE_BYTES } from '../layout.js';
import type { Machine } from '../machine.js';
import type { Shift } from './pulse-spread.js';

/** State 3n + slot belongs to node n. */
export const PLUS = 0;
export const MINUS = 1;
const ALONG = 2;

/** No lattice of real gradients is square to this, so distinct states rarely share a projection. */
const PROJECTION = [0.6180339887, 0.3819660113, 0.5497147228, 0.4142135624];
/** States further apart than this are never merged, however weak. */
const WIDEST_MERGE_RAD = 0.3;
const MOST_NEIGHBOURS = 24;
const NODES_PER_CALL = 256;
export const TWO_PI_SQUARED = 4 * Math.PI ** 2;
/** The probe lanes drop states that are up to this many times the threshold. */
const PROBE_COARSENESS = 3;

export interface GraphSetup {
  /** The classes. Their last quad holds the probes. */
  quads: number;
  quadCount: number;
  /** The radians across the tissue that one unit of qx, qy, qz and dephasing time makes. */
  radPerUnit: number[];
  mergeRad: number;
  mostStates: number;
  /** The slowest rates of any class. */
  r1PerUs: number;
  r2PerUs: number;
  adcMm2PerUs: number;
  adcVaries: boolean;
}

/** What a graph needs to go on where it stopped. */
export interface GraphMemory {
  nodes: number;
  q: Float64Array;
  sizes: Float32Array;
  rows: Float32Array;
  threshold: number;
}

export class PhaseGraph {
  nodes = 1;
  /** For each node: qx, qy, qz in cycles/mm, and µs. Node 0 is at 0. */
  q: Float64Array;
  /** Whether there were ever more states above the floor than fit. */
  overflowed = false;
  private nextQ: Float64Array;
  private threshold = 0;
  private rows: number;
  private nextRows: number;
  private readonly rowBytes: number;
  private readonly zeroRow: number;
  private readonly sizes: number;
  private readonly table: number;
  /** For each state on its way to the next pulse: its size on arrival, and what diffusion leaves of it. */
  private readonly arriving: Float64Array;
  private readonly left: Float64Array;
  /** For each new node: its projection, and the size of its strongest state. */
  private readonly projections: Float64Array;
  private readonly strongest: Float64Array;
  private readonly weights: number[];
  private built = 0;

  constructor(
    private readonly machine: Machine,
    private readonly setup: GraphSetup,
    memory?: GraphMemory,
  ) {
    const capacity = setup.mostStates + 2;
    this.rowBytes = setup.quadCount * COMPLEX_BYTES;
    this.zeroRow = machine.allocate(this.rowBytes);
    this.sizes = machine.allocate(12 * capacity);
    this.table = machine.reserve(NODE_BYTES * capacity);
    this.rows = machine.reserve(3 * capacity * this.rowBytes);
    this.nextRows = machine.reserve(3 * capacity * this.rowBytes);
    [this.q, this.nextQ, this.arriving, this.left, this.projections, this.strongest] = [4, 4, 3, 3, 1, 1].map(
      (each) => new Float64Array(each * capacity),
    );
    this.weights = PROJECTION.map((part, i) => part * setup.radPerUnit[i]);

    const { f32 } = machine;
    if (memory) {
      ({ nodes: this.nodes, threshold: this.threshold } = memory);
      this.q.set(memory.q);
      f32.set(memory.sizes, this.sizes / 4);
      f32.set(memory.rows, this.rows / 4);
    } else {
      f32.fill(0, this.rows / 4, this.rowOf(3) / 4);
      for (let at = this.rowOf(ALONG) / 4; at < this.rowOf(3) / 4; at += 8) f32.fill(1, at, at + 4);
    }
  }

  save(): GraphMemory {
    const { nodes, threshold, machine } = this;
    const sizes = machine.f32.slice(this.sizes / 4, this.sizes / 4 + 3 * nodes);
    return {
      nodes,
      threshold,
      q: this.q.slice(0, 4 * nodes),
      sizes,
      rows: machine.f32.slice(this.rows / 4, this.rowOf(3 * nodes) / 4),
    };
  }

  rowOf(state: number): number {
    return this.rows + state * this.rowBytes;
  }

  /** A state's largest size over the classes. */
  sizeOf(state: number): number {
    return this.machine.f32[this.sizes / 4 + state];
  }

  /**
   * Carries the states through `gap`, from the last pulse's centre to the next one's, and applies that pulse's mixers.
   * They hold the relaxation, of which `relaxingUs` is only used to foresee what dies on the way.
   */
  pulse(gap: Gap, relaxingUs: number, mixers: number, floor: number): void {
    this.weigh(gap, relaxingUs, floor);
    this.regroup(gap);
    const { machine, table, built, setup } = this;
    for (let first = 0; first < built; first += NODES_PER_CALL) {
      machine.kernels.mixNodes(
        table,
        first,
        Math.min(first + NODES_PER_CALL, built),
        mixers,
        setup.quadCount,
        this.nextRows,
        this.sizes,
      );
    }
    machine.f32[this.sizes / 4 + MINUS] = 0;
    [this.nodes, this.q, this.nextQ, this.rows, this.nextRows] = [
      built,
      this.nextQ,
      this.q,
      this.nextRows,
      this.rows,
    ];
  }

  /** Fills `arriving` and `left`, and sets a threshold that no more than `mostStates` pass. */
  private weigh(gap: Gap, relaxingUs: number, floor: number): void {
    const { arriving, left, q, setup } = this;
    const states = 3 * this.nodes;
    const [e1, e2] = [Math.exp(-setup.r1PerUs * relaxingUs), Math.exp(-setup.r2PerUs * relaxingUs)];
    const sizes = this.machine.f32.subarray(this.sizes / 4);
    left.fill(1, 0, states);
    if (setup.adcVaries || setup.adcMm2PerUs > 0) {
      for (let n = 0; n < this.nodes; n++) {
        const resting = (q[4 * n] ** 2 + q[4 * n + 1] ** 2 + q[4 * n + 2] ** 2) * gap.us;
        const crossed =
          2 *
          (q[4 * n] * gap.kIntegral[0] + q[4 * n + 1] * gap.kIntegral[1] + q[4 * n + 2] * gap.kIntegral[2]);
        this.diffuse(3 * n + PLUS, resting + crossed + gap.kSquareIntegral);
        this.diffuse(3 * n + MINUS, resting - crossed + gap.kSquareIntegral);
        this.diffuse(3 * n + ALONG, resting);
      }
    }
    for (let state = 0; state < states; state += 3) {
      arriving[state + PLUS] = sizes[state + PLUS] * e2 * left[state + PLUS];
      arriving[state + MINUS] = sizes[state + MINUS] * e2 * left[state + MINUS];
      arriving[state + ALONG] = sizes[state + ALONG] * e1 * left[state + ALONG];
    }

    this.threshold = Math.max(floor, this.threshold / 1.05);
    for (; states > setup.mostStates; this.threshold *= 1.1) {
      let passing = 0;
      for (let state = 0; state < states; state++) passing += +(arriving[state] >= this.threshold);
      if (passing <= setup.mostStates) break;
      this.overflowed = true;
    }
  }

  private diffuse(state: number, squareIntegral: number): void {
    const { adcVaries, adcMm2PerUs, quads, quadCount } = this.setup;
    const b = TWO_PI_SQUARED * squareIntegral;
    if (adcVaries)
      this.machine.kernels.addDamped(this.rowOf(state), 0, this.rowOf(state), 1, quads, quadCount, 0, b);
    else this.left[state] = Math.exp(-adcMm2PerUs * b);
  }

  /** Builds the next nodes: walks the F states outward from where the gap has moved q = 0 to, together with the Z states. */
  private regroup({ k, us }: Shift): void {
    const { q, nodes, weights, arriving, threshold } = this;
    const project = (n: number): number =>
      weights[0] * q[4 * n] +
      weights[1] * q[4 * n + 1] +
      weights[2] * q[4 * n + 2] +
      weights[3] * q[4 * n + 3];
    const moved = weights[0] * k[0] + weights[1] * k[1] + weights[2] * k[2] + weights[3] * us;
    // F state f, for −nodes < f < nodes, lies at the q of node |f| with the sign of f.
    const projectF = (f: number): number =>
      Math.abs(f) >= nodes ? f * Infinity : f < 0 ? moved - project(-f) : moved + project(f);

    this.built = 0;
    this.openNode(0, 0, 0, 0, 0, Infinity);
    this.attach(0, ALONG, ALONG, 1, 1);
    let up = 1 - nodes;
    while (up < nodes && projectF(up) < 0) up++;
    let [down, z] = [up - 1, 1];
    let [atUp, atDown, atZ] = [projectF(up), -projectF(down), nodes > 1 ? project(1) : Infinity];
    for (let remaining = 3 * nodes - 2; remaining > 0; remaining--) {
      if (atZ <= atUp && atZ <= atDown) {
        if (arriving[3 * z + ALONG] >= threshold)
          this.place(3 * z + ALONG, ALONG, atZ, q[4 * z], q[4 * z + 1], q[4 * z + 2], q[4 * z + 3]);
        atZ = ++z < nodes ? project(z) : Infinity;
        continue;
      }
      const rising = atUp <= atDown;
      const f = rising ? up : down;
      const n = Math.abs(f);
      const state = 3 * n + (f < 0 ? MINUS : PLUS);
      if (arriving[state] >= threshold) {
        const from = f < 0 ? -1 : 1;
        const to = rising ? 1 : -1;
        // prettier-ignore
        this.place(
          state, rising ? PLUS : MINUS, rising ? atUp : atDown,
          to * (from * q[4 * n] + k[0]), to * (from * q[4 * n + 1] + k[1]), to * (from * q[4 * n + 2] + k[2]), to * (from * q[4 * n + 3] + us),
        );
      }
      if (rising) atUp = projectF(++up);
      else atDown = -projectF(--down);
    }

    const { i32, f32 } = this.machine;
    i32[this.table / 4 + MINUS] = i32[this.table / 4 + PLUS];
    f32[this.table / 4 + 4 + MINUS] = f32[this.table / 4 + 4 + PLUS];
  }

  private openNode(projection: number, x: number, y: number, z: number, us: number, size: number): number {
    const node = this.built++;
    const at = (this.table + node * NODE_BYTES) / 4;
    const { i32 } = this.machine;
    i32[at + PLUS] = i32[at + MINUS] = i32[at + ALONG] = this.zeroRow;
    i32[at + 4 + PLUS] = i32[at + 4 + MINUS] = i32[at + 4 + ALONG] = 0;
    this.moveNode(node, projection, x, y, z, us, size);
    return node;
  }

  private moveNode(
    node: number,
    projection: number,
    x: number,
    y: number,
    z: number,
    us: number,
    size: number,
  ): void {
    const { nextQ } = this;
    nextQ[4 * node] = x;
    nextQ[4 * node + 1] = y;
    nextQ[4 * node + 2] = z;
    nextQ[4 * node + 3] = us;
    this.projections[node] = projection;
    this.strongest[node] = size;
  }

  /** Joins a state to the nearest node where that errs no more than dropping a state would, or else opens a node for it. */
  private place(
    state: number,
    slot: number,
    projection: number,
    x: number,
    y: number,
    z: number,
    us: number,
  ): void {
    const { nextQ, projections, strongest, threshold } = this;
    const { radPerUnit: scale, mergeRad } = this.setup;
    const size = this.arriving[state];
    let found = -1;
    let foundSign = 1;
    let nearest = WIDEST_MERGE_RAD ** 2;
    for (
      let n = this.built - 1;
      n >= 0 && n >= this.built - MOST_NEIGHBOURS && projection - projections[n] <= WIDEST_MERGE_RAD;
      n--
    ) {
      const allowed = Math.max(mergeRad, threshold / Math.min(size, strongest[n]));
      // Near a projection of 0, the node may hold the mirror image.
      const lastSign = n > 0 && projection + projections[n] <= WIDEST_MERGE_RAD ? -1 : 1;
      for (let sign = 1; sign >= lastSign; sign -= 2) {
        const distance =
          (scale[0] * (sign * x - nextQ[4 * n])) ** 2 +
          (scale[1] * (sign * y - nextQ[4 * n + 1])) ** 2 +
          (scale[2] * (sign * z - nextQ[4 * n + 2])) ** 2 +
          (scale[3] * (sign * us - nextQ[4 * n + 3])) ** 2;
        if (distance >= nearest || distance > allowed * allowed) continue;
        found = n;
        foundSign = sign;
        nearest = distance;
      }
    }

    if (size < PROBE_COARSENESS * threshold) {
      const end = this.rowOf(state + 1) / 4;
      for (let at = end - 8; at < end; at++) this.machine.f32[at] = 0;
    }
    if (found < 0) found = this.openNode(projection, x, y, z, us, size);
    else if (size > strongest[found] && foundSign > 0) this.moveNode(found, projection, x, y, z, us, size);

    // Z_q stands for its conjugate at −q too, so at q = 0 twice its real part is left.
    if (found === 0)
      this.attach(0, slot === ALONG ? ALONG : PLUS, state, slot === ALONG ? 2 : 1, slot === ALONG ? 0 : 1);
    else if (slot === ALONG) this.attach(found, ALONG, state, 1, foundSign);
    else this.attach(found, foundSign > 0 ? slot : 1 - slot, state, 1, 1);
  }

  /** Makes a state's row the source of a node's slot, or adds it to the row that already is. */
  private attach(node: number, slot: number, state: number, onRe: number, onIm: number): void {
    const { i32, f32, kernels } = this.machine;
    const at = (this.table + node * NODE_BYTES) / 4 + slot;
    const row = this.rowOf(state);
    if (f32[at + 4] > 0) {
      const ratio = this.left[state] / f32[at + 4];
      kernels.addRow(i32[at], row, this.setup.quadCount, ratio * onRe, ratio * onIm);
      return;
    }
    if (onIm < 0) kernels.addRow(row, row, this.setup.quadCount, 0, -2);
    i32[at] = row;
    f32[at + 4] = this.left[state];
  }
}
