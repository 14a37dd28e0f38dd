import { RASTER_US } from '../../scan/constants.js';
import { demandChoice, demandFields, demandPositive, demandWhole, refuse } from '../arguments.js';
import { joinWaves, sumOf, type Waves } from '../waves.js';
import { demandEncoding, encodeCyclesPerMm, moveBy, type EncodedImage } from './encoding.js';
import { CYCLES_PER_MM_PER_SAMPLE, demandLimits, stepMtPerM, type DesignLimits } from './limits.js';
import { leastSamples, lobeOfArea, rampSamples } from './lobe.js';
import { spiralOut } from './spiral-path.js';

export interface SpiralReadoutDesign extends EncodedImage {
  /** Default: 1. Turn each by a further 360°/interleaves, with the row's `rotationDeg`. */
  interleaves?: number;
  /**
   * Variable density: the field of view that the interleaves sample together, from the centre of k-space to its edge.
   * Give values at even steps, or a function of the radius from 0 to 1. Default: that of `fovMm` throughout.
   */
  radialFovMm?: readonly number[] | ((radius: number) => number);
  /** Each half of an in-out spiral covers k-space by itself. Default: out. */
  direction?: 'out' | 'in' | 'in-out';
}

const FUNCTION_STEPS = 256;

function fovsOf({ fovMm, radialFovMm }: SpiralReadoutDesign): readonly number[] {
  const fovs =
    typeof radialFovMm === 'function'
      ? Array.from({ length: FUNCTION_STEPS + 1 }, (_, i) => radialFovMm(i / FUNCTION_STEPS))
      : (radialFovMm ?? [0, 1].map(() => Math.max(fovMm[0], fovMm[1])));
  if (!(Array.isArray(fovs) && fovs.length >= 2 && fovs.length <= 4 * FUNCTION_STEPS)) {
    refuse(
      'radialFovMm is neither a function nor a list of 2 to 1,024 values',
      'give the field of view from the centre to the edge, such as [240, 80]',
    );
  }
  fovs.forEach((mm, i) => demandPositive({ [`radialFovMm at a radius of ${i / (fovs.length - 1)}`]: mm }));
  return fovs;
}

/** Backward in time, with the gradients on x and y times `sign`. What left k = 0 on any axis now arrives there. */
function reversed({ gxMtPerM, gyMtPerM, gzMtPerM }: Waves, sign: number): Waves {
  const back = (values: ArrayLike<number> = [], factor: number): Float64Array =>
    Float64Array.from(values, (value) => factor * value).reverse();
  return { gxMtPerM: back(gxMtPerM, sign), gyMtPerM: back(gyMtPerM, sign), gzMtPerM: back(gzMtPerM, -1) };
}

/**
 * One interleaf of a spiral, as fast as the limits and the sampling allow, with no net area on any axis.
 * It stays within the limits at any rotation. With a z in the matrix, `gzScale` picks the partition.
 */
export function makeSpiralReadout(design: SpiralReadoutDesign, limits: DesignLimits): Waves {
  demandFields('a spiral readout', design, ['fovMm', 'matrix', 'interleaves', 'radialFovMm', 'direction']);
  demandLimits(limits);
  demandEncoding(design, 3);
  const { fovMm, matrix, interleaves = 1, direction = 'out' } = design;
  demandWhole('interleaves', interleaves, 1, 4096);
  demandChoice('direction', direction, ['out', 'in', 'in-out']);
  // Rounding may lengthen the vector, which a rotation then brings onto one axis.
  const inPlane = { ...limits, maxGradientMtPerM: 0.999 * limits.maxGradientMtPerM };
  const [gx, gy] = spiralOut({
    radius: Math.max(matrix[0] / fovMm[0], matrix[1] / fovMm[1]) / (2 * CYCLES_PER_MM_PER_SAMPLE),
    fovs: fovsOf(design).map((mm) => mm * CYCLES_PER_MM_PER_SAMPLE),
    interleaves,
    mostSpeed: inPlane.maxGradientMtPerM,
    mostStep: stepMtPerM(limits),
    flying: direction === 'in-out',
  });

  const [lastX, lastY] = [gx[gx.length - 1], gy[gy.length - 1]];
  const ramp = rampSamples(Math.hypot(lastX, lastY), limits);
  for (let i = ramp - 0.5; i > 0; i--) {
    gx.push((lastX * i) / ramp);
    gy.push((lastY * i) / ramp);
  }
  const [endX, endY] = [sumOf(gx), sumOf(gy)];
  const end = Math.hypot(endX, endY);
  const kz = encodeCyclesPerMm(design, 2);
  const homeward = -end * CYCLES_PER_MM_PER_SAMPLE;
  const samples = Math.max(leastSamples(homeward, inPlane), leastSamples(kz, limits));
  const rewinder = lobeOfArea(homeward, inPlane, samples);
  const outward = joinWaves(
    { gxMtPerM: gx, gyMtPerM: gy },
    {
      gxMtPerM: rewinder.map((mtPerM) => (mtPerM * endX) / end),
      gyMtPerM: rewinder.map((mtPerM) => (mtPerM * endY) / end),
      gzMtPerM: lobeOfArea(-kz, limits, samples),
    },
  );
  if (direction === 'out') return joinWaves(moveBy([0, 0, kz], limits), { ...outward, centreUs: 0 });
  // An in-out spiral comes in along the opposite arm, so that it crosses the centre without turning back.
  const inward = reversed(outward, direction === 'in' ? -1 : 1);
  const centreUs = outward.gxMtPerM.length * RASTER_US;
  return joinWaves({ ...inward, centreUs }, direction === 'in' ? moveBy([0, 0, -kz], limits) : outward);
}
