// The parts of the head, as distances. The origin is at the anterior commissure, as in brain atlases, with y to the
// front and z up. The parts are symmetric, so they take `side`, the distance from the midline, for x.
import { clamp } from '../../../math/scalars.js';
import { blend, ellipsoid, length, rise, tube } from './distances.js';

export function cerebrum(side: number, y: number, z: number): number {
  // The head is widest behind the ears.
  const vault = ellipsoid(side * (1 + 0.0011 * (y + 30)), y + 18, z - 14, 66, 84, 61);
  // It rests on the tentorium behind, and on the orbits in front.
  const floorZ = -13 - 5 * rise((y + 50) / 40) - 0.1 * side * rise(-(y + 10) / 30);
  const above = -blend(-vault, z - floorZ, 10);
  if (z > 25) return above;
  const temporal = ellipsoid(side - 42 + 0.12 * (y + 14), y + 14, z + 17 + 0.28 * (y + 14), 22, 39, 21);
  return blend(above, temporal, 5);
}

export function cerebellum(side: number, y: number, z: number): number {
  return ellipsoid(side - 17, y + 58 - 0.1 * side, z + 37, 33, 27, 21);
}

/** The distance to the nearest of the fissures that fan out from the fourth ventricle. */
export function cerebellarFissure(side: number, y: number, z: number): number {
  const behind = -42 - y + 0.2 * side;
  const up = z + 33 + 0.004 * side * side;
  const radius = length(behind, up);
  const turns = Math.atan2(up, behind) / 0.36 + 0.035 * radius;
  return length(Math.abs(turns - Math.round(turns)) * 0.36 * radius, Math.max(14 - radius, side / 2 - 30, 0));
}

const stem = tube([
  [0, -16, 0, 14],
  [0, -25, -16, 11],
  [0, -36, -48, 8.5],
  [0, -44, -80, 6],
]);
const peduncle = tube([
  [8, -28, -31, 7],
  [19, -50, -35, 8],
]);

export function brainstem(side: number, y: number, z: number): number {
  const pons = ellipsoid(side, y + 25, z + 31, 15, 13, 14);
  return Math.min(blend(stem(side, y, z), pons, 3), peduncle(side, y, z));
}

/** Between the hemispheres, down to the corpus callosum. */
export function midlineFissure(side: number, y: number, z: number): number {
  return length(side, Math.max(-ellipsoid(0, y + 7, z - 5, 40, 40, 27), 0));
}

/** Above the temporal lobe, and spreading over the insula at its floor. */
export function lateralFissure(side: number, y: number, z: number): number {
  const height = z + 3 + 0.35 * (y - 6) - 0.016 * Math.min(y + 12, 0) ** 2 + 1.5 * Math.sin(0.3 * side);
  const cleft = length(0.93 * height, Math.max(42 - side, -38 - y, 0));
  const insulaSide = 42 - 0.009 * (y + 4) ** 2 + 0.9 * Math.sin(0.45 * y + 0.2 * z);
  const insula = length(side - insulaSide, Math.max(length((y + 3) / 1.6, z - 4) - 14, 0));
  return Math.min(cleft, insula);
}

/** The deep white matter and nuclei, which no sulcus enters. */
export function core(side: number, y: number, z: number): number {
  return length(Math.max(side - 14, 0), y - clamp(y, -34 - 0.4 * side, 10), z - 9) - 21;
}

const lateralVentricle = tube([
  [16, 28, 8, 2.6],
  [7, 18, 12, 4.6],
  [4.5, 3, 17, 3.6],
  [9, -16, 22, 4],
  [18, -33, 20, 5],
  [25, -44, 12, 6],
  [25, -55, 8, 3.5],
  [20, -72, 5, 1],
]);
const temporalHorn = tube([
  [26, -42, 10, 4.5],
  [33, -30, -6, 2],
  [30, -10, -19, 1.4],
]);

export function ventricles(side: number, y: number, z: number): number {
  if (side > 38 || y > 34 || y < -76 || z > 30 || z < -44) return Infinity;
  const third = ellipsoid(side, y + 13, z - 4, 2.2, 15, 12);
  const fourth = ellipsoid(side, y + 42, z + 31, 7, 4.5, 10);
  return Math.min(lateralVentricle(side, y, z), temporalHorn(side, y, z), third, fourth);
}

/** The share of grey matter in the caudate nucleus, the putamen and the thalamus. */
export function deepGrey(side: number, y: number, z: number, edgeMm: number): number {
  if (side > 38 || Math.abs(y + 4) > 36 || Math.abs(z - 6) > 22) return 0;
  const caudate = ellipsoid(side - 14, y - 12, z - 11, 6, 11, 11);
  const putamen = ellipsoid(side - 26 + 0.22 * y, y, z - 5, 5.5, 16, 14);
  const thalamus = ellipsoid(side - 11 + 0.15 * (y + 19), y + 19, z - 8, 10, 15, 11);
  return Math.max(
    0.9 * rise(-caudate / edgeMm),
    0.8 * rise(-putamen / edgeMm),
    0.6 * rise(-thalamus / edgeMm),
  );
}

export function eye(side: number, y: number, z: number): number {
  return length(side - 31, y - 52, z + 37) - 11.5;
}

export const orbit = tube([
  [30, 49, -37, 14.5],
  [20, 27, -31, 5],
]);

export function faceAndNeck(side: number, y: number, z: number): number {
  return ellipsoid(side, y + 14, z + 30, 65, 87, 72);
}
