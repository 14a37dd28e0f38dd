// The sulci. A sum of waves of one length is zero along a maze of evenly spaced lines, much like a cortex.
import { clamp, GOLDEN } from '../../../math/scalars.js';
import type { Triple } from '../../grid.js';
import { length, type Distance } from './distances.js';

const WAVES = 14;
/** Two gyri. */
const WAVELENGTH_MM = 36;
const WAVENUMBER = (2 * Math.PI) / WAVELENGTH_MM;
/** The maze is drawn on a surface this far from each hemisphere's axis, and carried in along the radii. */
const SURFACE_MM = 40;
/** How much the maze still changes with depth, so that sulci bend and branch. */
const DRIFT = 0.5;
/** At the level of the ventricles most sulci run up and down: the maze changes this much less along z. */
const UPRIGHT = 0.45;
const LEVEL_MM = 8;

/** Picks the waves' phases, and so the pattern. */
const SEED = 5;
const STEPS = 1024;

/** The distance to the nearest sheet of the maze, which fans out from the axis of the hemisphere that x is in. */
export function sulcalSheets(): Distance {
  const sines = Float64Array.from({ length: STEPS }, (_, i) => Math.sin((2 * Math.PI * i) / STEPS));
  // Directions on a Fibonacci spiral; each wave is four numbers: its direction and its phase in steps.
  const waves = new Float64Array(4 * WAVES);
  for (let w = 0; w < WAVES; w++) {
    const up = (w + 0.5) / WAVES;
    const [around, flat] = [2 * Math.PI * GOLDEN * w, Math.sqrt(1 - up * up)];
    const direction: Triple = [flat * Math.cos(around), up, UPRIGHT * flat * Math.sin(around)];
    waves.set([...direction.map((c) => c / length(...direction)), STEPS * GOLDEN * (w + SEED) ** 3], 4 * w);
  }

  return (x, y, z) => {
    const axisX = x < 0 ? -27 : 27;
    const axisY = clamp(y, -58, 24);
    const axisZ = 12;
    const radius = length(x - axisX, y - axisY, z - axisZ) + 1e-6;
    const stretch = (SURFACE_MM + DRIFT * (radius - SURFACE_MM)) / radius;
    const px = axisX + (x - axisX) * stretch;
    const py = axisY + (y - axisY) * stretch;
    const height = (z - axisZ) * stretch;
    const offLevel = height - clamp(height, -LEVEL_MM, LEVEL_MM);
    const pz = axisZ + height + offLevel * (1 - UPRIGHT);

    let value = 0;
    let gx = 0;
    let gy = 0;
    let gz = 0;
    for (let w = 0; w < waves.length; w += 4) {
      const step =
        ((waves[w] * px + waves[w + 1] * py + waves[w + 2] * pz) * STEPS) / WAVELENGTH_MM + waves[w + 3];
      const cosine = sines[(step + STEPS / 4) & (STEPS - 1)];
      value += sines[step & (STEPS - 1)];
      gx += waves[w] * cosine;
      gy += waves[w + 1] * cosine;
      gz += waves[w + 2] * cosine;
    }
    if (offLevel !== 0) gz *= 2 - UPRIGHT;
    const radial = (gx * (x - axisX) + gy * (y - axisY) + gz * (z - axisZ)) / radius;
    const across = Math.max(gx * gx + gy * gy + gz * gz - radial * radial, 0);
    const slope = Math.sqrt(across + ((DRIFT * radial) / stretch) ** 2);
    // The phase of the local wave is its distance from a zero.
    return Math.atan2(Math.abs(value), slope) / (WAVENUMBER * stretch);
  };
}

/** How deep the sulci go here. Where that is little, the maze's closed loops break into separate sulci. */
export function sulcalDepthMm(x: number, y: number, z: number): number {
  const swell = Math.sin(0.17 * x + 0.16 * y + 1) + Math.sin(0.1 * z - 0.2 * y + 0.13 * x);
  return 14 + 2.8 * swell;
}
