import { GAMMA_HZ_PER_GAUSS, GAUSS_PER_TESLA } from '../../../scan/constants.js';

/** The built-in tissues are those at 3 T. */
export const HZ_PER_PPM = GAMMA_HZ_PER_GAUSS * 3 * GAUSS_PER_TESLA * 1e-6;

/** The susceptibility of air, less that of tissue. */
const AIR_PPM = 9.4;

/** The nasal and sphenoid sinuses and the two mastoids, in the coordinates of anatomy.ts. */
const CAVITIES = [
  { x: 0, y: 40, z: -42, radiusMm: 18 },
  { x: 0, y: 12, z: -44, radiusMm: 13 },
  { x: -54, y: -24, z: -52, radiusMm: 13 },
  { x: 54, y: -24, z: -52, radiusMm: 13 },
];

/** The off-resonance at a place in the head: a dipole field round each cavity, and what a shim leaves. */
export function b0Hz(x: number, y: number, z: number): number {
  let ppm = 0;
  for (const cavity of CAVITIES) {
    const up = z - cavity.z;
    const squared = (x - cavity.x) ** 2 + (y - cavity.y) ** 2 + up * up;
    // The cavity is blurred, so that the field is smooth and finite inside it too.
    const blurred = squared + 0.6 * cavity.radiusMm ** 2;
    const falloff = (cavity.radiusMm * cavity.radiusMm ** 2) / (blurred * blurred * Math.sqrt(blurred));
    ppm += (AIR_PPM / 3) * (3 * up * up - squared) * falloff;
  }
  const u = x / 70;
  const v = (y + 18) / 85;
  const w = (z - 14) / 65;
  return ppm * HZ_PER_PPM + 12 * u + 22 * v + 30 * (v * v - u * u) + 18 * (u * u + v * v - 2 * w * w);
}
