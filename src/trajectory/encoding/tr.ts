// The time between excitations of one slice.
import { best } from '../../math/lists.js';
import { dot } from '../../math/vector.js';
import type { PlayedPulse } from '../coherences.js';
import { FORWARD } from '../strokes.js';
import type { Encoding } from './model.js';

const MOST_REMEMBERED = 4096;
const SLICE_STEPS_PER_MM = 20;
/** Intervals that differ by less than this share are a steady train. */
const STEADY = 0.01;

/** How often each time has come, and the least and the most. */
class Intervals {
  private readonly counts = new Map<number, number>();
  private min = Infinity;
  private max = 0;

  add(us: number): void {
    const { counts } = this;
    this.min = Math.min(this.min, us);
    this.max = Math.max(this.max, us);
    if (counts.has(us) || counts.size < MOST_REMEMBERED) counts.set(us, (counts.get(us) ?? 0) + 1);
  }

  summary(): Encoding['trUs'] {
    const usual = best([...this.counts], ([, count]) => count);
    return usual && { min: this.min, max: this.max, usual: usual[0] };
  }
}

interface SliceClock {
  /** Of its last excitation, and of the last that a readout followed. */
  excitedUs: number;
  readUs?: number;
  /** The interval before the last excitation, and whether all since `readUs` were as long. */
  intervalUs?: number;
  steady: boolean;
}

/**
 * A TR runs from one excitation that is read to the next, so it spans the parts of a binomial pulse and the three pulses
 * of a stimulated echo. Evenly spaced pulses in between are dummy shots, each with a TR of its own.
 */
export class TrWatch {
  private readonly clocks = new Map<number, SliceClock>();
  private readonly all = new Intervals();
  private readonly read = new Intervals();
  private unread?: SliceClock;

  excite({ slice, timeUs }: PlayedPulse): void {
    const offsetMm = slice ? slice.offsetMm * Math.sign(dot(slice.normal, FORWARD)) : 0;
    const key = Math.round(offsetMm * SLICE_STEPS_PER_MM) | 0;
    const clock = (this.unread = this.clocks.get(key));
    if (!clock) {
      if (this.clocks.size < MOST_REMEMBERED)
        this.clocks.set(key, (this.unread = { excitedUs: timeUs, steady: true }));
      return;
    }
    const us = Math.round(timeUs - clock.excitedUs);
    const first = clock.excitedUs === clock.readUs;
    clock.steady = first || (clock.steady && Math.abs(us - (clock.intervalUs ?? us)) < STEADY * us);
    clock.excitedUs = timeUs;
    clock.intervalUs = us;
    this.all.add(us);
  }

  /** A readout module plays, whether it acquires or not. */
  readOut(): void {
    const clock = this.unread;
    if (!clock) return;
    this.unread = undefined;
    if (clock.readUs !== undefined)
      this.read.add(clock.steady ? clock.intervalUs! : Math.round(clock.excitedUs - clock.readUs));
    clock.readUs = clock.excitedUs;
  }

  /** Where no slice is read twice, every excitation counts. */
  summary(): Encoding['trUs'] {
    return this.read.summary() ?? this.all.summary();
  }
}
