// The peak gradient and slew rate on the physical axes, and the steps at the ends of waveforms.
import { perWaveform, type ModuleShot } from '../../interpreter/fields.js';
import type { Program } from '../../interpreter/predownload.js';
import type { Matrix3 } from '../../math/vector.js';
import { MT_PER_M_PER_GAUSS_PER_CM, RASTER_US } from '../../scan/constants.js';
import type { Waveform } from '../../scan/model.js';
import { RowTally, type RuleFindings } from '../findings.js';
import { AXES, figure } from '../format.js';
import { axesOf, Mixer } from '../peaks/mixer.js';
import { Peak } from '../peaks/peak.js';
import { VectorPeak } from '../peaks/vector-peak.js';
import type { PlacedRow } from '../played.js';

/** A step of 1 G/cm between two samples, in T/m/s. */
const SLEW_PER_STEP = (MT_PER_M_PER_GAUSS_PER_CM * 1e3) / RASTER_US;
/** Rounding to even integers moves a sample, or a step, by up to this many units; and amplitudes by this share. */
const ROUNDING = { units: 2, share: 2e-4 };

interface GradientWaveform {
  gradient: Mixer;
  steps: Mixer;
  lengths: { gradient: VectorPeak; steps: VectorPeak };
  first: Float64Array;
  last: Float64Array;
  /** It starts and ends at zero. */
  closed: boolean;
  /** The matrix of its last row, if that broke no limit. The same again would change nothing. */
  harmless?: Matrix3;
}

/** The steps between samples that an open edge's half raster step may reach. */
const EDGE_STEPS = 3;

function shapeOf({ gx, gy, gz, openEdges = [] }: Waveform): GradientWaveform {
  const axes = [gx, gy, gz].map((samples) => new Float32Array(samples));
  const steps = axes.map((samples) => samples.subarray(1).map((value, n) => value - samples[n]));
  const [first, last] = [0, -1].map((at) => Float64Array.from(axes, (samples) => samples.at(at) ?? 0));
  for (const { axis, sample } of openEdges) {
    steps[axis].fill(0, Math.max(sample - EDGE_STEPS, 0), sample + EDGE_STEPS - 1);
    if (sample < EDGE_STEPS) first[axis] = 0;
    if (sample > gx.length - EDGE_STEPS) last[axis] = 0;
  }
  return {
    gradient: new Mixer(axes),
    steps: new Mixer(steps),
    lengths: { gradient: new VectorPeak(axes), steps: new VectorPeak(steps) },
    first,
    last,
    closed: axes.every((samples) => !samples[0] && !samples.at(-1)),
    harmless: undefined,
  };
}

/** One limit on the three axes, in G/cm. */
class Limit {
  readonly peaks = AXES.map(() => new Peak());
  readonly over = new RowTally();
  /** The largest length of the vector of all three. */
  length = 0;

  constructor(readonly most: number) {}

  scan(mixer: Mixer, { matrix, shot }: PlacedRow, axis: number): void {
    const threshold = this.most + roundingOf(matrix, axis);
    this.offer(axis, mixer.peak(matrix, axis, threshold, this.peaks[axis].value), threshold, shot.row);
  }

  /** A row that stays below this on an axis changes nothing. */
  floor(axis: number): number {
    return Math.min(this.most, this.peaks[axis].value);
  }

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
  /** The last row if it may have left a gradient on, that gradient, and the rounding in it. */
  private last?: PlacedRow;
  private readonly held = new Float64Array(3);
  private readonly heldRounding = new Float64Array(3);
  private endUs = -Infinity;
  /** How much of the steepest step may be rounding. */
  private rounding = 0;

  constructor(private readonly program: Program) {
    const { maxGradientMtPerM, maxSlewTPerMPerS } = program.settings.scanner;
    this.gradient = new Limit((maxGradientMtPerM / MT_PER_M_PER_GAUSS_PER_CM) * (1 + ROUNDING.share));
    this.slew = new Limit((maxSlewTPerMPerS / SLEW_PER_STEP) * (1 + ROUNDING.share));
  }

  play(played: PlacedRow): void {
    if (this.last && played.startUs > this.endUs) this.finish();
    const shape = this.shapeOf(played.shot);
    if (played.matrix !== shape.harmless) this.scan(played, shape);
    if (this.last || !shape.closed) this.join(played, shape);
    this.endUs = played.endUs;
  }

  private scan(played: PlacedRow, shape: GradientWaveform): void {
    const { gradient, slew } = this;
    const { matrix } = played;
    const faults = gradient.over.count + slew.over.count;
    for (let axis = 0; axis < 3; axis++) {
      const x = matrix[3 * axis];
      const y = matrix[3 * axis + 1];
      const z = matrix[3 * axis + 2];
      const size = Math.sqrt(x * x + y * y + z * z);
      const axes = axesOf(x, y, z);
      if (shape.gradient.mayExceed(size, axes, gradient.floor(axis)))
        gradient.scan(shape.gradient, played, axis);
      if (shape.steps.mayExceed(size, axes, slew.floor(axis))) slew.scan(shape.steps, played, axis);
    }
    gradient.length = shape.lengths.gradient.raise(gradient.length, matrix);
    const steepest = shape.lengths.steps.raise(slew.length, matrix);
    if (steepest > slew.length) this.rounding = ROUNDING.units * Math.hypot(...matrix);
    slew.length = steepest;
    shape.harmless = gradient.over.count + slew.over.count === faults ? matrix : undefined;
  }

  /** The gradients fall to zero: in a pause, and after the last row. */
  finish(): void {
    const { slew, held, heldRounding, last } = this;
    slew.length = Math.max(slew.length, Math.sqrt(held[0] ** 2 + held[1] ** 2 + held[2] ** 2));
    for (let axis = 0; last && axis < 3; axis++) {
      const step = Math.abs(held[axis]);
      const steepest = slew.most + heldRounding[axis];
      held[axis] = heldRounding[axis] = 0;
      if (step === 0) continue;
      slew.offer(axis, step, steepest, last.shot.row);
      this.noteLooseEnd(last.shot, 'ends', axis, step, steepest);
    }
    this.last = undefined;
  }

  peakGradientMtPerM(): number[] {
    return this.gradient.peaks.map(({ value }) => value * MT_PER_M_PER_GAUSS_PER_CM);
  }

  peakSlewTPerMPerS(): number[] {
    return this.slew.peaks.map(({ value }) => value * SLEW_PER_STEP);
  }

  /** The most that one axis carries at any prescription. */
  worstOrientation(): { gradientMtPerM: number; slewTPerMPerS: number; withinLimits: boolean } {
    const { gradient, slew } = this;
    return {
      gradientMtPerM: gradient.length * MT_PER_M_PER_GAUSS_PER_CM,
      slewTPerMPerS: slew.length * SLEW_PER_STEP,
      withinLimits: gradient.length <= gradient.most && slew.length <= slew.most + this.rounding,
    };
  }

  report(findings: RuleFindings): void {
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

  /** The step from what the last row left, or from zero, to a row's first sample. */
  private join(played: PlacedRow, { first, last, closed }: GradientWaveform): void {
    const { slew, held, heldRounding } = this;
    const { shot, matrix, startUs } = played;
    let squares = 0;
    for (let axis = 0; axis < 3; axis++) {
      const rounding = roundingOf(matrix, axis);
      const step = Math.abs(onAxis(matrix, axis, first) - held[axis]);
      const steepest = slew.most + rounding + heldRounding[axis];
      squares += step * step;
      slew.offer(axis, step, steepest, shot.row);
      if (step > 0 && startUs > this.endUs) this.noteLooseEnd(shot, 'starts', axis, step, steepest);
      held[axis] = onAxis(matrix, axis, last);
      heldRounding[axis] = closed ? 0 : rounding;
    }
    slew.length = Math.max(slew.length, Math.sqrt(squares));
    this.last = closed ? undefined : played;
  }

  private noteLooseEnd(
    shot: ModuleShot,
    end: 'starts' | 'ends',
    axis: number,
    step: number,
    steepest: number,
  ): void {
    if (this.program.scan.asWritten) return;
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

const roundingOf = (matrix: Matrix3, axis: number): number =>
  ROUNDING.units *
  (Math.abs(matrix[3 * axis]) + Math.abs(matrix[3 * axis + 1]) + Math.abs(matrix[3 * axis + 2]));

const onAxis = (matrix: Matrix3, axis: number, sample: Float64Array): number =>
  matrix[3 * axis] * sample[0] + matrix[3 * axis + 1] * sample[1] + matrix[3 * axis + 2] * sample[2];
