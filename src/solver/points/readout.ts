// The readout of point spins. With its centre's phase divided out, a small cell's signal changes slowly, so a few
// samples (nodes) fix all the others. Spins are summed only at the nodes of the smallest cells; each cell's signal is
// then interpolated to its parent's nodes and added there, up to the samples themselves. It holds for any trajectory.
import type { Vector3 } from '../../interpreter/startseq.js';
import { COMPLEX_BYTES, NODES_BYTES, STRETCH_SAMPLES } from '../layout.js';
import type { Machine } from '../machine.js';
import { quadsFor } from '../quads.js';
import type { ReadoutStep } from '../timeline.js';
import { plus } from '../vector.js';
import type { Stretch } from './stages.js';
import type { Cell, Point4 } from './tree.js';

/** A piece of the phantom in a machine's memory. */
export interface StoredPiece {
  quads: number;
  quadCount: number;
  /** pd × sensitivity, for one coil after another. */
  sensitivities: number;
  cells: Cell[];
}

interface StoredStage {
  nodes: number;
  nodeQuads: number;
  matrix: number;
}

/** A stretch of one readout in a machine's memory. */
export interface StoredStretch extends Omit<Stretch, 'stages'> {
  /** The samples themselves, then each level. */
  stages: StoredStage[];
  /** From the end of the last pulse to the stretch's first sample. */
  k: Vector3;
  us: number;
  longestUs: number;
}

const ORIGIN: Point4 = [0, 0, 0, 0];

function storeNodes(
  machine: Machine,
  { shape, weights }: ReadoutStep,
  first: number,
  count: number,
  nodes?: number[],
): number {
  const address = machine.allocate(quadsFor(count) * NODES_BYTES);
  const { f64 } = machine;
  const indexOf = (n: number): number => address / 8 + (n >> 2) * 16 + (n & 3);
  for (let n = 0; n < count; n++) f64[indexOf(n) + 12] = (nodes ? nodes[n] : n) * shape.dwellUs;
  shape.curves.forEach((curve, c) => {
    const [x, y, z] = weights[c];
    for (let n = 0; n < count; n++) {
      const area = curve[first + (nodes ? nodes[n] : n)] - curve[first];
      const at = indexOf(n);
      f64[at] += x * area;
      f64[at + 4] += y * area;
      f64[at + 8] += z * area;
    }
  });
  return address;
}

/** `matrixAt` gives the address of a stage's matrix, which all readouts of a shape share. */
export function storeStretch(
  machine: Machine,
  step: ReadoutStep,
  stretch: Stretch,
  matrixAt: (matrix: Float32Array) => number,
): StoredStretch {
  const { first, samples } = stretch;
  const { shape, weights, gap } = step;
  const stages = [
    { nodes: storeNodes(machine, step, first, samples), nodeQuads: quadsFor(samples), matrix: 0 },
  ];
  for (const { nodes, matrix } of stretch.stages) {
    if (!matrix) stages.push({ ...stages[stages.length - 1], matrix: 0 });
    else
      stages.push({
        nodes: storeNodes(machine, step, first, nodes.length, nodes),
        nodeQuads: quadsFor(nodes.length),
        matrix: matrixAt(matrix),
      });
  }
  const k = shape.curves.reduce((sum, curve, c) => plus(sum, weights[c], curve[first]), gap.k);
  return { ...stretch, stages, k, us: gap.us + first * shape.dwellUs, longestUs: samples * shape.dwellUs };
}

export class Readout {
  /** Each spin's magnetisation and its signal in each coil, at a stretch's first sample. */
  private readonly transverse: number;
  private readonly weights: number;
  /** One cell's signal for the root and for each level. */
  private readonly signals: number[];

  constructor(
    private readonly machine: Machine,
    private readonly coils: number,
    mostQuads: number,
    levels: number,
  ) {
    this.transverse = machine.allocate(mostQuads * COMPLEX_BYTES);
    this.weights = machine.allocate(coils * mostQuads * COMPLEX_BYTES);
    this.signals = Array.from({ length: levels + 1 }, () =>
      machine.allocate(coils * quadsFor(STRETCH_SAMPLES) * COMPLEX_BYTES),
    );
  }

  /** Adds a piece's signal to the sums of a window of `windowSamples` samples. */
  add(piece: StoredPiece, stretch: StoredStretch, sums: number, windowSamples: number): void {
    const { kernels } = this.machine;
    const { quads, quadCount } = piece;
    const { k, us, first, samples } = stretch;
    kernels.precess(quads, quadCount, this.transverse, k[0], k[1], k[2], us, 0);
    for (
      let offset = 0;
      offset < this.coils * quadCount * COMPLEX_BYTES;
      offset += quadCount * COMPLEX_BYTES
    ) {
      kernels.multiply(this.transverse, piece.sensitivities + offset, this.weights + offset, quadCount);
    }
    this.sumCells(piece, stretch, piece.cells, ORIGIN, 0);
    kernels.addToWindow(this.signals[0], samples, this.coils, sums + 16 * first, 16 * windowSamples);
  }

  /** Leaves the signal of some cells, about their parent's centre, in `signals[depth]`. */
  private sumCells(
    piece: StoredPiece,
    stretch: StoredStretch,
    cells: Cell[],
    about: Point4,
    depth: number,
  ): void {
    const {
      machine: { kernels },
      coils,
      signals,
    } = this;
    const parent = stretch.stages[depth];
    const { nodes, nodeQuads, matrix } = stretch.stages[depth + 1];
    const signal = signals[depth + 1];
    kernels.clear(signals[depth], parent.nodeQuads * coils);
    for (const { centre, first, end, children } of cells) {
      if (depth + 2 < stretch.stages.length) {
        this.sumCells(piece, stretch, children, centre, depth + 1);
      } else {
        // prettier-ignore
        kernels.sumSpins(
          piece.quads, first, end - first, centre[0], centre[1], centre[2], centre[3] * 1e-6,
          this.weights, piece.quadCount * COMPLEX_BYTES, coils, nodes, nodeQuads, stretch.longestUs, +stretch.wide, signal,
        );
      }
      // prettier-ignore
      kernels.addToParent(
        signal, nodeQuads, matrix, centre[0] - about[0], centre[1] - about[1], centre[2] - about[2], (centre[3] - about[3]) * 1e-6,
        parent.nodes, parent.nodeQuads, coils, signals[depth],
      );
    }
  }
}
