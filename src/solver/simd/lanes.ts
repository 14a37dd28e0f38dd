import type { Vector3 } from '../../math/vector.js';
import { RASTER_US } from '../../scan/constants.js';
import * as layout from './layout.js';
import type { WasmInstance } from './instance.js';

export const vectorsFor = (lanes: number): number => Math.ceil(lanes / 4);

/** Faster relaxation is over within any sample, and would overflow float32. */
const FASTEST_PER_US = 1e3;

export const ratePerUs = (timeMs: number): number => Math.min(1e-3 / timeMs, FASTEST_PER_US);

export interface LaneValues {
  positionMm: Vector3;
  dfHz: number;
  r1PerUs: number;
  r2PerUs: number;
  b1: number;
  adcMm2PerUs?: number;
}

/** Puts a spin at equilibrium into one lane of the vectors at an address. */
export function setLane(
  { f32, f64 }: WasmInstance,
  laneData: number,
  lane: number,
  values: LaneValues,
): void {
  const vector = laneData + (lane >> 2) * layout.LANES_BYTES;
  const wide = (vector >>> 3) + (lane & 3);
  const narrow = (vector >>> 2) + (lane & 3);
  f64[wide + layout.LANE_X / 8] = values.positionMm[0];
  f64[wide + layout.LANE_Y / 8] = values.positionMm[1];
  f64[wide + layout.LANE_Z / 8] = values.positionMm[2];
  f64[wide + layout.LANE_DF / 8] = values.dfHz * 1e-6;
  f32[narrow + layout.LANE_R1 / 4] = values.r1PerUs;
  f32[narrow + layout.LANE_R2 / 4] = values.r2PerUs;
  f32[narrow + layout.LANE_B1 / 4] = values.b1;
  f32[narrow + layout.LANE_MZ / 4] = 1;
  f32[narrow + layout.LANE_ADC / 4] = values.adcMm2PerUs ?? 0;
}

/** The float32 index of a lane's real part in complex vectors at an address. Its imaginary part is 4 further on. */
export const complexIndex = (address: number, lane: number): number =>
  (address >>> 2) + (lane >> 2) * 8 + (lane & 3);

/** RF samples that lie in the kernels' memory. */
export interface StoredPulse {
  address: number;
  count: number;
  /** ∫2πγ|B1| dt: the most that it can turn a spin. */
  flipBoundRad: number;
}

export function flipBoundOf(samples: Float32Array): number {
  let turns = 0;
  for (let at = 0; at < samples.length; at += layout.RF_SAMPLE_BYTES / 4)
    turns += Math.sqrt(samples[at] ** 2 + samples[at + 1] ** 2);
  return 2 * Math.PI * turns;
}

export function storePulse(wasm: WasmInstance, samples: Float32Array): StoredPulse {
  return {
    address: wasm.store(samples),
    count: samples.byteLength / layout.RF_SAMPLE_BYTES,
    flipBoundRad: flipBoundOf(samples),
  };
}

/** Short calls let V8 switch to its optimised code early. */
const VECTORS_PER_CALL = 32;

/** Further terms of the field: each vector's values, `vectorBytes` apart, and each sample's steps. See kernels/terms.ts. */
const NO_TERMS = { terms: 0, vectorBytes: 0, steps: 0, termsEach: 0 };

/** Fills `maps` with what a pulse does to each lane. */
export function integratePulse(
  wasm: WasmInstance,
  laneData: number,
  vectorCount: number,
  maps: number,
  { address, count }: StoredPulse,
  { terms, vectorBytes, steps, termsEach } = NO_TERMS,
): void {
  for (let done = 0; done < vectorCount; done += VECTORS_PER_CALL) {
    // prettier-ignore
    wasm.kernels.integratePulse({
      laneData: laneData + done * layout.LANES_BYTES, vectorCount: Math.min(VECTORS_PER_CALL, vectorCount - done),
      maps: maps + done * layout.MAP_BYTES, samples: address, count, stepUs: RASTER_US,
      terms: terms + done * vectorBytes, vectorBytes, steps, termsEach,
    });
  }
}

/** The float32 index of one element of a lane's map: what `column` (x, y, z, offset) gives to `row` (x, y, z). */
export const mapIndex = (maps: number, lane: number, row: number, column: number): number =>
  ((maps + (lane >> 2) * layout.MAP_BYTES) >>> 2) + 12 * column + 4 * row + (lane & 3);

/** The most transverse magnetisation that the maps make from Mz, over the most that a pulse of `flipBoundRad` could. */
export function strongestTip(
  { f32 }: WasmInstance,
  maps: number,
  lanes: number,
  flipBoundRad: number,
): number {
  let most = 0;
  for (let lane = 0; lane < lanes; lane++) {
    most = Math.max(most, f32[mapIndex(maps, lane, 0, 2)] ** 2 + f32[mapIndex(maps, lane, 1, 2)] ** 2);
  }
  return most > 0 ? Math.sqrt(most) / Math.min(flipBoundRad, 1) : 0;
}
