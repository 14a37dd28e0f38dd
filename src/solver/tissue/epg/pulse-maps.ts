// What a pulse does to each class. Classes that differ only along axes on which it has no gradient feel the same, and
// are integrated once: a pulse of two crossed slices then costs a line of classes, and not a plane of them.
import { remembered } from '../../../math/memo.js';
import { AXES } from '../../../math/vector.js';
import { LANES_BYTES, MAP_BYTES } from '../../simd/layout.js';
import type { WasmInstance } from '../../simd/instance.js';
import {
  integratePulse,
  mapIndex,
  setLane,
  storePulse,
  strongestTip,
  vectorsFor,
  type LaneValues,
} from '../../simd/lanes.js';
import { RF_SAMPLE_FLOATS } from '../../steps.js';

/** The lanes that differ, and for each lane which of them it equals. */
interface DistinctLanes {
  distinct: LaneValues[];
  places: Int32Array;
}

function distinctOn(lanes: LaneValues[], axes: number[]): DistinctLanes {
  const distinct: LaneValues[] = [];
  const known = new Map<string, number>();
  const places = Int32Array.from(lanes, (lane) => {
    const key = [
      lane.dfHz,
      lane.r1PerUs,
      lane.r2PerUs,
      lane.b1,
      ...axes.map((axis) => lane.positionMm[axis]),
    ];
    return remembered(known, key.join(), () => distinct.push(lane) - 1);
  });
  return { distinct, places };
}

function hasGradient(samples: Float32Array, axis: number): boolean {
  for (let at = 2 + axis; at < samples.length; at += RF_SAMPLE_FLOATS) if (samples[at] !== 0) return true;
  return false;
}

/** Spare lanes repeat the last, so that they keep no state alive that would else be dropped. */
export function storeLanes(wasm: WasmInstance, lanes: LaneValues[]): number {
  const laneData = wasm.allocate(vectorsFor(lanes.length) * LANES_BYTES);
  for (let lane = 0; lane < 4 * vectorsFor(lanes.length); lane++)
    setLane(wasm, laneData, lane, lanes[Math.min(lane, lanes.length - 1)]);
  return laneData;
}

export class PulseMapper {
  /** The most that any pulse has tipped a class, over the most that it could. */
  excitation = 0;
  /** The RF samples that have been integrated, over all lanes. */
  integrated = 0;
  private readonly byAxes = new Map<string, DistinctLanes>();

  constructor(
    private readonly wasm: WasmInstance,
    private readonly lanes: LaneValues[],
  ) {}

  /** Writes every lane's map. */
  fill(maps: number, samples: Float32Array): void {
    const { wasm, lanes } = this;
    const { top } = wasm;
    const axes = AXES.filter((axis) => hasGradient(samples, axis));
    const { distinct, places } = remembered(this.byAxes, axes.join(), () => distinctOn(lanes, axes));
    const vectorCount = vectorsFor(distinct.length);
    const own = wasm.reserve(vectorCount * MAP_BYTES);
    const pulse = storePulse(wasm, samples);
    integratePulse(wasm, storeLanes(wasm, distinct), vectorCount, own, pulse);
    const { f32 } = wasm;
    for (let lane = 0; lane < 4 * vectorsFor(lanes.length); lane++) {
      const to = mapIndex(maps, lane, 0, 0);
      const from = mapIndex(own, places[Math.min(lane, lanes.length - 1)], 0, 0);
      for (let at = 0; at < MAP_BYTES / 4; at += 4) f32[to + at] = f32[from + at];
    }
    this.excitation = Math.max(this.excitation, strongestTip(wasm, own, distinct.length, pulse.flipBoundRad));
    this.integrated += pulse.count * distinct.length;
    wasm.top = top;
  }
}
