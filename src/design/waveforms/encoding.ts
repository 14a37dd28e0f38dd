import { V2B_MOST } from '../../scan/limits.js';
import { demandPositive, demandWhole, refuse, samplesIn } from '../arguments.js';
import type { Waves } from '../waves.js';
import { CYCLES_PER_MM_PER_SAMPLE, demandGradient, type DesignLimits } from './limits.js';
import { lobesTogether } from './lobe.js';

/** The image that a readout encodes: x and y, and z for a volume. */
export interface EncodedImage {
  fovMm: readonly number[];
  matrix: readonly number[];
}

export function demandEncoding({ fovMm, matrix }: EncodedImage, mostAxes: number): void {
  if (!(matrix?.length >= 2 && matrix.length <= mostAxes && fovMm?.length === matrix.length)) {
    refuse(
      `fovMm is [${fovMm}] and matrix is [${matrix}]`,
      `give both as [x, y]${mostAxes > 2 ? ', or both as [x, y, z]' : ''}`,
    );
  }
  matrix.forEach((count, axis) => {
    demandWhole(`matrix[${axis}]`, count, 1, V2B_MOST.samples);
    demandPositive({ [`fovMm[${axis}]`]: fovMm[axis] });
  });
}

/** The index of k = 0, as an FFT has it. */
export const centreIndex = (count: number): number => Math.floor(count / 2);

/** The area of an axis's phase encode at a scale of 1. It is 0 for an axis that is not encoded. */
export const encodeCyclesPerMm = ({ fovMm, matrix }: EncodedImage, axis: number): number =>
  axis < matrix.length ? centreIndex(matrix[axis]) / fovMm[axis] : 0;

/** The `gyScale` or `gzScale` for line `index` (from 0) of `count`. Line ⌊count/2⌋ crosses the centre of k-space. */
export function phaseEncodeScale(index: number, count: number): number {
  demandWhole('the number of lines', count, 1, V2B_MOST.samples);
  demandWhole('the line', index, 0, count - 1);
  return count === 1 ? 0 : index / centreIndex(count) - 1;
}

/** The shortest move in k-space, by x, y and z in cycles/mm. */
export function moveBy(cyclesPerMm: number[], limits: DesignLimits): Waves {
  const [gxMtPerM, gyMtPerM, gzMtPerM] = lobesTogether(cyclesPerMm, limits);
  return { gxMtPerM, gyMtPerM, gzMtPerM };
}

/** The flat top that reads one line along x. */
export function lineOf(
  { fovMm, matrix }: EncodedImage,
  dwellUs: number,
  limits: DesignLimits,
): { mtPerM: number; cyclesPerMmPerSample: number; samples: number; oversampling: number } {
  const oversampling = samplesIn('dwellUs', dwellUs);
  const cyclesPerMmPerSample = 1 / (fovMm[0] * oversampling);
  const mtPerM = cyclesPerMmPerSample / CYCLES_PER_MM_PER_SAMPLE;
  demandGradient('the readout', mtPerM, limits, 'lengthen dwellUs, or widen the field of view');
  return { mtPerM, cyclesPerMmPerSample, samples: matrix[0] * oversampling, oversampling };
}
