// The phase graph: m(r) = Σ F_q·exp(−i2π q·r) and Mz(r) = Σ Z_q·exp(−i2π q·r), with the time spent dephasing as a fourth
// coordinate of q. A node at q holds the three states that a pulse mixes, F_q, F_−q and Z_q, each as a row over the classes.
import type { Vector3 } from '../../math/vector.js';
import type { Gap } from '../../physics/gap.js';
import { ALONG, COMPLEX_BYTES, MINUS, NODE_BYTES, Q_BYTES, REGROUP_BYTES } from '../simd/layout.js';
import type { Machine } from '../simd/machine.js';
import type { Shift } from './pulse-spread.js';
import type { Setting } from './setting.js';

export interface GraphSetup extends Pick<Setting, 'radPerUnit' | 'resolvedMm' | 'wayBack'> {
  /** The classes. Their last quad holds the probes. */
  quads: number;
  quadCount: number;
  /** States merge within this angle, or where the weaker one's size × their angle stays below `mergeError`. */
  mergeRad: number;
  mergeError: number;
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
  threshold: number;
  q: Float64Array;
  sizes: Float32Array;
  rows: Float32Array;
}

/** A transverse state, at its q. */
export interface State extends Shift {
  row: number;
  /** Its largest size over the classes. */
  size: number;
  /** Whether it is the one at q = 0, which the last pulse made from recovered magnetisation. */
  fresh: boolean;
}

/** Bounds on q along a vector. */
export interface Bounds {
  along: Vector3;
  least: number;
  most: number;
}

const NODES_PER_CALL = 256;

/** A machine holds one open graph at a time. */
export class PhaseGraph {
  /** Whether there were ever more states above the floor than fit. */
  overflowed = false;
  /** Node 0 is at q = 0. */
  private nodes = 1;
  private threshold = 0;
  private q: number;
  private nextQ: number;
  private rows: number;
  private nextRows: number;
  private readonly rowBytes: number;
  private readonly sizes: number;
  private readonly table: number;
  private readonly box: number;

  constructor(
    private readonly machine: Machine,
    private readonly setup: GraphSetup,
    memory?: GraphMemory,
  ) {
    const capacity = setup.mostStates + 4;
    this.rowBytes = setup.quadCount * COMPLEX_BYTES;
    this.sizes = machine.allocate(12 * capacity);
    this.table = machine.reserve(NODE_BYTES * capacity);
    this.box = machine.reserve(120);
    this.q = machine.allocate(Q_BYTES * capacity);
    this.nextQ = machine.reserve(Q_BYTES * capacity);
    this.rows = machine.reserve(3 * capacity * this.rowBytes);
    this.nextRows = machine.reserve(3 * capacity * this.rowBytes);
    const [zeroRow, scratch] = [machine.allocate(this.rowBytes), machine.reserve(REGROUP_BYTES * capacity)];
    const metric = machine.store(Float64Array.of(...setup.radPerUnit, ...setup.resolvedMm, 0));
    machine.kernels.openGraph(
      setup.quads,
      setup.quadCount,
      zeroRow,
      this.table,
      scratch,
      capacity,
      metric,
      setup.mergeRad,
      setup.mergeError,
    );

    const { f32, f64 } = machine;
    if (memory) {
      ({ nodes: this.nodes, threshold: this.threshold } = memory);
      f64.set(memory.q, this.q / 8);
      f32.set(memory.sizes, this.sizes / 4);
      f32.set(memory.rows, this.rows / 4);
    } else {
      f32.fill(0, this.rows / 4, this.rowOf(3) / 4);
      for (let at = this.rowOf(ALONG) / 4; at < this.rowOf(3) / 4; at += 8) f32.fill(1, at, at + 4);
    }
  }

  save(): GraphMemory {
    const { nodes, threshold, q, sizes, rows } = this;
    const { f32, f64 } = this.machine;
    return {
      nodes,
      threshold,
      q: f64.slice(q / 8, (q + Q_BYTES * nodes) / 8),
      sizes: f32.slice(sizes / 4, sizes / 4 + 3 * nodes),
      rows: f32.slice(rows / 4, this.rowOf(3 * nodes) / 4),
    };
  }

  /**
   * Carries the states through `gap`, from the last pulse's centre to the next one's, and applies that pulse's mixers.
   * They hold the relaxation, of which `relaxingUs` is only used to foresee what dies on the way.
   */
  pulse({ k, us, kIntegral, kSquareIntegral }: Gap, relaxingUs: number, mixers: number, floor: number): void {
    const { q, rows, nextQ, nextRows, sizes, setup } = this;
    const { kernels, f32 } = this.machine;
    // prettier-ignore
    kernels.weighStates(
      q, this.nodes, rows, sizes, Math.exp(-setup.r1PerUs * relaxingUs), Math.exp(-setup.r2PerUs * relaxingUs),
      setup.wayBack.near, setup.wayBack.decayPerCycle,
      setup.adcVaries ? setup.quads : 0, setup.adcMm2PerUs, us, kIntegral[0], kIntegral[1], kIntegral[2], kSquareIntegral,
    );
    const states = 3 * this.nodes;
    this.threshold = Math.max(floor, this.threshold / 1.05);
    while (states > setup.mostStates && kernels.countArriving(states, this.threshold) > setup.mostStates) {
      this.threshold *= 1.1;
      this.overflowed = true;
    }
    this.nodes = kernels.regroup(q, this.nodes, rows, nextQ, this.threshold, k[0], k[1], k[2], us);
    for (let first = 0; first < this.nodes; first += NODES_PER_CALL) {
      kernels.mixNodes(
        this.table,
        first,
        Math.min(first + NODES_PER_CALL, this.nodes),
        mixers,
        setup.quadCount,
        nextRows,
        sizes,
      );
    }
    f32[sizes / 4 + MINUS] = 0;
    [this.q, this.nextQ, this.rows, this.nextRows] = [nextQ, q, nextRows, rows];
  }

  /** The transverse states within three bounds. */
  statesWithin(box: Bounds[]): State[] {
    const { kernels, f32, f64, i32 } = this.machine;
    box.forEach(({ along, least, most }, i) =>
      f64.set([along[0], along[1], along[2], least, most], this.box / 8 + 5 * i),
    );
    // The node table is free between pulses.
    const count = kernels.findStates(this.q, this.nodes, this.box, this.table);
    const states: State[] = [];
    for (let i = 0; i < count; i++) {
      const state = i32[this.table / 4 + i];
      const at = (this.q + Q_BYTES * Math.floor(state / 3)) / 8;
      const sign = state % 3 === MINUS ? -1 : 1;
      const k: Vector3 = [sign * f64[at], sign * f64[at + 1], sign * f64[at + 2]];
      states.push({
        k,
        us: sign * f64[at + 3],
        row: this.rowOf(state),
        size: f32[this.sizes / 4 + state],
        fresh: state === 0,
      });
    }
    return states;
  }

  private rowOf(state: number): number {
    return this.rows + state * this.rowBytes;
  }
}
