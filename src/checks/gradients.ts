// The peak gradient and slew rate on the physical axes, and the steps at the ends of waveforms.
import type { ModuleShot } from '../interpreter/fields.js';
import type { Program } from '../interpreter/predownload.js';
import type { Matrix3 } from '../interpreter/startseq.js';
import { MT_PER_M_PER_GAUSS_PER_CM, RASTER_US } from '../scan/constants.js';
import type { Waveform } from '../scan/model.js';
import { RowTally, type Findings } from './findings.js';
import { AXES, figure } from './format.js';
import { PEAK_TOLERANCE, PeakSearch } from './peak-search.js';
import { Peak } from './peak.js';
import { perWaveform, type Played } from './played.js';

/** A step of 1 G/cm between two samples, in T/m/s. */
const SLEW_PER_STEP = (MT_PER_M_PER_GAUSS_PER_CM * 1e3) / RASTER_US;
/** Rounding to even integers moves a sample, or a step, by up to this many units; and amplitudes by this share. */
const ROUNDING = { units: 2, share: 2e-4 };

/** Samples on the three logical axes, for the peak of any mix of them. */
class Mixer {
  private readonly search: PeakSearch;
  /** The largest norm of a sample, over each subset of the axes (a bit each). */
  private readonly radii = new Float64Array(8);

  constructor([x, y, z]: Float32Array[]) {
    this.search = new PeakSearch([x, y, z], x.length);
    for (let axes = 1; axes < 8; axes++) {
      let most = 0;
      for (let n = 0; n < x.length; n++) {
        const squares =
          (axes & 1 ? x[n] * x[n] : 0) + (axes & 2 ? y[n] * y[n] : 0) + (axes & 4 ? z[n] * z[n] : 0);
        if (squares > most) most = squares;
      }
      this.radii[axes] = Math.sqrt(most);
    }
  }

  /** As `PeakSearch.peak`. */
  peak(mix: Float64Array, threshold: number, record: number): number {
    const x = mix[0];
    const y = mix[1];
    const z = mix[2];
    const axes = (x === 0 ? 0 : 1) | (y === 0 ? 0 : 2) | (z === 0 ? 0 : 4);
    const bound = Math.sqrt(x * x + y * y + z * z) * this.radii[axes];
    const oneAxis = (axes & (axes - 1)) === 0;
    if (oneAxis) return bound;
    if (bound <= Math.min(threshold, record) * (1 + PEAK_TOLERANCE)) return 0;
    return this.search.peak(mix, threshold, record);
  }
}

interface Shape {
  gradient: Mixer;
  steps: Mixer;
  first: Float64Array;
  last: Float64Array;
}

function shapeOf({ gx, gy, gz }: Waveform): Shape {
  const axes = [gx, gy, gz].map((samples) => new Float32Array(samples));
  return {
    gradient: new Mixer(axes),
    steps: new Mixer(axes.map((samples) => samples.subarray(1).map((value, n) => value - samples[n]))),
    first: Float64Array.from(axes, (samples) => samples[0] ?? 0),
    last: Float64Array.from(axes, (samples) => samples.at(-1) ?? 0),
  };
}

/** One limit on the three axes, in G/cm. */
class Limit {
  readonly peaks = AXES.map(() => new Peak());
  readonly over = new RowTally();

  constructor(readonly most: number) {}

  offer(axis: number, value: number, threshold: number, row: number): void {
    this.peaks[axis].offer(value, row);
    if (value > threshold) this.over.add(row);
  }
}

/** A module's steps from or to zero, in G/cm. */
interface LooseEnds {
  rows: RowTally;
  worst: number;
  where: string;
  tooSteep: boolean;
}

export class GradientWatch {
  private readonly gradient: Limit;
  private readonly slew: Limit;
  private readonly looseEnds = new Map<string, LooseEnds>();
  private readonly shapeOf = perWaveform(shapeOf);
  private readonly mix = new Float64Array(3);
  /** The last row, the gradient that it ended with, and the rounding in that. */
  private last?: Played;
  private readonly held = new Float64Array(3);
  private readonly heldRounding = new Float64Array(3);

  constructor(private readonly program: Program) {
    const { maxGradientMtPerM, maxSlewTPerMPerS } = program.settings.scanner;
    this.gradient = new Limit((maxGradientMtPerM / MT_PER_M_PER_GAUSS_PER_CM) * (1 + ROUNDING.share));
    this.slew = new Limit((maxSlewTPerMPerS / SLEW_PER_STEP) * (1 + ROUNDING.share));
  }

  play(played: Played): void {
    const { gradient, slew, mix, held, heldRounding } = this;
    const { shot, matrix } = played;
    const runsOn = played.startUs === this.last?.endUs;
    if (!runsOn) this.finish();
    const shape = this.shapeOf(shot);
    for (let axis = 0; axis < 3; axis++) {
      for (let i = 0; i < 3; i++) mix[i] = matrix[3 * axis + i];
      const rounding = ROUNDING.units * (Math.abs(mix[0]) + Math.abs(mix[1]) + Math.abs(mix[2]));
      const highest = gradient.most + rounding;
      gradient.offer(axis, shape.gradient.peak(mix, highest, gradient.peaks[axis].value), highest, shot.row);
      const steepest = slew.most + rounding;
      slew.offer(axis, shape.steps.peak(mix, steepest, slew.peaks[axis].value), steepest, shot.row);

      const step = Math.abs(onAxis(matrix, axis, shape.first) - held[axis]);
      slew.offer(axis, step, steepest + heldRounding[axis], shot.row);
      if (!runsOn && step > 0) this.noteLooseEnd(shot, 'starts', axis, step, steepest);
      held[axis] = onAxis(matrix, axis, shape.last);
      heldRounding[axis] = rounding;
    }
    this.last = played;
  }

  /** The gradients fall to zero: in a pause, and after the last row. */
  finish(): void {
    const { slew, held, heldRounding, last } = this;
    for (let axis = 0; last && axis < 3; axis++) {
      const step = Math.abs(held[axis]);
      const steepest = slew.most + heldRounding[axis];
      held[axis] = heldRounding[axis] = 0;
      if (step === 0) continue;
      slew.offer(axis, step, steepest, last.shot.row);
      this.noteLooseEnd(last.shot, 'ends', axis, step, steepest);
    }
  }

  peakGradientMtPerM(): number[] {
    return this.gradient.peaks.map(({ value }) => value * MT_PER_M_PER_GAUSS_PER_CM);
  }

  peakSlewTPerMPerS(): number[] {
    return this.slew.peaks.map(({ value }) => value * SLEW_PER_STEP);
  }

  report(findings: Findings): void {
    const { scan, settings } = this.program;
    const { name, maxGradientMtPerM, maxSlewTPerMPerS } = settings.scanner;
    const worst = ({ peaks }: Limit, scale: number, unit: string): string => {
      const peak = peaks.reduce((a, b) => (b.value > a.value ? b : a));
      return `${figure(peak.value * scale, 4)} ${unit} on ${AXES[peaks.indexOf(peak)]} in ${peak.where(scan.loop)}`;
    };
    findings.addRows(this.gradient.over, () => ({
      rule: 'gradient-limit',
      severity: 'warning',
      message: `the gradient reaches ${worst(this.gradient, MT_PER_M_PER_GAUSS_PER_CM, 'mT/m')}, above the ${maxGradientMtPerM} of the ${name}`,
      remedy: 'design for a lower gradient; a rotation can put up to √2 (in 3D √3) times as much on one axis',
    }));
    findings.addRows(this.slew.over, () => ({
      rule: 'slew-limit',
      severity: 'warning',
      message: `the slew rate reaches ${worst(this.slew, SLEW_PER_STEP, 'T/m/s')}, above the ${maxSlewTPerMPerS} of the ${name}`,
      remedy: 'lengthen the ramps; a rotation can put up to √2 (in 3D √3) times as much on one axis',
    }));
    if (scan.asWritten) return;
    for (const [file, { rows, worst, where, tooSteep }] of this.looseEnds) {
      findings.add({
        rule: 'gradient-ends',
        severity: tooSteep ? 'warning' : 'note',
        message: `${where}, a step of ${figure(worst * SLEW_PER_STEP)} T/m/s that is ${tooSteep ? 'above' : 'within'} the slew limit`,
        remedy: 'ramp each gradient from 0 and back to 0 inside the module',
        file,
        count: rows.count,
      });
    }
  }

  private noteLooseEnd(
    shot: ModuleShot,
    end: 'starts' | 'ends',
    axis: number,
    step: number,
    steepest: number,
  ): void {
    const { file } = shot.core;
    let ends = this.looseEnds.get(file);
    if (!ends)
      this.looseEnds.set(file, (ends = { rows: new RowTally(), worst: 0, where: '', tooSteep: false }));
    ends.rows.add(shot.row);
    ends.tooSteep ||= step > steepest;
    if (step <= ends.worst) return;
    ends.worst = step;
    ends.where = `as row ${shot.row} plays it, the gradient ${end} at ${figure(step * MT_PER_M_PER_GAUSS_PER_CM)} mT/m on ${AXES[axis]}`;
  }
}

const onAxis = (matrix: Matrix3, axis: number, sample: Float64Array): number =>
  matrix[3 * axis] * sample[0] + matrix[3 * axis + 1] * sample[1] + matrix[3 * axis + 2] * sample[2];
