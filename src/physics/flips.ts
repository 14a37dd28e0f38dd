// What a pulse does as a row plays it: its flip angle, phase and slice.
import type { Core } from '../interpreter/createseq.js';
import { b1Gauss, waveformOf, type ModuleShot } from '../interpreter/fields.js';
import { gradientMatrix } from './gradients.js';
import type { Transmit } from '../interpreter/startseq.js';
import { remembered } from '../math/memo.js';
import { apply, dot, minus, norm, times, unit, ZERO, type Vector3 } from '../math/vector.js';
import { FULL_SCALE, RASTER_US } from '../scan/constants.js';
import {
  bandwidthHz,
  blochFlipRad,
  meanFrequencyHz,
  turned,
  smallTip,
  staysOnAxis,
  type Envelope,
} from './envelope.js';
import { SAMPLE_S } from './bloch.js';
import { areaUpTo } from './moments.js';
import { pulseShapes, type PulseShape, type SampleRange } from './pulses.js';
import { strongestPosition } from './strongest.js';

/** The plane that a slice-selective pulse acts on. */
export interface Slice {
  /** A unit vector along the gradient, on the scan's own axes. */
  normal: Vector3;
  /** From the isocentre, along the normal. */
  offsetMm: number;
  /** At half the height of |Mxy| or, for a pulse that turns spins over, of the share that it turns. */
  thicknessMm: number;
}

/** One pulse as a row plays it. */
export interface Pulse {
  /** The same object wherever a module plays this pulse. */
  shape: PulseShape;
  /** From the start of the row's waveforms. */
  centreUs: number;
  /** Where it acts most: at the middle of its slice, at the peak of its pattern or, off resonance, at its own frequency. */
  flipDeg: number;
  /** At its centre, with what the frequency offset has added by then. */
  phaseRad: number;
  /** It has no gradient and misses the water line, as a fat saturation or Bloch-Siegert pulse does. */
  offResonant: boolean;
  /** The row's gradient moment up to the pulse's k-space origin, in cycles/mm. */
  moment: Vector3;
  slice?: Slice;
}

/** What a pulse does at full amplitude to the spin on which it acts most. */
interface PulseResponse {
  flipRad: (amplitude: number) => number;
  phaseRad: number;
  frequencyHz: number;
  bandwidthHz: (amplitude: number) => number;
  missesWater: (offsetHz: number) => boolean;
}

/** A pulse above this turns the magnetisation over more than it excites. */
export const MOST_EXCITATION_DEG = 100;

const SMALL_TIP_DEG = 20;
const BAND_STEP_DEG = 5;
const OFF_RESONANT_SHARE = 0.3;
const MOST_REMEMBERED = 4096;

function remembering<Key, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const known = new Map<Key, Value>();
  return (key) => {
    if (known.size > MOST_REMEMBERED) known.clear();
    return remembered(known, key, compute);
  };
}

/** Some samples of a row's RF at amplitude 1, in gauss. */
export function envelopeOf(shot: ModuleShot, { first, end }: SampleRange, thetaAmplitude = 1): Envelope {
  const { re, im } = b1Gauss(shot, { amplitude: 1, thetaAmplitude, phaseRad: 0, frequencyHz: 0 });
  const [from, to] = [first - shot.core.windowFirst, end - shot.core.windowFirst];
  return { re: re.subarray(from, to), im: im.subarray(from, to) };
}

/** The slice that a band of frequencies selects, under a gradient that adds so many cycles/mm a sample. */
export function sliceUnder(gradient: Vector3, offsetHz: number, widthHz: () => number): Slice | undefined {
  const hzPerMm = norm(gradient) / SAMPLE_S;
  if (hzPerMm === 0) return undefined;
  return { normal: unit(gradient), offsetMm: offsetHz / hzPerMm, thicknessMm: widthHz() / hzPerMm };
}

function responseOf(
  shot: ModuleShot,
  shape: PulseShape,
  thetaAmplitude: number,
  selective: boolean,
): PulseResponse {
  const { core } = shot;
  const envelope = envelopeOf(shot, shape, thetaAmplitude);
  const onAxis = staysOnAxis(envelope);
  const frequencyHz = onAxis ? 0 : meanFrequencyHz(envelope);
  const atFrequency =
    (hz: number) =>
    (i: number): number =>
      hz * (shape.first + i + 0.5 - shape.centre) * SAMPLE_S;

  const tailored = selective && shape.gradient === 'tailored';
  let spin = atFrequency(tailored ? 0 : frequencyHz);
  let best = smallTip(envelope, spin);
  const sizes = {
    re: envelope.re.map((re, i) => Math.hypot(re, envelope.im[i])),
    im: envelope.im.map(() => 0),
  };
  let moved = false;
  if (tailored || (selective && best.flipRad < 0.25 * smallTip(sizes, () => 0).flipRad)) {
    const waveform = waveformOf(shot);
    const path = Array.from(envelope.re, (_, i) =>
      times(minus(areaUpTo(waveform, shape.first + i + 0.5), shape.origin), core.gMaxGaussPerCm / FULL_SCALE),
    );
    const at = (position: Vector3) => (i: number) => dot(path[i], position);
    const position = strongestPosition(shape, path, (there) => smallTip(envelope, at(there)).flipRad);
    const response = smallTip(envelope, at(position));
    if (response.flipRad > (tailored ? 1 : 1.2) * best.flipRad)
      [spin, best, moved] = [at(position), response, true];
  }
  const linear = !moved && (onAxis || staysOnAxis(turned(envelope, spin)));
  const flipRad = linear
    ? (amplitude: number): number => amplitude * best.flipRad
    : remembering((amplitude: number) => blochFlipRad(envelope, spin, amplitude));
  const beside =
    (hz: number) =>
    (i: number): number =>
      spin(i) + hz * i * SAMPLE_S;
  const smallTipBandHz = remembering(() =>
    bandwidthHz(envelope.re.length, (hz) => smallTip(envelope, beside(hz)).flipRad),
  );
  const blochBandHz = remembering((smallTipDeg: number) => {
    const amplitude = (smallTipDeg * Math.PI) / 180 / best.flipRad;
    const turns = flipRad(amplitude) > (MOST_EXCITATION_DEG * Math.PI) / 180;
    return bandwidthHz(envelope.re.length, (hz) => {
      const rad = blochFlipRad(envelope, beside(hz), amplitude);
      return turns ? 1 - Math.cos(rad) : Math.sin(rad);
    });
  });
  return {
    flipRad,
    phaseRad: best.phaseRad,
    frequencyHz,
    // Rounding the amplitude spares a train of ever new flip angles the Bloch equation.
    bandwidthHz(amplitude) {
      const deg = BAND_STEP_DEG * Math.round((amplitude * best.flipRad * 180) / Math.PI / BAND_STEP_DEG);
      return deg > SMALL_TIP_DEG ? blochBandHz(deg) : smallTipBandHz(0);
    },
    missesWater: remembering(
      (offsetHz) => smallTip(envelope, atFrequency(-offsetHz)).flipRad < OFF_RESONANT_SHARE * best.flipRad,
    ),
  };
}

interface KnownPulse {
  shape: PulseShape;
  /** The area that a sample at the centre adds. */
  slope: Vector3;
  /** The module's axes that have a gradient under it. */
  activeAxes: number[];
  response: Record<'selective' | 'plain', (thetaAmplitude: number) => PulseResponse>;
}

const cache = new WeakMap<Core, KnownPulse[][]>();

function knownPulses(shot: ModuleShot): KnownPulse[] {
  const byWaveform = remembered(cache, shot.core, () => []);
  const waveform = waveformOf(shot);
  return (byWaveform[shot.waveform] ??= pulseShapes(shot.core, waveform).map((shape) => {
    const areaAt = (place: number): Vector3 => areaUpTo(waveform, place);
    const channels = [waveform.gx, waveform.gy, waveform.gz];
    return {
      shape,
      slope:
        shape.gradient === 'steady' ? minus(areaAt(shape.centre + 0.5), areaAt(shape.centre - 0.5)) : ZERO,
      activeAxes: [0, 1, 2].filter((axis) =>
        channels[axis].subarray(shape.first, shape.end).some((g) => g !== 0),
      ),
      response: {
        selective: remembering((theta) => responseOf(shot, shape, theta, true)),
        plain: remembering((theta) => responseOf(shot, shape, theta, false)),
      },
    };
  }));
}

/** The pulses that a row plays, in order. */
export function pulsesOf(shot: ModuleShot, rf: Transmit): Pulse[] {
  if (rf.amplitude === 0) return [];
  const matrix = gradientMatrix(shot);
  return knownPulses(shot).map(({ shape, slope, activeAxes, response }) => {
    const selective = activeAxes.some((axis) => shot.amplitudes[axis] !== 0);
    const { flipRad, phaseRad, frequencyHz, bandwidthHz, missesWater } = response[
      selective ? 'selective' : 'plain'
    ](rf.thetaAmplitude);
    const offsetRad = 2 * Math.PI * rf.frequencyHz * (shape.centre - shot.core.windowFirst) * SAMPLE_S;
    return {
      shape,
      centreUs: shape.centre * RASTER_US,
      flipDeg: (flipRad(Math.abs(rf.amplitude)) * 180) / Math.PI,
      phaseRad: phaseRad + rf.phaseRad - offsetRad + (rf.amplitude < 0 ? Math.PI : 0),
      offResonant: !selective && missesWater(rf.frequencyHz),
      moment: apply(matrix, shape.origin),
      slice: sliceUnder(apply(matrix, slope), rf.frequencyHz + frequencyHz, () =>
        bandwidthHz(Math.abs(rf.amplitude)),
      ),
    };
  });
}
