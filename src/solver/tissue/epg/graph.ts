// The extended phase graph (EPG; Hennig 1991, Weigel 2015), with free q as in Endres et al. 2024:
// m(r) = Σ F_q·exp(−i2π q·r) and Mz(r) = Σ Z_q·exp(−i2π q·r), with the time spent dephasing as a fourth part of q.
// A node at q holds the three states that a pulse mixes, F_q, F_−q and Z_q, each as a row over the classes.
// twin.ts is this in plain float64 for one class and hard pulses, and the place to start reading.
import { dot, vectorOf, type Vector3 } from '../../../math/vector.js';
import { joinGaps, NO_GAP, straightGap, type Gap } from '../../../physics/gap.js';
import { Z_STATE, COMPLEX_BYTES, F_MINUS, NODE_BYTES, Q_BYTES, REGROUP_BYTES } from '../../simd/layout.js';
import type { WasmInstance } from '../../simd/instance.js';
import { WEAKEST_STATE } from '../../thresholds.js';
import type { Resolution } from '../accuracy/resolution.js';
import type { Shift } from '../plan/pulse-spread.js';
import type { Classes } from './classes.js';
import type { CentredPulse } from './pulses.js';

export interface GraphSettings extends Pick<Resolution, 'floor' | 'fewestStates' | 'mostStates'> {
  /** The orthonormal axes in which q is kept. The last is the planes' normal. */
  axes: Vector3[];
  /** The radians across the tissue that one unit of each part of q makes. */
  radPerUnit: number[];
  /** The step between the classes' heights, or 0 where they have none. */
  resolvedMm: number;
  /** A merge may err by this part of the size below which states are dropped. */
  mergeShare: number;
  /** A state emits only within `near` cycles/mm of the centre and near its echo in time, and loses so much on its way there. */
  decayUntilEcho: { near: number; decayPerCycle: number; decayPerUs: number };
  meanDfHz: number;
  /** The slowest rates of any class. */
  r1PerUs: number;
  r2PerUs: number;
  adcMm2PerUs: number;
  diffuses: boolean;
}

/** What a graph needs to go on where it stopped. */
export interface GraphMemory {
  nodes: number;
  threshold: number;
  after: Gap;
  q: Float64Array;
  sizes: Float32Array;
  rows: Float32Array;
}

/** A transverse state, at its q. */
export interface TransverseState extends Shift {
  row: number;
  /** Its largest size over the classes. */
  size: number;
}

/** Bounds on q along a vector. */
export interface KBounds {
  along: Vector3;
  least: number;
  most: number;
}

/** Short calls let V8 switch to its optimised code early. */
const NODES_PER_CALL = 256;

/** An instance of the kernels holds one open graph at a time. */
export class PhaseGraph {
  /** Node 0 is at q = 0. */
  nodes = 1;
  /** The size below which the last pulse dropped states, and how many it kept. */
  threshold = 0;
  kept = 1;
  /** Whether there were ever more states above the floor than fit. */
  overflowed = false;
  /** From the last pulse's centre to its end. */
  private after = NO_GAP;
  private q: number;
  private nextQ: number;
  private rows: number;
  private nextRows: number;
  private readonly rowBytes: number;
  private readonly sizes: number;
  private readonly table: number;
  private readonly box: number;

  constructor(
    private readonly wasm: WasmInstance,
    private readonly classes: Classes,
    private readonly settings: GraphSettings,
    memory?: GraphMemory,
  ) {
    const capacity = settings.mostStates + 4;
    this.rowBytes = classes.vectorCount * COMPLEX_BYTES;
    this.sizes = wasm.allocate(12 * capacity);
    this.table = wasm.reserve(NODE_BYTES * capacity);
    this.box = wasm.reserve(120);
    this.q = wasm.allocate(Q_BYTES * capacity);
    this.nextQ = wasm.reserve(Q_BYTES * capacity);
    this.rows = wasm.reserve(3 * capacity * this.rowBytes);
    this.nextRows = wasm.reserve(3 * capacity * this.rowBytes);
    wasm.kernels.openGraph({
      laneData: classes.laneData,
      count: classes.vectorCount,
      zeroRow: wasm.allocate(this.rowBytes),
      table: this.table,
      scratch: wasm.reserve(REGROUP_BYTES * capacity),
      capacity,
      metric: wasm.store(Float64Array.of(...settings.radPerUnit, ...settings.axes[2], settings.resolvedMm)),
      mergeShare: settings.mergeShare,
    });

    const { f32, f64 } = wasm;
    if (memory) {
      ({ nodes: this.nodes, threshold: this.threshold, after: this.after } = memory);
      f64.set(memory.q, this.q / 8);
      f32.set(memory.sizes, this.sizes / 4);
      f32.set(memory.rows, this.rows / 4);
    } else {
      f32.fill(0, this.rows / 4, this.rowOf(3) / 4);
      for (let at = this.rowOf(Z_STATE) / 4; at < this.rowOf(3) / 4; at += 8) f32.fill(1, at, at + 4);
    }
  }

  save(): GraphMemory {
    const { nodes, threshold, after, q, sizes, rows } = this;
    const { f32, f64 } = this.wasm;
    return {
      nodes,
      threshold,
      after,
      q: f64.slice(q / 8, (q + Q_BYTES * nodes) / 8),
      sizes: f32.slice(sizes / 4, sizes / 4 + 3 * nodes),
      rows: f32.slice(rows / 4, this.rowOf(3 * nodes) / 4),
    };
  }

  /** A gap that starts at the last pulse's end, made to start at its centre. */
  gapTo(gap: Gap): Gap {
    return joinGaps(this.after, gap);
  }

  /** Carries the states from the last pulse's centre to this one's, drops and merges some, and mixes the rest. */
  play(pulse: CentredPulse): void {
    const { q, rows, nextQ, nextRows, sizes, classes } = this;
    const gap = joinGaps(this.gapTo(pulse.gap), straightGap(pulse.before));
    classes.prepare(pulse, this.settings.meanDfHz);
    const { kernels, f32 } = this.wasm;
    this.weigh(gap, pulse.gap.us);
    this.chooseThreshold();
    const [kx, ky, kz] = this.inAxes(gap.k);
    const nodes = kernels.regroup({
      q,
      nodes: this.nodes,
      rows,
      newQ: nextQ,
      least: this.threshold,
      kx,
      ky,
      kz,
      us: gap.us,
    });
    const { mixers, vectorCount } = classes;
    for (let first = 0; first < nodes; first += NODES_PER_CALL) {
      const end = Math.min(first + NODES_PER_CALL, nodes);
      kernels.mixNodes({ nodes: this.table, first, end, mixers, vectorCount, rows: nextRows, sizes });
    }
    f32[sizes / 4 + F_MINUS] = 0;
    [this.nodes, this.q, this.nextQ, this.rows, this.nextRows] = [nodes, nextQ, q, nextRows, rows];
    this.after = straightGap(pulse.after);
  }

  /** The transverse states within three bounds. */
  statesWithin(box: KBounds[]): TransverseState[] {
    const { kernels, f32, f64, i32 } = this.wasm;
    const [x, y, z] = this.settings.axes;
    box.forEach(({ along, least, most }, i) =>
      f64.set([...this.inAxes(along), least, most], this.box / 8 + 5 * i),
    );
    // The node table is free between pulses.
    const count = kernels.findStates(this.q, this.nodes, this.box, this.table);
    const states: TransverseState[] = [];
    for (let i = 0; i < count; i++) {
      const state = i32[this.table / 4 + i];
      const size = f32[this.sizes / 4 + state];
      if (size < WEAKEST_STATE) continue;
      const at = (this.q + Q_BYTES * Math.floor(state / 3)) / 8;
      const sign = state % 3 === F_MINUS ? -1 : 1;
      const k = vectorOf(
        (axis) => sign * (f64[at] * x[axis] + f64[at + 1] * y[axis] + f64[at + 2] * z[axis]),
      );
      states.push({ k, us: sign * f64[at + 3], row: this.rowOf(state), size });
    }
    return states;
  }

  /** The mixers hold the relaxation. Here it only foretells what dies on the way. */
  private weigh(gap: Gap, relaxingUs: number): void {
    const { q, nodes, rows, sizes, settings } = this;
    const { near, decayPerCycle, decayPerUs } = settings.decayUntilEcho;
    const [kx, ky, kz] = this.inAxes(gap.kIntegral);
    // prettier-ignore
    this.wasm.kernels.weighStates({
      q, nodes, rows, sizes, near, decayPerCycle, decayPerUs,
      e1: Math.exp(-settings.r1PerUs * relaxingUs), e2: Math.exp(-settings.r2PerUs * relaxingUs),
      classes: settings.diffuses ? this.classes.laneData : 0, positionVectors: this.classes.positionVectors, adc: settings.adcMm2PerUs,
      us: gap.us, kx, ky, kz, kSquare: gap.kSquareIntegral,
    });
  }

  /** The floor, but lower where that keeps too few states, and higher where too many. */
  private chooseThreshold(): void {
    const { floor, fewestStates, mostStates } = this.settings;
    const keptBy = (least: number): number => this.wasm.kernels.countArriving(3 * this.nodes, least);
    let threshold = Math.max(floor, this.threshold / 1.05, WEAKEST_STATE);
    let kept = keptBy(threshold);
    while (kept < fewestStates && threshold > WEAKEST_STATE) kept = keptBy((threshold /= 2));
    while (kept > mostStates) {
      kept = keptBy((threshold *= 1.1));
      this.overflowed ||= threshold > floor;
    }
    [this.threshold, this.kept] = [threshold, kept];
  }

  private inAxes(vector: Vector3): Vector3 {
    const { axes } = this.settings;
    return [dot(vector, axes[0]), dot(vector, axes[1]), dot(vector, axes[2])];
  }

  private rowOf(state: number): number {
    return this.rows + state * this.rowBytes;
  }
}
