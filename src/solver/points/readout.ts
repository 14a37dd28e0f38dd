// The readout of point spins. With its centre's phase divided out, a small cell's signal changes slowly, so a few
// samples (nodes) fix all the others. Spins are summed only at the nodes of the smallest cells; each cell's signal is
// then interpolated to its parent's nodes and added there, up to the samples themselves. It holds for any trajectory.
import type { Vector3 } from '../../math/vector.js';
import { COMPLEX_BYTES, NODES_BYTES, STRETCH_SAMPLES } from '../simd/layout.js';
import type { WasmInstance } from '../simd/instance.js';
import { vectorsFor } from '../simd/lanes.js';
import { kAt, type ReadoutStep } from '../steps.js';
import type { Stretch } from './stages.js';

/** A piece of the phantom in the kernels' memory. */
export interface StoredPiece {
  laneData: number;
  vectorCount: number;
  /** pd × sensitivity, for one coil after another. */
  sensitivities: number;
  cells: number;
  cellCount: number;
}

/** A stretch of one readout in the kernels' memory. */
export interface StoredStretch extends Omit<Stretch, 'stages'> {
  /** The samples themselves, then each level. */
  stages: number;
  stageCount: number;
  /** From the end of the last pulse to the stretch's first sample. */
  k: Vector3;
  us: number;
  longestUs: number;
}

function storeNodes(
  wasm: WasmInstance,
  { shape, weights }: ReadoutStep,
  first: number,
  count: number,
  nodes?: number[],
): number {
  const address = wasm.allocate(vectorsFor(count) * NODES_BYTES);
  const { f64 } = wasm;
  for (let n = 0; n < count; n++) {
    const sample = nodes ? nodes[n] : n;
    const at = (address >>> 3) + (n >> 2) * 16 + (n & 3);
    for (let c = 0; c < shape.curves.length; c++) {
      const area = shape.curves[c][first + sample] - shape.curves[c][first];
      for (let axis = 0; axis < 3; axis++) f64[at + 4 * axis] += weights[c][axis] * area;
    }
    f64[at + 12] = sample * shape.dwellUs;
  }
  return address;
}

/** `matrixAt` gives the address of a stage's matrix, which all readouts of a shape share. */
export function storeStretch(
  wasm: WasmInstance,
  step: ReadoutStep,
  stretch: Stretch,
  matrixAt: (matrix: Float32Array) => number,
): StoredStretch {
  const { first, samples } = stretch;
  const { shape, gap } = step;
  const stages = [[storeNodes(wasm, step, first, samples), vectorsFor(samples), 0, 0]];
  for (const { nodes, shared, matrix } of stretch.stages) {
    const address =
      matrix.length === 0 ? stages[stages.length - 1][0] : storeNodes(wasm, step, first, nodes.length, nodes);
    stages.push([address, vectorsFor(nodes.length), vectorsFor(shared), matrixAt(matrix)]);
  }
  const k = kAt(step, first, gap.k);
  return {
    ...stretch,
    stages: wasm.store(Int32Array.from(stages.flat())),
    stageCount: stages.length,
    k,
    us: gap.us + first * shape.dwellUs,
    longestUs: samples * shape.dwellUs,
  };
}

export class TreeReadout {
  /** Each spin's magnetisation and its signal in each coil, at a stretch's first sample. */
  private readonly transverse: number;
  private readonly weights: number;
  /** One cell's signal for the root and for each level. */
  private readonly signals: number;
  private readonly signalBytes: number;

  constructor(
    private readonly wasm: WasmInstance,
    private readonly coils: number,
    mostVectors: number,
    levels: number,
  ) {
    this.transverse = wasm.allocate(mostVectors * COMPLEX_BYTES);
    this.weights = wasm.allocate(coils * mostVectors * COMPLEX_BYTES);
    this.signalBytes = coils * vectorsFor(STRETCH_SAMPLES) * COMPLEX_BYTES;
    this.signals = wasm.allocate((levels + 1) * this.signalBytes);
  }

  /** Adds a piece's signal to the sums of a window of `windowSamples` samples. */
  add(piece: StoredPiece, stretch: StoredStretch, sums: number, windowSamples: number): void {
    const { kernels } = this.wasm;
    const { laneData, vectorCount } = piece;
    const { k, us, first, samples } = stretch;
    kernels.precess({
      laneData,
      vectorCount,
      out: this.transverse,
      kx: k[0],
      ky: k[1],
      kz: k[2],
      us,
      turns: 0,
    });
    for (
      let offset = 0;
      offset < this.coils * vectorCount * COMPLEX_BYTES;
      offset += vectorCount * COMPLEX_BYTES
    ) {
      kernels.multiply(this.transverse, piece.sensitivities + offset, this.weights + offset, vectorCount);
    }
    // prettier-ignore
    kernels.sumCells({
      spins: laneData, spinWeights: this.weights, bytesPerCoil: vectorCount * COMPLEX_BYTES, coilCount: this.coils,
      cells: piece.cells, cellCount: piece.cellCount, stages: stretch.stages, stageCount: stretch.stageCount,
      durationUs: stretch.longestUs, inFloat64: +stretch.wide, signals: this.signals, bytesPerSignal: this.signalBytes,
    });
    kernels.addToWindow(this.signals, samples, this.coils, sums + 16 * first, 16 * windowSamples);
  }
}
