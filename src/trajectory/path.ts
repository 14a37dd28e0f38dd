import { waveformOf, type ModuleShot } from '../interpreter/fields.js';
import { gradientMatrix } from '../physics/gradients.js';
import { apply, ZERO, type Matrix3, type Vector3 } from '../math/vector.js';
import type { Waveform } from '../scan/model.js';
import { K_PER_SAMPLE, pathOf } from '../physics/moments.js';
import type { SampleRange } from '../physics/pulses.js';

/** One row's way through k-space, by waveform sample. */
export class Path {
  /** k in cycles/mm at a place: the middle of sample i is i + ½. */
  readonly at: (place: number) => Vector3;
  private readonly waveform: Waveform;
  private readonly matrix: Matrix3;

  constructor(
    shot: ModuleShot,
    readonly startK: Vector3,
    /** The samples that are acquired. */
    readonly window: SampleRange = {
      first: shot.core.windowFirst,
      end: shot.core.windowFirst + shot.core.windowSamples,
    },
  ) {
    this.at = pathOf(shot, startK);
    this.waveform = waveformOf(shot);
    this.matrix = gradientMatrix(shot).map((element) => element * K_PER_SAMPLE);
  }

  /** How far sample i moves k: its gradient. */
  step(i: number): Vector3 {
    const { gx, gy, gz } = this.waveform;
    return i >= 0 && i < gx.length ? apply(this.matrix, [gx[i], gy[i], gz[i]]) : ZERO;
  }

  /** The unbroken runs of samples in a span that pass a test. */
  runs(holds: (sample: number) => boolean, { first, end }: SampleRange = this.window): SampleRange[] {
    const runs: SampleRange[] = [];
    for (let i = first; i < end; i++) {
      if (!holds(i)) continue;
      const last = runs.at(-1);
      if (last?.end === i) last.end++;
      else runs.push({ first: i, end: i + 1 });
    }
    return runs;
  }

  /** Widens a span, inside the window, for as long as the samples pass a test. */
  widen({ first, end }: SampleRange, holds: (sample: number) => boolean): SampleRange {
    while (first > this.window.first && holds(first - 1)) first--;
    while (end < this.window.end && holds(end)) end++;
    return { first, end };
  }
}

export const samplesOf = ({ first, end }: SampleRange): number[] =>
  Array.from({ length: Math.max(end - first, 0) }, (_, i) => first + i);
