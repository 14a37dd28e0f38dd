import type { ModuleShot } from '../interpreter/fields.js';
import { physicalMatrix } from '../physics/gradients.js';
import type { Matrix3 } from '../math/vector.js';
import { RASTER_US } from '../scan/constants.js';

/** A row's waveforms in place: what every rule on the hardware starts from. */
export interface PlacedRow {
  shot: ModuleShot;
  /** From the file's integers to G/cm on the physical axes. */
  matrix: Matrix3;
  startUs: number;
  endUs: number;
}

const isScaledAlike = ({ amplitudes: a, rotation }: ModuleShot, other: ModuleShot): boolean =>
  rotation === other.rotation &&
  a[0] === other.amplitudes[0] &&
  a[1] === other.amplitudes[1] &&
  a[2] === other.amplitudes[2];

/**
 * PNS is the same at every prescription, and so needs none. A row that is scaled like an `earlier` one of its module
 * gets the very same matrix, by which a rule knows that it holds nothing new.
 */
export function place(shot: ModuleShot, prescription?: Matrix3, earlier?: PlacedRow): PlacedRow {
  const startUs = shot.startUs + shot.core.gradientStartUs;
  return {
    shot,
    matrix:
      earlier && isScaledAlike(shot, earlier.shot) ? earlier.matrix : physicalMatrix(shot, prescription),
    startUs,
    endUs: startUs + shot.core.mod.samples * RASTER_US,
  };
}
