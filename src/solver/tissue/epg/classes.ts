// A class is one place in a slice with one set of tissue values, and takes one SIMD lane. This file holds a phase
// graph's classes, and what each pulse does to them: a Bloch simulation, where the classic graph has a hard rotation.
import { COMPLEX_BYTES, MAP_BYTES, MIXER_BYTES } from '../../simd/layout.js';
import type { WasmInstance } from '../../simd/instance.js';
import { MapSlots } from '../../simd/map-slots.js';
import { vectorsFor, type LaneValues } from '../../simd/lanes.js';
import { FEWEST_MAP_SLOTS, MAP_CACHE_BYTES } from '../../thresholds.js';
import { PulseMapper, storeLanes } from './pulse-maps.js';
import type { CentredPulse } from './pulses.js';

/** A state on its way into a window. */
export interface Emission {
  row: number;
  gain: number;
  /** The time over which T2 acts, and the diffusion weighting in µs/mm². */
  us: number;
  b: number;
  /** Its phase at the first position, and from each to the next. */
  turns?: number;
  turnsPerPosition?: number;
}

export class Classes {
  readonly count: number;
  readonly laneData: number;
  readonly vectorCount: number;
  readonly mixers: number;
  readonly mapper: PulseMapper;
  private readonly phases: number;
  private maps = 0;
  private slots = new MapSlots([], 0);

  /** Each run of `positionVectors` vectors holds the positions of one set of tissue values. */
  constructor(
    private readonly wasm: WasmInstance,
    lanes: LaneValues[],
    readonly positionVectors = 1,
  ) {
    this.count = lanes.length;
    this.vectorCount = vectorsFor(lanes.length);
    this.laneData = storeLanes(wasm, lanes);
    this.mixers = wasm.reserve(this.vectorCount * MIXER_BYTES);
    this.phases = wasm.reserve(positionVectors * COMPLEX_BYTES);
    this.mapper = new PulseMapper(wasm, lanes);
  }

  /** Makes room for the maps of a batch's pulses. `uses` counts each. */
  expect(uses: number[]): void {
    const fitting = Math.max(Math.floor(MAP_CACHE_BYTES / (this.vectorCount * MAP_BYTES)), FEWEST_MAP_SLOTS);
    const slotCount = Math.min(fitting, uses.filter((count) => count > 1).length + 1);
    this.slots = new MapSlots(uses, slotCount);
    this.maps = this.wasm.reserve(slotCount * this.vectorCount * MAP_BYTES);
  }

  /**
   * Fills the mixers for a pulse and the gap before it. They take the mean off-resonance too; a class's departure
   * from it is left to the graph's time of dephasing.
   */
  prepare({ number, samples, gap, phaseRad, before, after }: CentredPulse, meanDfHz: number): void {
    const { wasm, laneData, vectorCount, mixers } = this;
    const { slot, integrate } = this.slots.take(number);
    const maps = this.maps + slot * vectorCount * MAP_BYTES;
    if (integrate) this.mapper.fill(maps, samples());
    const [mean, turns] = [meanDfHz * 1e-6, phaseRad / (2 * Math.PI)];
    // prettier-ignore
    wasm.kernels.prepareMixers({
      laneData, vectorCount, maps, mixers, gapUs: gap.us,
      inX: before.k[0], inY: before.k[1], inZ: before.k[2], inUs: before.us, inTurns: -mean * (before.us + gap.us) - turns,
      outX: after.k[0], outY: after.k[1], outZ: after.k[2], outUs: after.us, outTurns: turns - mean * after.us,
    });
  }

  addEcho(to: number, { row, gain, us, b, turns = 0, turnsPerPosition = 0 }: Emission): void {
    const { laneData, vectorCount, positionVectors, phases } = this;
    // prettier-ignore
    this.wasm.kernels.addEcho({ to, from: row, laneData, vectorCount, positionVectors, gain, us, b, turns, turnsPerPosition, scratch: phases });
  }
}
