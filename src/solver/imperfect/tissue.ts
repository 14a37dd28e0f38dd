// Tissue in an imperfect field.
import type { ObjectFrame } from '../../interpreter/imperfections.js';
import type { Program } from '../../interpreter/predownload.js';
import { vectorOf, type Vector3 } from '../../math/vector.js';
import type { Grid, Phantom, TissuePhantom } from '../../phantom/model.js';
import { inputError } from '../../scan/diagnostic.js';
import type { SolveOptions, SolveReport, WindowSink } from '../api.js';
import { isImperfect } from './frame.js';

/** Plays a phantom as a frame sees the field. */
export type PlayInFrame = (
  frame: ObjectFrame | undefined,
  phantom: Phantom,
  options: SolveOptions,
  sink: WindowSink,
) => Promise<SolveReport>;

/** Pulses and readouts count as equal within this share of the tolerance, as a phase at the grid's corners. */
const MATCH_SHARE = 0.5;

const reachOf = ({ size, affine }: Grid): Vector3 =>
  vectorOf((axis) => {
    const row = affine.slice(4 * axis, 4 * axis + 4);
    const middle = size.reduce((sum, voxels, i) => sum + (row[i] * (voxels - 1)) / 2, row[3]);
    return size.reduce((sum, voxels, i) => sum + Math.abs(row[i] * voxels) / 2, Math.abs(middle));
  });

export function solveTissue(
  program: Program,
  phantom: TissuePhantom,
  options: SolveOptions,
  sink: WindowSink,
  play: PlayInFrame,
): Promise<SolveReport> {
  const { concomitant, motion } = program.settings;
  if (
    concomitant ||
    (motion && (options.coils ?? 1) > 1) ||
    phantom.tissues.some(({ velocityMmPerS }) => velocityMmPerS)
  ) {
    throw inputError(
      'setting',
      'concomitant fields, velocities, and motion past a ring of coils need point spins',
      { remedy: 'give --phantom a table of spins' },
    );
  }
  const frame = { reachMm: reachOf(phantom.grid), toleranceRad: MATCH_SHARE * (options.tolerance ?? 0.01) };
  return play(isImperfect(program.settings) ? frame : undefined, phantom, options, sink);
}
