// Where a NIfTI phantom's grid lies in the scanner: BIfTI's `reslice_to.move_to` and `patient`.
import { AXES } from '../../math/vector.js';
import type { Diagnostic } from '../../scan/diagnostic.js';
import { finding } from '../findings.js';
import { edgesOf } from '../grid.js';
import type { Grid } from '../model.js';

/**
 * The subject's axis (1 right, 2 anterior, 3 superior; negative for the opposite) that lies along the scanner's x, y and z.
 * The format's scanner has y up and z out of the bore, so feet first and supine changes nothing.
 */
export const PATIENT_POSITIONS = {
  FFS: [1, 2, 3],
  FFP: [-1, -2, 3],
  FFDR: [2, -1, 3],
  FFDL: [-2, 1, 3],
  HFS: [-1, 2, -3],
  HFP: [1, -2, -3],
  HFDR: [-2, -1, -3],
  HFDL: [2, 1, -3],
} as const;

export type PatientPosition = keyof typeof PATIENT_POSITIONS;

export interface Placement {
  /** The grid onto which all maps are resampled. */
  target?: Grid;
  /** Where that grid is then put: with its middle voxel at the origin, or at another affine. */
  moveTo?: 'center' | number[];
  position?: PatientPosition;
}

function centred({ size, affine }: Grid): number[] {
  return AXES.flatMap((row) => {
    const steps = affine.slice(4 * row, 4 * row + 3);
    return [...steps, steps.reduce((mm, step, axis) => mm - step * Math.floor(size[axis] / 2), 0)];
  });
}

export function placed(grid: Grid, { moveTo, position = 'FFS' }: Placement): Grid {
  const moved = moveTo === 'center' ? centred(grid) : (moveTo ?? grid.affine);
  const affine = PATIENT_POSITIONS[position].flatMap((axis) =>
    moved.slice(4 * Math.abs(axis) - 4, 4 * Math.abs(axis)).map((value) => Math.sign(axis) * value + 0),
  );
  return { size: grid.size, affine };
}

export function stretchWarnings(sampled: Grid, placed: Grid, file: string): Diagnostic[] {
  const [from, to] = [edgesOf(sampled), edgesOf(placed)];
  if (AXES.every((axis) => Math.abs(to[axis] / from[axis] - 1) < 1e-3)) return [];
  const [before, after] = [from, to].map((edges) => edges.map((mm) => Number(mm.toPrecision(4))).join(' × '));
  const message = `move_to stretches the phantom: its voxels go from ${before} to ${after} mm`;
  return [finding('warning', 'phantom-grid', message, { file, remedy: 'give it the voxels of the affine' })];
}
