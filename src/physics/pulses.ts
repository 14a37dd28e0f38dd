import type { Core } from '../interpreter/createseq.js';
import { CYCLES_PER_MM_PER_GAUSS_PER_CM_US, FULL_SCALE, RASTER_US } from '../scan/constants.js';
import type { Waveform } from '../scan/model.js';

/** Waveform samples that are integrated as one pulse. */
export interface Burst {
  first: number;
  count: number;
}

/**
 * A silence parts two pulses where it is this long, or where its gradient moves k this far.
 * Shorter ones, as between the spokes of a tailored pulse, stay inside: each cut multiplies the tissue solver's states.
 */
const PARTING_US = 300;
const PARTING_CYCLES_PER_MM = 0.05;

/** The pulses of an RF module, without the silence around them. */
export function burstsOf(core: Core, { rho, gx, gy, gz }: Waveform): Burst[] {
  const cyclesPerUnit = (core.gMaxGaussPerCm / FULL_SCALE) * CYCLES_PER_MM_PER_GAUSS_PER_CM_US * RASTER_US;
  const bursts: Burst[] = [];
  let [silence, x, y, z] = [Infinity, 0, 0, 0];
  for (let i = core.windowFirst; i < core.windowFirst + core.windowSamples; i++) {
    if (rho[0][i] === 0) {
      [silence, x, y, z] = [silence + 1, x + gx[i], y + gy[i], z + gz[i]];
      continue;
    }
    if (silence * RASTER_US >= PARTING_US || Math.hypot(x, y, z) * cyclesPerUnit >= PARTING_CYCLES_PER_MM) {
      bursts.push({ first: i, count: 0 });
    }
    const burst = bursts[bursts.length - 1];
    burst.count = i + 1 - burst.first;
    [silence, x, y, z] = [0, 0, 0, 0];
  }
  return bursts;
}
