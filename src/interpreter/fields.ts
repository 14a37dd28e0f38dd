import type { Matrix3 } from '../math/vector.js';
import { FULL_SCALE, RASTER_US } from '../scan/constants.js';
import type { Waveform } from '../scan/model.js';
import type { Core } from './createseq.js';
import type { Shot, Transmit } from './startseq.js';

/** A row that plays a module, and so is no delay. */
export type ModuleShot = Shot & { core: Core };

export const playsModule = (shot: Shot): shot is ModuleShot => shot.core !== undefined;

export const waveformOf = (shot: ModuleShot): Waveform => shot.core.mod.waveforms[shot.waveform - 1];

/** Takes the file's integers (gx, gy, gz) to the physical axes in G/cm: scale first, then rotate. */
export function gradientMatrix({ core, amplitudes, rotation: r }: ModuleShot): Matrix3 {
  const unit = core.gMaxGaussPerCm / FULL_SCALE;
  // Written out, as a long check calls this millions of times.
  const x = amplitudes[0] * unit;
  const y = amplitudes[1] * unit;
  const z = amplitudes[2] * unit;
  return [r[0] * x, r[1] * y, r[2] * z, r[3] * x, r[4] * y, r[5] * z, r[6] * x, r[7] * y, r[8] * z];
}

/** A row's gradient on physical x, y and z in G/cm, one value for each sample from `core.gradientStartUs` on. */
export function gradientsGaussPerCm(shot: ModuleShot): [Float64Array, Float64Array, Float64Array] {
  const { gx, gy, gz } = waveformOf(shot);
  const matrix = gradientMatrix(shot);
  const axis = (first: number): Float64Array => {
    const [x, y, z] = matrix.slice(first, first + 3);
    const played = new Float64Array(gx.length);
    for (let i = 0; i < played.length; i++) played[i] = x * gx[i] + y * gy[i] + z * gz[i];
    return played;
  };
  return [axis(0), axis(3), axis(6)];
}

/** The complex B1 in gauss, one value for each sample of the RF window. */
export function b1Gauss(shot: ModuleShot, rf: Transmit): { re: Float64Array; im: Float64Array } {
  const { windowFirst, windowSamples, b1MaxGauss } = shot.core;
  const { rho, theta } = waveformOf(shot);
  const re = new Float64Array(windowSamples);
  const im = new Float64Array(windowSamples);
  for (let i = 0; i < windowSamples; i++) {
    const magnitude = (rf.amplitude * rho[0][windowFirst + i] * b1MaxGauss) / FULL_SCALE;
    const shapeRad = (rf.thetaAmplitude * theta[0][windowFirst + i] * Math.PI) / FULL_SCALE;
    const offsetRad = 2 * Math.PI * rf.frequencyHz * (i + 0.5) * RASTER_US * 1e-6;
    const phaseRad = shapeRad + rf.phaseRad - offsetRad;
    re[i] = magnitude * Math.cos(phaseRad);
    im[i] = magnitude * Math.sin(phaseRad);
  }
  return { re, im };
}
