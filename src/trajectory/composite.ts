// The slice of a composite pulse whose parts each select it, as in a binomial water excitation.
import { waveformOf, type ModuleShot } from '../interpreter/fields.js';
import type { Transmit } from '../interpreter/startseq.js';
import { peakOf } from '../math/lists.js';
import { apply, minus, norm, plus, type Vector3 } from '../math/vector.js';
import { SAMPLE_S } from '../physics/bloch.js';
import { bandwidthHz, meanFrequencyHz, smallTip } from '../physics/envelope.js';
import { envelopeOf, sliceUnder, type Slice } from '../physics/flips.js';
import { gradientMatrix } from '../physics/gradients.js';
import { areaUpTo } from '../physics/moments.js';
import type { PulseShape } from '../physics/pulses.js';
import { samplesOf } from './path.js';

/** What the strongest part selects. */
interface SelectedBand {
  /** The area that a sample adds. */
  slope: Vector3;
  frequencyHz: number;
  widthHz: number;
  /** Whether other parts play under the opposite gradient. */
  bipolar: boolean;
}

/** RF under this share of the peak may play on a ramp, and gradients this close are the same. */
const FAINT = 0.1;
const SAME_GRADIENT = 0.02;

function bandOf(shot: ModuleShot, shape: PulseShape): SelectedBand | undefined {
  const waveform = waveformOf(shot);
  const [rho] = waveform.rho;
  const slopeAt = (i: number): Vector3 => minus(areaUpTo(waveform, i + 1), areaUpTo(waveform, i));
  const peak = peakOf(rho.subarray(shape.first, shape.end));
  const strong = samplesOf(shape).filter((i) => Math.abs(rho[i]) > FAINT * peak);
  const top = strong.find((i) => Math.abs(rho[i]) === peak)!;
  const slope = slopeAt(top);
  const runs = (i: number, way: 1 | -1): boolean =>
    norm(plus(slopeAt(i), slope, -way)) < SAME_GRADIENT * norm(slope);
  if (!strong.every((i) => runs(i, 1) || runs(i, -1))) return undefined;

  let [first, end] = [top, top + 1];
  while (first > shape.first && runs(first - 1, 1)) first--;
  while (end < shape.end && runs(end, 1)) end++;
  const { re, im } = envelopeOf(shot, { first, end });
  const frequencyHz = meanFrequencyHz({ re, im });
  const heightAt = (hz: number): number =>
    smallTip({ re, im }, (i) => (frequencyHz + hz) * i * SAMPLE_S).flipRad;
  const bipolar = strong.some((i) => runs(i, -1));
  return { slope, frequencyHz, widthHz: bandwidthHz(re.length, heightAt), bipolar };
}

const bands = new WeakMap<PulseShape, SelectedBand | undefined>();

export function compositeSlice(shot: ModuleShot, rf: Transmit, shape: PulseShape): Slice | undefined {
  if (shape.gradient !== 'oscillating') return undefined;
  if (!bands.has(shape)) bands.set(shape, bandOf(shot, shape));
  const band = bands.get(shape);
  if (!band) return undefined;
  // Under gradients of both signs, one frequency moves the spectral band and leaves the slice.
  const offsetHz = rf.thetaAmplitude * band.frequencyHz + (band.bipolar ? 0 : rf.frequencyHz);
  return sliceUnder(apply(gradientMatrix(shot), band.slope), offsetHz, () => band.widthHz);
}
