// Compares two RF pulses by their B1, however each shares that out between waveform and row.
import { figure } from '../checks/format.js';
import { b1Gauss } from '../interpreter/fields.js';
import { remembered } from '../math/memo.js';
import { wrapped } from '../math/scalars.js';
import type { SampleRange } from '../physics/pulses.js';
import { RASTER_US } from '../scan/constants.js';
import type { DiffTolerances, NoteDifference } from './model.js';
import type { PulseEvent } from './playback.js';

interface Samples {
  re: Float64Array;
  im: Float64Array;
}

/** How b's B1 stands to a's, at an amplitude of 1 and a phase of 0. */
interface PulseFit {
  /** Sample i of a meets sample i + `offset` of b. */
  offset: number;
  gain: number;
  phaseRad: number;
  /** What no gain and phase explain, as a share of b. */
  misfit: number;
}

const MOST_REMEMBERED = 4096;
export const degrees = (rad: number): number => (wrapped(rad) * 180) / Math.PI;

function samplesOf({ shot, range }: PulseEvent, frequencyHz: number): Samples {
  const { re, im } = b1Gauss(shot, { ...shot.rf!, amplitude: 1, phaseRad: 0, frequencyHz });
  const [first, end] = [range.first - shot.core.windowFirst, range.end - shot.core.windowFirst];
  return { re: re.subarray(first, end), im: im.subarray(first, end) };
}

function momentsOf({ re, im }: Samples): { energy: number; centre: number } {
  let [energy, sum] = [0, 0];
  re.forEach((x, i) => {
    energy += x * x + im[i] ** 2;
    sum += i * (x * x + im[i] ** 2);
  });
  return { energy, centre: sum / energy };
}

function fitOf(a: Samples, b: Samples): PulseFit {
  const [ofA, ofB] = [a, b].map(momentsOf);
  const offset = a.re.length === b.re.length ? 0 : Math.round(ofB.centre - ofA.centre);
  let [re, im] = [0, 0];
  for (let i = Math.max(-offset, 0); i < Math.min(a.re.length, b.re.length - offset); i++) {
    re += a.re[i] * b.re[i + offset] + a.im[i] * b.im[i + offset];
    im += a.re[i] * b.im[i + offset] - a.im[i] * b.re[i + offset];
  }
  const unexplained = 1 - (re * re + im * im) / (ofA.energy * ofB.energy);
  // The square root would make 1e-8 of the last digit.
  const misfit = unexplained < 1e-12 ? 0 : Math.sqrt(unexplained);
  return { offset, gain: Math.sqrt(ofB.energy / ofA.energy), phaseRad: Math.atan2(im, re), misfit };
}

export class PulseComparer {
  private readonly ids = new Map<SampleRange, number>();
  private readonly fits = new Map<string, PulseFit>();

  constructor(private readonly tolerances: DiffTolerances) {}

  /** What takes a time in a's pulse to the same moment of b's. */
  shiftUs(a: PulseEvent, b: PulseEvent): number {
    return b.fromUs - a.fromUs + this.fit(a, b).offset * RASTER_US;
  }

  compare(a: PulseEvent, b: PulseEvent, note: NoteDifference): void {
    const { rfPercent, phaseDeg } = this.tolerances;
    const [x, y] = [a.shot.rf!, b.shot.rf!];
    const { gain, phaseRad, misfit } = this.fit(a, b);
    const flips = (): string =>
      a.flipDeg === undefined || b.flipDeg === undefined
        ? ''
        : `: ${figure(a.flipDeg, 4)}° in a and ${figure(b.flipDeg, 4)}° in b`;

    const percent = 100 * (gain * Math.abs(y.amplitude / x.amplitude) - 1);
    if (100 * misfit <= rfPercent) {
      const turnDeg = degrees(
        phaseRad + y.phaseRad - x.phaseRad + (x.amplitude * y.amplitude < 0 ? Math.PI : 0),
      );
      if (Math.abs(turnDeg) > phaseDeg && x.frequencyHz === y.frequencyHz)
        note('rf-phase', turnDeg, () => `the pulse's phase differs by ${figure(turnDeg)}°`);
      else if (Math.abs(turnDeg) > phaseDeg) this.noteFrequency(a, b, note);
    } else {
      const shapePercent = 100 * this.fit(a, b, 0).misfit;
      if (x.frequencyHz !== y.frequencyHz) this.noteFrequency(a, b, note);
      if (shapePercent > rfPercent || x.frequencyHz === y.frequencyHz)
        return note(
          'rf-shape',
          shapePercent,
          () => `the pulse's shape differs by ${figure(shapePercent)} %${flips()}`,
        );
    }
    if (Math.abs(percent) > rfPercent) {
      const how = `${figure(Math.abs(percent))} % ${percent > 0 ? 'stronger' : 'weaker'}`;
      note('rf-amplitude', percent, () => `the pulse is ${how} in b${flips()}`);
    }
  }

  private noteFrequency(a: PulseEvent, b: PulseEvent, note: NoteDifference): void {
    const [x, y] = [a.shot.rf!.frequencyHz, b.shot.rf!.frequencyHz];
    note(
      'rf-frequency',
      y - x,
      () => `the pulse's offset is ${figure(x, 6)} Hz in a and ${figure(y, 6)} Hz in b`,
    );
  }

  /** At the rows' own frequencies, unless one is given for both. */
  private fit(a: PulseEvent, b: PulseEvent, sharedHz?: number): PulseFit {
    const hzOf = ({ shot }: PulseEvent): number => sharedHz ?? shot.rf!.frequencyHz;
    const keyOf = (event: PulseEvent): string =>
      `${remembered(this.ids, event.range, () => this.ids.size)} ${event.shot.rf!.thetaAmplitude} ${hzOf(event)}`;
    if (this.fits.size > MOST_REMEMBERED) this.fits.clear();
    return remembered(this.fits, `${keyOf(a)} ${keyOf(b)}`, () =>
      fitOf(samplesOf(a, hzOf(a)), samplesOf(b, hzOf(b))),
    );
  }
}
