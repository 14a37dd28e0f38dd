// The gradient that a row asks for. played.ts makes of it the one that the spins feel.
import { waveformOf, type ModuleShot } from '../interpreter/fields.js';
import type { ResolvedSettings } from '../interpreter/settings.js';
import { IDENTITY, product, rotationByDeg, type Matrix3 } from '../math/vector.js';
import { FULL_SCALE } from '../scan/constants.js';

/** Takes the file's integers (gx, gy, gz) to the scan's own axes in G/cm: scale first, then rotate. */
export function gradientMatrix({ core, amplitudes, rotation: r }: ModuleShot): Matrix3 {
  const unit = core.gMaxGaussPerCm / FULL_SCALE;
  // Written out, as a long check calls this millions of times.
  const x = amplitudes[0] * unit;
  const y = amplitudes[1] * unit;
  const z = amplitudes[2] * unit;
  return [r[0] * x, r[1] * y, r[2] * z, r[3] * x, r[4] * y, r[5] * z, r[6] * x, r[7] * y, r[8] * z];
}

/** Takes the scan's own axes to the physical ones. */
export const prescriptionOf = ({ rotationDeg }: Pick<ResolvedSettings, 'rotationDeg'>): Matrix3 =>
  rotationDeg ? rotationByDeg(rotationDeg) : IDENTITY;

/** Takes the file's integers to the physical axes in G/cm. */
export const physicalMatrix = (shot: ModuleShot, prescription = IDENTITY): Matrix3 =>
  prescription === IDENTITY ? gradientMatrix(shot) : product(prescription, gradientMatrix(shot));

/** A row's nominal gradient on physical x, y and z in G/cm, one value for each sample from `core.gradientStartUs` on. */
export function gradientsGaussPerCm(
  shot: ModuleShot,
  prescription = IDENTITY,
): [Float64Array, Float64Array, Float64Array] {
  const { gx, gy, gz } = waveformOf(shot);
  const matrix = physicalMatrix(shot, prescription);
  const axis = (first: number): Float64Array => {
    const [x, y, z] = matrix.slice(first, first + 3);
    const played = new Float64Array(gx.length);
    for (let i = 0; i < played.length; i++) played[i] = x * gx[i] + y * gy[i] + z * gz[i];
    return played;
  };
  return [axis(0), axis(3), axis(6)];
}
