import type { Spins } from '../model.js';

/** Evenly spaced planes along one axis. A single plane has a step of 0. */
export interface Spacing {
  firstMm: number;
  stepMm: number;
  count: number;
}

/** More planes than this are as good as no grid. */
const MOST_PLANES = 4096;
/** In steps, for the rounding of a table's digits. */
const OFF_PLANE = 0.02;
const SAME_PLANE_MM = 1e-4;

function spacingOf(positionsMm: Float64Array): Spacing | undefined {
  const distinct = new Set<number>();
  for (let i = 0; i < positionsMm.length; i++) {
    if (positionsMm[i] !== positionsMm[i - 1] && distinct.add(positionsMm[i]).size > MOST_PLANES)
      return undefined;
  }
  const planes = Float64Array.from(distinct)
    .sort()
    .filter((mm, i, all) => i === 0 || mm - all[i - 1] > SAME_PLANE_MM);
  const [firstMm] = planes;
  if (planes.length === 1) return { firstMm, stepMm: 0, count: 1 };
  const gaps = planes.subarray(1).map((mm, i) => mm - planes[i]);
  const least = gaps.reduce((a, b) => Math.min(a, b));
  const steps = gaps.reduce((sum, gap) => sum + Math.round(gap / least), 0);
  const stepMm = (planes[planes.length - 1] - firstMm) / steps;
  const isOnPlane = (mm: number): boolean =>
    Math.abs((((mm - firstMm) / stepMm + 0.5) % 1) - 0.5) < OFF_PLANE;
  return steps < MOST_PLANES && planes.every(isOnPlane) ? { firstMm, stepMm, count: steps + 1 } : undefined;
}

/** The planes in which spins lie along x, y and z. An axis on which they are not evenly spaced has none. */
export const spacingsOf = ({ xMm, yMm, zMm }: Spins): (Spacing | undefined)[] =>
  [xMm, yMm, zMm].map(spacingOf);
