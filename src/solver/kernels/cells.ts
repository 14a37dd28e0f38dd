// Walks the tree of cells for one stretch of a readout; points/readout.ts explains the method.
import { CELL_BYTES, STAGE_BYTES } from '../simd/layout';
import { addToParent, clear, sumSpins } from './readout';

let laneData: usize = 0;
let weights: usize = 0;
let coilBytes = 0;
let coils = 0;
let lastStage: usize = 0;
let signalBytes = 0;
let longestUs: f32 = 0;
let wide = false;

/** Leaves in `sum` the signal of the cells in [cell, end), about (x, y, z, df), at the nodes of `stage`. */
function sumLevel(cell: usize, end: usize, x: f64, y: f64, z: f64, df: f64, stage: usize, sum: usize): void {
  const below = stage + STAGE_BYTES;
  const nodeVectors = load<i32>(below, 4);
  const signal = sum + signalBytes;
  clear(sum, load<i32>(stage, 4) * coils);
  while (cell < end) {
    const cx = load<f64>(cell);
    const cy = load<f64>(cell, 8);
    const cz = load<f64>(cell, 16);
    const cdf = load<f64>(cell, 24);
    const first = <i32>load<f64>(cell, 32);
    const count = <i32>load<f64>(cell, 40);
    const next = cell + CELL_BYTES * (1 + <i32>load<f64>(cell, 48));
    if (below < lastStage) sumLevel(cell + CELL_BYTES, next, cx, cy, cz, cdf, below, signal);
    // prettier-ignore
    else sumSpins(laneData, first, count, cx, cy, cz, cdf, weights, coilBytes, coils, load<usize>(below), nodeVectors, longestUs, wide, signal);
    // prettier-ignore
    addToParent(signal, nodeVectors, load<i32>(below, 8), load<usize>(below, 12), cx - x, cy - y, cz - z, cdf - df, load<usize>(stage), load<i32>(stage, 4), coils, sum);
    cell = next;
  }
}

/**
 * Leaves the signal of a piece's spins at `signals`, after which each level has as much scratch.
 * `spinWeights` holds each spin's signal at the stretch's start, for one coil after another.
 */
export function sumCells(
  spins: usize,
  spinWeights: usize,
  bytesPerCoil: i32,
  coilCount: i32,
  cells: usize,
  cellCount: i32,
  stages: usize,
  stageCount: i32,
  durationUs: f32,
  inFloat64: bool,
  signals: usize,
  bytesPerSignal: i32,
): void {
  laneData = spins;
  weights = spinWeights;
  coilBytes = bytesPerCoil;
  coils = coilCount;
  lastStage = stages + (stageCount - 1) * STAGE_BYTES;
  signalBytes = bytesPerSignal;
  longestUs = durationUs;
  wide = inFloat64;
  sumLevel(cells, cells + cellCount * CELL_BYTES, 0, 0, 0, 0, stages, signals);
}
