// A block's events in Pulseq's units and sense. Its phases run the other way from ours.
import { waveformOf } from '../interpreter/fields.js';
import type { Receive, Transmit } from '../interpreter/shot.js';
import { peakOf } from '../math/lists.js';
import { remembered } from '../math/memo.js';
import { quaternionOf } from '../math/quaternion.js';
import { AXES, IDENTITY, type Matrix3 } from '../math/vector.js';
import { K_PER_SAMPLE } from '../physics/moments.js';
import type { SampleRange } from '../physics/pulses.js';
import { steppedGain } from '../pulseq/modules/pulses.js';
import { NS_PER_US } from '../pulseq/sequence.js';
import { FULL_SCALE, GAMMA_HZ_PER_GAUSS, RASTER_US } from '../scan/constants.js';
import type { Labels } from '../scan/model.js';
import type { PlayedPulse } from '../trajectory/coherences.js';
import { MATRIX_ROUNDING, undo } from './rotation.js';
import { digits, type EventIds, type ExtensionEntry, type SeqFile } from './seq-file.js';
import type { BlockStretch } from './stretches.js';
import type { TimedBlock } from './timeline.js';

export interface BlockEvents {
  ids: EventIds;
  extensions: ExtensionEntry[];
  /** The same for blocks that differ only in amplitudes, phases and frequencies. */
  form: string;
}

/** A shape in the file, whose largest magnitude is 1. `peak` is that in the module's integers. */
interface StoredShape {
  id: number;
  peak: number;
}

interface StoredGradient extends StoredShape {
  values: Float64Array;
  /** Its event for each amplitude. */
  events: Map<number, number>;
  /** The largest area on its way. */
  reach: number;
}

const HZ_PER_M_PER_GAUSS_PER_CM = 100 * GAMMA_HZ_PER_GAUSS;
/** pge2's converter takes a shape from the event as scaled, so it must not be scaled by 0. */
const ALMOST_OFF_HZ_PER_M = 1e-9;

const turnsWithinOne = (turns: number): number => turns - Math.floor(turns);
const phaseText = (rad: number): number => digits(2 * Math.PI * turnsWithinOne(rad / (2 * Math.PI)));

function useOf(pulse: PlayedPulse | undefined): string {
  if (!pulse) return 'u';
  return (pulse.shape.use ?? (pulse.role === 'off-resonant' ? 'preparation' : pulse.role))[0];
}

export class EventWriter {
  /** The most by which a rotation event misses a row's own matrix, in cycles/mm. */
  readonly missed = { cyclesPerMm: 0, row: 0 };
  private readonly gradients = new Map<Float64Array, StoredGradient>();
  private readonly mixes = new Map<BlockStretch, Map<string, StoredGradient>>();
  private readonly magnitudes = new Map<BlockStretch, StoredShape>();
  private readonly phases = new Map<BlockStretch, Map<number, number>>();
  private readonly labels: Labels = {};
  private turned = { rotation: IDENTITY, quaternion: '' };

  constructor(
    private readonly file: SeqFile,
    private readonly labelsOf: (row: number, daq: Receive) => Labels,
    private readonly forPge2: boolean,
  ) {}

  /**
   * Call it with the blocks in order. What `rotation` leaves of the row's matrix goes into the shapes, but for its
   * elements up to `negligible`.
   */
  eventsOf(block: TimedBlock, rotation: Matrix3, negligible = MATRIX_ROUNDING): BlockEvents {
    const { shot, stretch } = block;
    const left = undo(rotation, shot.rotation);
    const gradients = AXES.map((axis) => this.gradient(block, left, axis, negligible));
    const transmits = shot.rf && (shot.rf.amplitude !== 0 || !this.forPge2);
    const rf = transmits && stretch.rf ? this.pulse(block, stretch.rf, shot.rf!) : undefined;
    const adc = shot.daq && stretch.adc && this.readout(stretch, stretch.adc, shot.daq);
    const extensions = adc ? this.labelChanges(this.labelsOf(shot.row, shot.daq!)) : [];
    if (rotation !== IDENTITY && gradients.some(Boolean)) {
      if (rotation !== this.turned.rotation)
        this.turned = { rotation, quaternion: quaternionOf(rotation).map(digits).join(' ') };
      extensions.push(['ROTATIONS', this.turned.quaternion]);
    }
    const events = [rf, ...gradients, adc];
    return {
      ids: events.map((event) => event?.id ?? 0),
      extensions,
      form: events.map((event) => event?.form).join(),
    };
  }

  private stored(values: Float64Array): StoredGradient {
    return remembered(this.gradients, values, () => {
      const peak = peakOf(values);
      let area = 0;
      const reach = peakOf(values.map((value) => (area += value)));
      const id = this.file.shapeOf(values.map((value) => value / (peak || 1)));
      return { id, peak, values, reach, events: new Map() };
    });
  }

  private gradient(
    { shot, stretch }: TimedBlock,
    left: Matrix3,
    axis: number,
    negligible: number,
  ): WrittenEvent | undefined {
    const gaussPerCm = shot.core.gMaxGaussPerCm / FULL_SCALE;
    const terms: { from: number; weight: number }[] = [];
    let missed = 0;
    stretch.gradients.forEach((values, from) => {
      const weight = left[3 * axis + from] * shot.amplitudes[from] * gaussPerCm;
      if (!values || weight === 0) return;
      if (from === axis || Math.abs(left[3 * axis + from]) > negligible) terms.push({ from, weight });
      else missed += Math.abs(weight) * this.stored(values).reach * K_PER_SAMPLE;
    });
    if (missed > this.missed.cyclesPerMm) Object.assign(this.missed, { cyclesPerMm: missed, row: shot.row });

    const [{ from, weight } = { from: axis, weight: 0 }] = terms;
    const own = stretch.gradients[from];
    if (!own) return undefined;
    const mix = (): StoredGradient => {
      const at = (i: number): number =>
        terms.reduce((sum, term) => sum + (term.weight / weight) * stretch.gradients[term.from]![i], 0);
      return this.stored(own.map((_, i) => at(i)));
    };
    const shape =
      terms.length < 2
        ? this.stored(own)
        : remembered(
            remembered(this.mixes, stretch, () => new Map()),
            terms.map((term) => `${term.from} ${digits(term.weight / weight)}`).join(),
            mix,
          );
    const id = remembered(shape.events, weight, () => {
      const { values, peak } = shape;
      const hzPerM = weight * peak * HZ_PER_M_PER_GAUSS_PER_CM || (this.forPge2 ? ALMOST_OFF_HZ_PER_M : 0);
      // Level edges say that each sample holds for its 4 µs, as it does on the scanner.
      const edges = [values[0], values[values.length - 1]].map((value) => (hzPerM * value) / (peak || 1));
      return this.file.gradients.idOf(`${[hzPerM, ...edges].map(digits).join(' ')} ${shape.id} 0 0`);
    });
    return { id, form: shape.id };
  }

  private pulse({ shot, stretch, pulse }: TimedBlock, range: SampleRange, rf: Transmit): WrittenEvent {
    const { core } = shot;
    const { first, end } = range;
    const { rho, theta } = waveformOf(shot);
    const samples = (of: (i: number) => number): Float64Array =>
      Float64Array.from({ length: end - first }, (_, i) =>
        first + i >= core.windowFirst && first + i < core.windowFirst + core.windowSamples
          ? of(first + i)
          : 0,
      );
    const magnitude = remembered(this.magnitudes, stretch, () => {
      const sizes = samples((i) => Math.abs(rho[0][i]));
      const peak = peakOf(sizes);
      return { id: this.file.shapeOf(sizes.map((size) => size / peak)), peak };
    });
    const turnsAt = (i: number): number =>
      turnsWithinOne((rho[0][i] < 0 ? 0.5 : 0) - (rf.thetaAmplitude * theta[0][i]) / (2 * FULL_SCALE));
    const phaseId = remembered(
      remembered(this.phases, stretch, () => new Map()),
      rf.thetaAmplitude,
      () => this.file.shapeOf(samples(turnsAt)),
    );

    const gauss = (Math.abs(rf.amplitude) * magnitude.peak * core.b1MaxGauss) / FULL_SCALE;
    // Pulseq's offset turns the phase smoothly, where ours does so in steps, which tips a little less.
    const hz = digits(gauss * GAMMA_HZ_PER_GAUSS * steppedGain(rf.frequencyHz));
    const sinceWindowS = (first - core.windowFirst) * RASTER_US * 1e-6;
    const phaseRad =
      2 * Math.PI * rf.frequencyHz * sinceWindowS - rf.phaseRad + (rf.amplitude < 0 ? Math.PI : 0);
    const centreUs = digits(((pulse?.shape.centre ?? (first + end) / 2) - first) * RASTER_US);
    const delayUs = (first - stretch.first) * RASTER_US;
    const shapes = `${magnitude.id} ${phaseId} 0 ${centreUs} ${delayUs}`;
    const entry = `${hz} ${shapes} 0 0 ${digits(rf.frequencyHz)} ${phaseText(phaseRad)} ${useOf(pulse)}`;
    return { id: this.file.rf.idOf(entry), form: shapes };
  }

  private readout(stretch: BlockStretch, { first, end }: SampleRange, daq: Receive): WrittenEvent {
    const form = `${end - first} ${RASTER_US * NS_PER_US} ${(first - stretch.first) * RASTER_US}`;
    const entry = `${form} 0 0 ${digits(daq.frequencyHz)} ${phaseText(-daq.phaseRad)} 0`;
    return { id: this.file.adc.idOf(entry), form };
  }

  private labelChanges(labels: Labels): ExtensionEntry[] {
    const changes = (Object.keys(labels) as (keyof Labels)[]).filter(
      (name) => labels[name] !== this.labels[name],
    );
    Object.assign(this.labels, labels);
    return changes.map((name) => ['LABELSET', `${labels[name]} ${name}`]);
  }
}

interface WrittenEvent {
  id: number;
  form: number | string;
}

/** Nothing in TOPPE says how long a trigger lasts. */
const TRIGGER_US = 100;

/** A wait for the input physio1, or a pulse on the output ext1, in a block that has `roomUs` left after `delayUs`. */
export const triggerOf = (
  type: 'trigger-in' | 'trigger-out',
  delayUs: number,
  roomUs: number,
): ExtensionEntry => [
  'TRIGGERS',
  `${type === 'trigger-in' ? '2 1' : '1 3'} ${delayUs} ${Math.min(roomUs, TRIGGER_US)}`,
];
