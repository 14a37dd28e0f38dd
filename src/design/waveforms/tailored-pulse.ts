import { peakOf } from '../../math/lists.js';
import { RASTER_US } from '../../scan/constants.js';
import { formatCount } from '../../scan/text.js';
import { demandFields, demandNumber, refuse, samplesIn } from '../arguments.js';
import type { Waves } from '../waves.js';
import { fitAmplitudes, type Vector } from './least-squares.js';
import {
  CYCLES_PER_MM_PER_SAMPLE,
  demandGradient,
  demandLimits,
  stepMtPerM,
  type DesignLimits,
} from './limits.js';
import { DEG_PER_GAUSS_SAMPLE, demandB1 } from './pulse.js';

export interface TailoredPulseDesign {
  durationUs: number;
  /** kx, ky and kz in cycles/mm, as time runs from 0 to 1. It starts and ends at rest, and its end is k = 0. */
  path: (time: number) => Vector;
  /** The flip angle wanted at each place that matters, those to be left alone included. */
  targets: readonly { positionMm: Vector; flipDeg: number }[];
}

/** Targets × samples: the fit holds two floats for each. */
const MOST_TERMS = 50e6;

/** The gradients that run through these points of k-space, one each sample. */
function gradientsAlong(points: Vector[], limits: DesignLimits): Float64Array[] {
  const length = points.length - 1;
  return [0, 1, 2].map((axis) => {
    const name = 'xyz'[axis];
    points.forEach((k, i) => demandNumber(`k${name} of path(${i / length})`, k[axis]));
    const mtPerM = Float64Array.from(
      { length },
      (_, i) => (points[i + 1][axis] - points[i][axis]) / CYCLES_PER_MM_PER_SAMPLE,
    );
    demandGradient(`the path on ${name}`, peakOf(mtPerM), limits, 'lengthen the pulse');
    const steps = Float64Array.from(points, (_, i) => (mtPerM[i] ?? 0) - (mtPerM[i - 1] ?? 0));
    const excess = peakOf(steps) / stepMtPerM(limits);
    if (excess > 1) {
      refuse(
        `the path on ${name} needs ${excess.toPrecision(3)} times the slew rate that the limits allow`,
        `start and end it at rest, and lengthen the pulse to about ${Math.ceil(length * Math.sqrt(excess)) * RASTER_US} µs`,
      );
    }
    return mtPerM;
  });
}

/**
 * A pulse that excites a pattern in up to three dimensions, fitted by least squares for small tips on resonance.
 * Its centre is its end. `relativeError` is what the fit leaves, over the targets.
 */
export function makeTailoredPulse(
  design: TailoredPulseDesign,
  limits: DesignLimits,
): Waves & { relativeError: number } {
  demandFields('a tailored pulse', design, ['durationUs', 'path', 'targets']);
  demandLimits(limits);
  const { durationUs, path, targets } = design;
  const samples = samplesIn('durationUs', durationUs);
  if (targets.length * samples > MOST_TERMS) {
    refuse(
      `${formatCount(targets.length)} targets are too many`,
      `give at most ${formatCount(Math.floor(MOST_TERMS / samples))} for this duration`,
    );
  }
  targets.forEach(({ positionMm, flipDeg }, i) => {
    demandNumber(`flipDeg of targets[${i}]`, flipDeg);
    for (const axis of [0, 1, 2]) demandNumber(`positionMm[${axis}] of targets[${i}]`, positionMm?.[axis]);
  });
  if (targets.every(({ flipDeg }) => flipDeg === 0))
    refuse('no target has a flip angle', 'give at least one');

  const points = Array.from({ length: samples + 1 }, (_, i) => path(i / samples));
  const [gxMtPerM, gyMtPerM, gzMtPerM] = gradientsAlong(points, limits);
  const fromEnd = (i: number): Vector =>
    points[i].map((k, axis) => (k + points[i + 1][axis]) / 2 - points[samples][axis]);
  const { re, im, relativeError } = fitAmplitudes(
    Array.from({ length: samples }, (_, i) => fromEnd(i)),
    targets.map(({ positionMm }) => positionMm),
    targets.map(({ flipDeg }) => flipDeg),
  );
  const b1Gauss = re.map((x, i) => Math.hypot(x, im[i]) / DEG_PER_GAUSS_SAMPLE);
  demandB1(peakOf(b1Gauss), limits, 'lengthen it, or lower the flip angles');
  const b1PhaseDeg = re.map((x, i) => (Math.atan2(im[i], x) * 180) / Math.PI);
  return { b1Gauss, b1PhaseDeg, gxMtPerM, gyMtPerM, gzMtPerM, centreUs: durationUs, relativeError };
}
