export const MAX_COILS = 32;

const RING_RADIUS_MM = 150;
/** The distance at which a coil's sensitivity has fallen to 35 % of its peak. */
const FALL_OFF_MM = 130;
/** A coil's phase turns once in this distance. */
const WAVELENGTH_MM = 900;

const fallOff = (squareMm2: number): number => {
  const base = 1 + squareMm2 / FALL_OFF_MM ** 2;
  return 1 / (base * Math.sqrt(base));
};

/** Writes a coil's complex sensitivity at a place into `out`. */
export type Sensitivity = (xMm: number, yMm: number, zMm: number, out: Float64Array) => void;

const uniform: Sensitivity = (_x, _y, _z, out) => {
  out[0] = 1;
  out[1] = 0;
};

/**
 * Coils spaced evenly on a ring about z, the first on +x. Their root sum of squares is 1 at the isocentre.
 * A single coil is uniform.
 */
export function ringCoils(count: number): Sensitivity[] {
  if (count === 1) return [uniform];
  const gain = 1 / (Math.sqrt(count) * fallOff(RING_RADIUS_MM ** 2));
  return Array.from({ length: count }, (_, coil): Sensitivity => {
    const angle = (2 * Math.PI * coil) / count;
    const [centreX, centreY] = [RING_RADIUS_MM * Math.cos(angle), RING_RADIUS_MM * Math.sin(angle)];
    return (x, y, z, out) => {
      const squareMm2 = (x - centreX) ** 2 + (y - centreY) ** 2 + z * z;
      const magnitude = gain * fallOff(squareMm2);
      const phase = angle + (2 * Math.PI * (x * centreX + y * centreY)) / (RING_RADIUS_MM * WAVELENGTH_MM);
      out[0] = magnitude * Math.cos(phase);
      out[1] = magnitude * Math.sin(phase);
    };
  });
}
