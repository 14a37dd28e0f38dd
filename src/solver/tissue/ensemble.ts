// The classes of a unit in a machine's memory, and what each pulse does to them.
import { MAP_BYTES, MIXER_BYTES, QUAD_BYTES } from '../simd/layout.js';
import type { Machine } from '../simd/machine.js';
import { MapSlots } from '../simd/map-slots.js';
import {
  complexIndex,
  integratePulse,
  mapIndex,
  quadsFor,
  setLane,
  storePulse,
  strongestTip,
} from '../simd/quads.js';
import type { PulseStep } from '../timeline.js';
import type { Classes } from './classes.js';
import type { PulseSpread } from './pulse-spread.js';
import type { Setting } from './setting.js';

/** A pulse, with its centre, and its number among the distinct pulses of its batch. */
export interface CentredPulse extends PulseStep, Pick<PulseSpread, 'before' | 'after'> {
  number: number;
}

const MAP_CACHE_BYTES = 64e6;

/**
 * The last quad holds probes: twins of four typical classes, in which the graph drops more states than in the rest.
 * How far they stray from their twins measures what dropping states costs.
 */
export class Ensemble {
  readonly count: number;
  readonly quads: number;
  readonly quadCount: number;
  readonly mixers: number;
  /** The most that any pulse has tipped a class, over the most that it could. */
  excitation = 0;
  private readonly maps: number;
  private readonly slots: MapSlots;
  private readonly twins: number[];

  /** `uses` counts each pulse of the batch. */
  constructor(
    private readonly machine: Machine,
    private readonly setting: Setting,
    { values, amounts }: Classes,
    uses: number[],
  ) {
    this.count = values.length;
    this.quadCount = quadsFor(values.length) + 1;
    const slotCount = Math.min(
      Math.max(Math.floor(MAP_CACHE_BYTES / (this.quadCount * MAP_BYTES)), 4),
      uses.length + 1,
    );
    this.slots = new MapSlots(uses, slotCount);
    this.quads = machine.allocate(this.quadCount * QUAD_BYTES);
    this.mixers = machine.reserve(this.quadCount * MIXER_BYTES);
    this.maps = machine.reserve(slotCount * this.quadCount * MAP_BYTES);
    values.forEach((value, lane) => setLane(machine, this.quads, lane, value));
    this.twins = this.typicalClasses(amounts);
    this.twins.forEach((twin, i) => setLane(machine, this.quads, 4 * (this.quadCount - 1) + i, values[twin]));
  }

  private integrate(samples: Float32Array, maps: number): void {
    const { machine } = this;
    const { top } = machine;
    const pulse = storePulse(machine, samples);
    integratePulse(machine, this.quads, this.quadCount, maps, pulse);
    this.excitation = Math.max(this.excitation, strongestTip(machine, maps, this.count, pulse.flipRad));
    machine.top = top;
  }

  /** Four classes spread evenly over the tissue that the pulses tip. */
  private typicalClasses(amounts: number[]): number[] {
    const signals = amounts.map(() => 0);
    for (const samples of this.setting.samplePulses) {
      this.integrate(samples, this.maps);
      const tipOf = (lane: number, row: number): number =>
        this.machine.f32[mapIndex(this.maps, lane, row, 2)];
      amounts.forEach(
        (amount, lane) => (signals[lane] += amount * (tipOf(lane, 0) ** 2 + tipOf(lane, 1) ** 2)),
      );
    }
    const total = signals.reduce((sum, signal) => sum + signal);
    return [1, 3, 5, 7].map((eighths) => {
      let sum = 0;
      return Math.max(
        signals.findIndex((signal) => (sum += signal) >= (total * eighths) / 8),
        0,
      );
    });
  }

  /** Fills the mixers for a pulse and the gap before it. */
  prepare({ number, samples, gap, phaseRad, before, after }: CentredPulse): void {
    const { machine, quads, quadCount } = this;
    const { slot, integrate } = this.slots.take(number);
    const maps = this.maps + slot * quadCount * MAP_BYTES;
    if (integrate) this.integrate(samples(), maps);
    // The graph's dephasing time covers a class's departure from the mean off-resonance, and the mixers the mean.
    const mean = this.setting.material.dfHz.mean * 1e-6;
    const turns = phaseRad / (2 * Math.PI);
    // prettier-ignore
    machine.kernels.prepareMixers(
      quads, quadCount, maps, this.mixers, gap.us,
      before.k[0], before.k[1], before.k[2], before.us, -mean * (before.us + gap.us) - turns,
      after.k[0], after.k[1], after.k[2], after.us, turns - mean * after.us,
    );
  }

  /** The power of the probes' twins in a row, and that of the probes' departure from them. */
  probe(row: number): { power: number; errorPower: number } {
    const { f32 } = this.machine;
    let power = 0;
    let errorPower = 0;
    for (let i = 0; i < 4; i++) {
      const twin = complexIndex(row, this.twins[i]);
      const probe = complexIndex(row, 4 * (this.quadCount - 1) + i);
      power += (f32[twin] ** 2 + f32[twin + 4] ** 2) / 4;
      errorPower += ((f32[probe] - f32[twin]) ** 2 + (f32[probe + 4] - f32[twin + 4]) ** 2) / 4;
    }
    return { power, errorPower };
  }
}
