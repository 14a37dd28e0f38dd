// Plays parts of a phantom, each in its own frame, and adds their signals.
import type { ObjectFrame } from '../../../interpreter/imperfections.js';
import { sampleWindows } from '../../../interpreter/windows.js';
import { best, normOf } from '../../../math/lists.js';
import type { TissuePhantom } from '../../../phantom/model.js';
import { inputError } from '../../../scan/diagnostic.js';
import type { SolveReport, WindowSink } from '../../api.js';
import { shareOf } from '../../solver.js';
import { MOST_HELD_VALUES, PARTS_ERROR, PARTS_WORK } from '../../thresholds.js';
import type { CoilPoses } from './coil-poses.js';
import type { TissueRun } from './frame.js';

export interface TissuePart {
  /** Made when it is played, as it is as large as the phantom. */
  phantom(): TissuePhantom;
  frame: ObjectFrame;
  poses?: CoilPoses;
}

export interface PartsSum {
  signal: Float32Array;
  /** From the parts' own estimates, relative to the sum. */
  error: number;
  /** The part that adds most to the error comes first. */
  reports: SolveReport[];
}

export const playPart = (
  { playInFrame, options }: TissueRun,
  { phantom, frame, poses }: TissuePart,
  sink: WindowSink,
): Promise<SolveReport> =>
  playInFrame({ ...frame, coilTimesUs: poses?.timesUs }, phantom(), options, poses?.blending(sink) ?? sink);

export class PartsAdder {
  /** The values of each window. */
  private readonly lengths: number[] = [];
  private readonly length: number;
  /** Where the parts cancel, each must be solved more finely than their sum. */
  private partTolerance: number;
  private done = 0;

  constructor(
    private readonly run: TissueRun,
    private readonly tolerance: number,
  ) {
    for (const { samples } of sampleWindows(run.program, run.options.withAdc))
      this.lengths.push(2 * run.channels * samples);
    this.length = this.lengths.reduce((sum, length) => sum + length, 0);
    this.partTolerance = tolerance;
    if (this.length > MOST_HELD_VALUES) {
      throw inputError(
        'too-large',
        `with a concomitant field or several velocities the signal of tissue is held whole, and its ${this.length / 2} samples are more than ${MOST_HELD_VALUES / 2}`,
        { remedy: 'use fewer coils, or a shorter scan' },
      );
    }
  }

  /** `share` is the part of the remaining progress that it is taken to need. */
  async add(parts: TissuePart[], share: number): Promise<PartsSum> {
    const sum = await this.play(parts, share);
    const allowed = PARTS_ERROR * this.tolerance;
    const stuck = sum.reports.some(({ diagnostics }) =>
      diagnostics.some(({ rule }) => rule === 'not-converged'),
    );
    if (sum.error <= allowed || stuck || this.partTolerance < this.tolerance / 10) return sum;
    this.partTolerance *= Math.max(allowed / sum.error / 2, 0.1);
    return this.play(parts, share);
  }

  /** Hands on each window. A shard keeps its own and silences the rest, so that shards add up to the same bytes. */
  async deliver(signal: Float32Array, sink: WindowSink): Promise<void> {
    const [first, end] = shareOf(this.lengths.length, this.run.options.shard);
    let at = 0;
    for (const [i, length] of this.lengths.entries()) {
      const window = signal.subarray(at, (at += length));
      await sink(i >= first && i < end ? window : window.fill(0));
    }
    this.run.options.onProgress?.(1);
  }

  private async play(parts: TissuePart[], share: number): Promise<PartsSum> {
    const signal = new Float32Array(this.length);
    const step = (share * (1 - this.done)) / parts.length;
    const options = {
      ...this.run.options,
      shard: undefined,
      tolerance: this.partTolerance,
      onProgress: (fraction: number) => this.run.options.onProgress?.(this.done + fraction * step),
    };
    const played: { report: SolveReport; power: number; errorPower: number }[] = [];
    for (const part of parts) {
      let [at, power] = [0, 0];
      const frame = { ...part.frame, workShare: Math.min(PARTS_WORK / parts.length, 1) };
      const report = await playPart({ ...this.run, options }, { ...part, frame }, (samples) => {
        for (let i = 0; i < samples.length; i++) signal[at + i] += samples[i];
        at += samples.length;
        power += normOf(samples) ** 2;
      });
      played.push({ report, power, errorPower: power * (report.estimatedError ?? 0) ** 2 });
      this.done += step;
    }
    const total = (key: 'power' | 'errorPower'): number => played.reduce((sum, one) => sum + one[key], 0);
    const worst = best(played, ({ errorPower }) => errorPower)!;
    return {
      signal,
      // Where the parts add up their errors may too, and where they cancel their errors may not.
      error: Math.sqrt(total('errorPower') / (Math.min(normOf(signal) ** 2, total('power')) || 1)),
      reports: [worst, ...played.filter((one) => one !== worst)].map(({ report }) => report),
    };
  }
}
