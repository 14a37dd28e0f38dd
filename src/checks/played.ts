import { waveformOf, type ModuleShot } from '../interpreter/fields.js';
import { physicalMatrix } from '../physics/gradients.js';
import type { Matrix3 } from '../math/vector.js';
import { RASTER_US } from '../scan/constants.js';
import type { Waveform } from '../scan/model.js';

/** A row's waveforms in place: what every rule on the hardware starts from. */
export interface PlacedRow {
  shot: ModuleShot;
  /** From the file's integers to G/cm on the physical axes. */
  matrix: Matrix3;
  startUs: number;
  endUs: number;
}

/** PNS is the same at every prescription, and so needs none. */
export function place(shot: ModuleShot, prescription?: Matrix3): PlacedRow {
  const startUs = shot.startUs + shot.core.gradientStartUs;
  return {
    shot,
    matrix: physicalMatrix(shot, prescription),
    startUs,
    endUs: startUs + shot.core.mod.samples * RASTER_US,
  };
}

/** Computes something once for each waveform of each module, when a row first plays it. */
export function perWaveform<T>(
  compute: (waveform: Waveform, shot: ModuleShot) => T,
): (shot: ModuleShot) => T {
  const known: T[][] = [];
  return (shot) => ((known[shot.core.module] ??= [])[shot.waveform] ??= compute(waveformOf(shot), shot));
}
