// The phase graph follows the field as the tissue sees it. There a gradient response, rigid motion and a velocity all
// leave it linear in position, so the graph carries them exactly.
import type { ObjectFrame } from '../../../interpreter/imperfections.js';
import type { Program } from '../../../interpreter/predownload.js';
import { vectorOf, type Vector3 } from '../../../math/vector.js';
import type { Grid, Phantom } from '../../../phantom/model.js';
import type { SolveOptions, SolveReport, WindowSink } from '../../api.js';
import { withFrame } from '../../imperfect/frame.js';
import { READOUT_ERROR, TISSUE_MATCH } from '../../thresholds.js';
import type { Resolution } from '../accuracy/resolution.js';

/** Plays a phantom as a frame sees the field. */
export type PlayInFrame = (
  frame: ObjectFrame | undefined,
  phantom: Phantom,
  options: SolveOptions,
  sink: WindowSink,
) => Promise<SolveReport>;

export interface TissueRun {
  program: Program;
  options: SolveOptions;
  channels: number;
  playInFrame: PlayInFrame;
}

const reachOf = ({ size, affine }: Grid): Vector3 =>
  vectorOf((axis) => {
    const row = affine.slice(4 * axis, 4 * axis + 4);
    const middle = size.reduce((sum, voxels, i) => sum + (row[i] * (voxels - 1)) / 2, row[3]);
    return size.reduce((sum, voxels, i) => sum + Math.abs(row[i] * voxels) / 2, Math.abs(middle));
  });

export const frameOn = (grid: Grid, tolerance: number, velocityMmPerS?: Vector3): ObjectFrame => ({
  reachMm: reachOf(grid),
  toleranceRad: TISSUE_MATCH * READOUT_ERROR * tolerance,
  velocityMmPerS,
});

/** A finer readout also matches pulses and readouts more closely, so the error of matching them is measured with its own. */
export function matchedTo(program: Program, resolution?: Resolution): Program {
  const { frame } = program.settings;
  if (!frame || !resolution) return program;
  return withFrame(program, { ...frame, toleranceRad: TISSUE_MATCH * resolution.readoutError });
}
