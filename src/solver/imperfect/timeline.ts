// A scan's steps in an imperfect field. They are the object's view: k acts on where a spin started. The phase that all
// spins share, from B0 eddy currents and from shifts, is taken into the transmit phase; frame.ts restores it in the signal.
import type { ObjectFrame } from '../../interpreter/imperfections.js';
import type { Program } from '../../interpreter/predownload.js';
import { windowFinder } from '../../interpreter/windows.js';
import { sinc } from '../../math/scalars.js';
import { apply, transposed, vectorOf, ZERO, type Vector3 } from '../../math/vector.js';
import { SAMPLE_S } from '../../physics/bloch.js';
import { extendGap, joinGaps, NO_GAP, type Gap } from '../../physics/gap.js';
import { fieldMaker, ONE, timesFrom, valuesOf } from '../../physics/imperfections/field.js';
import { poseAt } from '../../physics/imperfections/motion.js';
import { feltRows, originOf, type FeltRow } from '../../physics/played.js';
import { RASTER_US } from '../../scan/constants.js';
import {
  burstFinder,
  pulseSamples,
  RF_SAMPLE_FLOATS,
  type PulseStep,
  type RowBurst,
  type Step,
  type TimelineOptions,
} from '../steps.js';
import { SPIN_MATCH_RAD } from '../thresholds.js';
import { termsOf } from './frame.js';
import { familyNamer, KNOT_SHARES, LAST_KNOT, MIDDLE_KNOT, pulseMatcher } from './pulse-matcher.js';
import { readoutMatcher } from './readout-basis.js';

/** Where no solver has said what it plays on. */
const WHOLE_BORE: ObjectFrame = { reachMm: [300, 300, 300], toleranceRad: SPIN_MATCH_RAD };

/** A pulse that stands for all that are near it. */
interface ModelPulse extends Pick<PulseStep, 'id' | 'family' | 'samples'> {
  moments: Float64Array[];
  /** Each term's moment at the edges of its samples. */
  atSamples: () => Float64Array[];
}

const between = (moments: Float64Array[], from: number, to: number): Float64Array =>
  Float64Array.from(moments, (moment) => moment[to] - moment[from]);

const kOf = (moments: ArrayLike<number>): Vector3 => [moments[0], moments[1], moments[2]];

/** Takes a pulse's samples into the frame that turns by `turns`, which are given at their edges. */
function turnSamples(samples: Float32Array, turns: Float64Array, frequencyHz: number): void {
  const resonance = frequencyHz * SAMPLE_S;
  for (let i = 0, at = 0; at < samples.length; i++, at += RF_SAMPLE_FLOATS) {
    const angle = Math.PI * (turns[i] + turns[i + 1] - 2 * turns[0]);
    // A sample tips a spin less the faster it precesses, and in this frame the slice precesses at another rate.
    const gain = sinc(resonance) / Math.max(sinc(resonance - (turns[i + 1] - turns[i])), 0.5);
    const [re, im] = [gain * samples[at], gain * samples[at + 1]];
    samples[at] = re * Math.cos(angle) - im * Math.sin(angle);
    samples[at + 1] = re * Math.sin(angle) + im * Math.cos(angle);
  }
}

/** `count` rows, each of one value from every moment. */
function interleaved(
  moments: Float64Array[],
  count: number,
  value: (moment: Float64Array, row: number, m: number) => number,
): Float64Array {
  const rows = new Float64Array(count * moments.length);
  moments.forEach((moment, m) => {
    for (let row = 0; row < count; row++) rows[row * moments.length + m] = value(moment, row, m);
  });
  return rows;
}

export function* imperfectTimeline(program: Program, options: TimelineOptions): Generator<Step> {
  const { settings } = program;
  const { frame = WHOLE_BORE, motion } = settings;
  const forSpins = frame.spinSpeedsMmPerS !== undefined;
  const terms = termsOf(settings);
  const reach = valuesOf(terms, frame.reachMm, frame.spinSpeedsMmPerS ?? ZERO);
  const fieldOf = fieldMaker(settings, terms);
  const windowsOf = windowFinder(program, options.withAdc ?? false);
  const matchReadout = readoutMatcher(frame);
  const matchPulse = pulseMatcher<ModelPulse>(reach, frame.toleranceRad);
  const familyOf = familyNamer(reach);
  const burstsIn = burstFinder();
  let pulses = 0;

  const modelOf = (row: FeltRow, burst: RowBurst, moments: Float64Array[]): ModelPulse => {
    // A row's field is large, so it is made again when it is needed.
    const atSamples = (): Float64Array[] =>
      fieldOf(row)(timesFrom(burst.startUs, RASTER_US, burst.end - burst.first + 1));
    const samples = (): Float32Array => {
      const k = atSamples();
      const made = pulseSamples(burst, (i) => vectorOf((axis) => k[axis][i + 1] - k[axis][i]));
      if (!forSpins && k[ONE].some(Boolean)) turnSamples(made, k[ONE], burst.rf.frequencyHz);
      return made;
    };
    return { id: pulses++, family: familyOf(burst.kind, moments), moments, atSamples, samples };
  };

  // Up to the start of the row, or to the end of its last pulse: the gap, and the moments, from which the row's own count on.
  let gap = NO_GAP;
  let base = new Float64Array(terms.length);

  for (const row of feltRows(program)) {
    const { shot, fromUs, toUs, tracks } = row;
    const field = fieldOf(row);
    let reachedUs = fromUs;
    const momentsAt = (moments: Float64Array[], i: number): Float64Array<ArrayBuffer> =>
      base.map((before, m) => before + moments[m][i]);
    const gapTo = (us: number, moments: Float64Array): Gap => {
      if (!options.withDiffusion) return { ...NO_GAP, us: gap.us + us - reachedUs, k: kOf(moments) };
      const more = extendGap(NO_GAP, tracks, reachedUs, us, true);
      const back = transposed(poseAt(motion, originOf(shot) + (reachedUs + us) / 2).rotation);
      return { ...joinGaps(gap, { ...more, kIntegral: apply(back, more.kIntegral) }), k: kOf(moments) };
    };

    for (const window of windowsOf(shot)) {
      const { firstSampleUs, dwellUs, samples } = window;
      const moments = field(timesFrom(firstSampleUs, dwellUs, samples));
      const before = base;
      const all = (): Float64Array =>
        interleaved(moments, samples, (moment, j, m) => (m === ONE ? 0 : before[m] + moment[j]));
      yield {
        type: 'readout',
        gap: gapTo(firstSampleUs, momentsAt(moments, 0)),
        ...matchReadout(window, moments),
        terms: forSpins ? { moments: all, startUs: originOf(shot) + firstSampleUs } : undefined,
      };
    }

    for (const burst of burstsIn(shot)) {
      const { rf, startUs, durationUs, kind } = burst;
      const moments = field(KNOT_SHARES.map((share) => startUs + share * durationUs));
      const model = matchPulse(`${rf.amplitude} ${kind}`, moments, () => modelOf(row, burst, moments));
      // The model is centred on the pulse. What it lacks on either side goes to the gaps, so that no moment is lost.
      const half = between(model.moments, 0, MIDDLE_KNOT);
      const whole = between(model.moments, 0, LAST_KNOT);
      const start = momentsAt(moments, MIDDLE_KNOT).map((moment, m) => moment - half[m]);
      const steps = (): Float64Array =>
        interleaved(
          model.atSamples().slice(ONE),
          burst.end - burst.first,
          (moment, i) => moment[i + 1] - moment[i],
        );
      const isPlain =
        terms.length === ONE + 1 && model.moments[ONE].every((turns) => turns === model.moments[ONE][0]);
      yield {
        type: 'pulse',
        gap: gapTo(startUs, start),
        id: model.id,
        family: model.family,
        amplitude: rf.amplitude,
        phaseRad: rf.phaseRad + 2 * Math.PI * (start[ONE] % 1),
        weights: [vectorOf((axis) => +model.moments[axis].some((k) => k !== model.moments[axis][0]))],
        durationUs,
        k: kOf(whole),
        samples: model.samples,
        terms:
          forSpins && !isPlain
            ? { gap: start.with(ONE, 0).subarray(ONE), samples: steps, turns: whole[ONE] }
            : undefined,
      };
      base = base.map((before, m) => (m === ONE ? before : before - start[m] - whole[m]));
      gap = NO_GAP;
      reachedUs = startUs + durationUs;
    }
    const end = momentsAt(field(Float64Array.of(toUs)), 0);
    gap = gapTo(toUs, end);
    base = end.with(ONE, end[ONE] % 1);
  }
}
