import { peakOf } from '../../math/lists.js';
import { clamp } from '../../math/scalars.js';
import { RASTER_US } from '../../scan/constants.js';
import { V2B_MOST } from '../../scan/limits.js';
import { demandChoice, demandFields, demandNumber, refuse, samplesIn } from '../arguments.js';
import { demandLimits, type DesignLimits } from '../waveforms/limits.js';
import { DEG_PER_GAUSS_SAMPLE, demandB1, type RfPulse } from '../waveforms/pulse.js';
import { sumOf } from '../waves.js';
import { bisect, designFilter, type FilterSpec } from './filter.js';
import { alphaOf, correlationAt, hardPulsesOf } from './transform.js';

export type SlrUse = 'excitation' | 'refocusing' | 'inversion' | 'saturation';

export interface SlrPulseDesign {
  /** It decides which profile the ripples and the bandwidth are those of. */
  use: SlrUse;
  flipDeg: number;
  durationUs: number;
  /** Duration × the profile's full width at half maximum. */
  timeBandwidth: number;
  /** The profile's largest error inside the slice, and outside it. Default: 0.01. */
  passRipple?: number;
  stopRipple?: number;
  /** A minimum-phase pulse peaks late, and a maximum-phase one early. Both have sharper edges. Default: linear. */
  phase?: 'linear' | 'minimum' | 'maximum';
}

export interface SlrPulse extends RfPulse {
  use: SlrUse;
  /** Full widths: at half maximum, within `passRipple`, and beyond which `stopRipple` holds. */
  bandwidthHz: number;
  passbandHz: number;
  stopbandHz: number;
}

/** Each use's profile as a function of |β| = sin(flip/2): |Mxy|, the crushed spin echo, or what Mz loses. */
const PROFILES: Record<SlrUse, (beta: number) => number> = {
  excitation: (beta) => 2 * beta * Math.sqrt(1 - beta ** 2),
  refocusing: (beta) => beta ** 2,
  inversion: (beta) => 2 * beta ** 2,
  saturation: (beta) => 2 * beta ** 2,
};

/** At |β| = 1, A has a zero on the unit circle. So β stays this share of the ripple short, which `onRaster` makes up. */
const SHORT_OF_ONE = 0.005;
/** The design takes this share of each ripple, and leaves the rest for the raster. */
const RIPPLE_SHARE = 0.95;
const HARD_PULSES_PER_CYCLE = 48;
const LEAST_SAMPLES_PER_CYCLE = 16;

/** The paper's relations between the ripples of the profile and of β, solved for any flip angle. */
function specOf({
  use,
  flipDeg,
  timeBandwidth,
  passRipple,
  stopRipple,
}: Required<SlrPulseDesign>): FilterSpec {
  const profile = PROFILES[use];
  const mostBeta = 1 - SHORT_OF_ONE * passRipple;
  const centre = Math.min(Math.sin((flipDeg * Math.PI) / 360), mostBeta);
  const height = profile(centre);
  const unit = RIPPLE_SHARE * Math.min(height, 1);
  /** How far β can go from `from` toward `to` before the profile has changed by `change`. */
  const reach = (from: number, to: number, change: number): number => {
    const within = (beta: number): boolean => Math.abs(profile(beta) - profile(from)) <= change;
    const step = (to - from) / 1000;
    let steps = 0;
    while (steps < 999 && within(from + (steps + 1) * step)) steps++;
    return bisect(from + (steps + 1) * step, from + steps * step, 30, within);
  };
  return {
    centre,
    passLeast: reach(centre, 0, passRipple * unit),
    passMost: reach(centre, mostBeta, passRipple * unit),
    stopMost: reach(0, centre, stopRipple * unit),
    edge: reach(0, centre, height / 2),
    halfWidth: timeBandwidth / 2,
  };
}

/** Where the values peak, between samples, as a share of their length. */
function peakShare(values: Float64Array): number {
  const at = clamp(values.indexOf(Math.max(...values)), 1, values.length - 2);
  const [before, here, after] = values.subarray(at - 1);
  return (at + 0.5 + clamp((after - before) / (2 * (2 * here - before - after)), -1, 1)) / values.length;
}

/** The hard pulses as a smooth pulse of this many samples, with the flip angle on resonance. */
function onRaster(flips: Float64Array, length: number, flipDeg: number): Float64Array {
  const shape = Float64Array.from({ length }, (_, i) => {
    const at = ((i + 0.5) * flips.length) / length - 0.5;
    const first = clamp(Math.floor(at), 0, flips.length - 2);
    return flips[first] + (at - first) * (flips[first + 1] - flips[first]);
  });
  const degs = shape.map((rad) => (rad * flips.length * 180) / (length * Math.PI));
  // What the flip lacks is spread evenly, which touches only the middle of the slice. Scaling would raise the ripples.
  const lackDeg = (flipDeg - sumOf(degs)) / length;
  return degs.map((deg) => (deg + lackDeg) / DEG_PER_GAUSS_SAMPLE);
}

function completed(design: SlrPulseDesign): Required<SlrPulseDesign> {
  const fields = ['use', 'flipDeg', 'durationUs', 'timeBandwidth', 'passRipple', 'stopRipple', 'phase'];
  demandFields('an SLR pulse', design, fields);
  const { use, flipDeg, timeBandwidth, passRipple = 0.01, stopRipple = 0.01, phase = 'linear' } = design;
  demandChoice('use', use, Object.keys(PROFILES));
  demandChoice('phase', phase, ['linear', 'minimum', 'maximum']);
  const mostDeg = use === 'excitation' ? 135 : 180;
  demandNumber(
    'flipDeg',
    flipDeg,
    flipDeg > 0 && flipDeg <= mostDeg,
    `above 0 and up to ${mostDeg} for ${use}`,
  );
  demandNumber('timeBandwidth', timeBandwidth, timeBandwidth >= 2 && timeBandwidth <= 32, '2 to 32');
  for (const [name, ripple] of Object.entries({ passRipple, stopRipple }))
    demandNumber(name, ripple, ripple >= 0.001 && ripple <= 0.2, '0.001 to 0.2, where 0.01 is 1 %');
  return { ...design, passRipple, stopRipple, phase };
}

/** A Shinnar-Le Roux pulse: at any flip angle, its profile has the ripples and the width asked for. */
export function makeSlrPulse(design: SlrPulseDesign, limits: DesignLimits): SlrPulse {
  const full = completed(design);
  const { use, flipDeg, durationUs, timeBandwidth, phase } = full;
  demandLimits(limits);
  const samples = samplesIn('durationUs', durationUs);
  const filter = designFilter(specOf(full), phase === 'linear' ? 'linear' : 'minimum');
  if (!filter)
    refuse(
      `no pulse with a timeBandwidth of ${timeBandwidth} has such small ripples`,
      'raise one or the other',
    );

  // B's first coefficient belongs to the end of the pulse.
  const length = HARD_PULSES_PER_CYCLE * Math.ceil(timeBandwidth + 2);
  const b = Float64Array.from({ length }, (_, n) => filter.impulseAt((n + 0.5) / length - 0.5) / length);
  if (phase === 'maximum') b.reverse();
  const a = alphaOf(b);
  const flips = hardPulsesOf(a, b);

  const peakAt = (count: number): number => peakOf(onRaster(flips, count, flipDeg));
  const leastSamples = Math.ceil(LEAST_SAMPLES_PER_CYCLE * timeBandwidth);
  let shortest = Math.max(Math.floor((0.99 * length * peakAt(length)) / limits.maxB1Gauss), leastSamples);
  while (shortest <= V2B_MOST.samples && peakAt(shortest) > limits.maxB1Gauss) shortest++;
  const remedy =
    shortest > V2B_MOST.samples
      ? 'lower the flip angle or timeBandwidth: no duration that a module holds would do'
      : `lengthen it to ${shortest * RASTER_US} µs, the shortest that fits, or lower timeBandwidth`;
  const b1Gauss = onRaster(flips, samples, flipDeg);
  demandB1(peakOf(b1Gauss), limits, remedy);
  if (samples < leastSamples) refuse(`${durationUs} µs has too few samples to keep the ripples`, remedy);

  // The slice's signal peaks where the coefficients of A*·B do, and its spin echo where those of B do.
  const tips = use === 'excitation' || use === 'saturation';
  const symmetric = !tips && phase === 'linear';
  const fromEnd = symmetric ? 0.5 : peakShare(tips ? b.map((_, lag) => correlationAt(a, b, lag)) : b);
  const hzOf = (halfWidth: number): number => (2 * halfWidth) / (durationUs * 1e-6);
  return {
    b1Gauss,
    centreUs: (1 - fromEnd) * durationUs,
    use,
    bandwidthHz: hzOf(timeBandwidth / 2),
    passbandHz: hzOf(filter.passEdge),
    stopbandHz: hzOf(filter.stopEdge),
  };
}
