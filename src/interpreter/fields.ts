import { FULL_SCALE, RASTER_US } from '../scan/constants.js';
import type { Waveform } from '../scan/model.js';
import type { Core } from './createseq.js';
import type { Shot, Transmit } from './startseq.js';

/** A row that plays a module, and so is no delay. */
export type ModuleShot = Shot & { core: Core };

export const playsModule = (shot: Shot): shot is ModuleShot => shot.core !== undefined;

export const waveformOf = (shot: ModuleShot): Waveform => shot.core.mod.waveforms[shot.waveform - 1];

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

/** Computes something once for each waveform of each module, when a row first plays it. */
export function perWaveform<T>(
  compute: (waveform: Waveform, shot: ModuleShot) => T,
): (shot: ModuleShot) => T {
  const known: T[][] = [];
  return (shot) => ((known[shot.core.module] ??= [])[shot.waveform] ??= compute(waveformOf(shot), shot));
}
