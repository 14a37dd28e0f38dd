// The user's parameters in a readout's header. They may mean anything, so they count only where the waveforms agree.
import type { ModFile } from '../../scan/model.js';
import { reachOf, type Sampling } from '../sampling.js';
import { isMultiple } from './field-of-view.js';
import type { Extent } from './model.js';

/** The toolbox's makeepi notes the matrix and, in cm, the field of view: first along the readout, and then across it. */
const EPI = { matrix: 2, fovCm: 19 };
const SLACK = 0.04;

/** For each of the sampling's axes, or for none. */
export function extentInHeader(mod: ModFile, sampling: Sampling): (Extent | undefined)[] {
  const [read, phase] = [0, 1].map((i): Extent => ({
    fovMm: Number((10 * mod.floatParams[EPI.fovCm + i]).toPrecision(6)),
    matrix: mod.intParams[EPI.matrix + i],
  }));
  const { kind, axes, reach, rampReach } = sampling;
  if (kind !== 'echo-planar' || ![read, phase].every(({ fovMm, matrix }) => fovMm > 0 && matrix > 1))
    return [];
  const edgeK = read.matrix / read.fovMm / 2;
  if (edgeK < (1 - SLACK) * reach - 1 / read.fovMm || edgeK > (1 + SLACK) * Math.max(reach, rampReach))
    return [];
  const stepped = axes.find(
    (axis) =>
      axis.encoding === 'phase' &&
      isMultiple(axis, phase.fovMm) &&
      Math.abs(reachOf(axis.kRange) * phase.fovMm - phase.matrix / 2) < axis.gaps[0] * phase.fovMm + 0.25,
  );
  return stepped
    ? axes.map((axis) => (axis === stepped ? phase : axis.encoding === 'read' ? read : undefined))
    : [];
}
