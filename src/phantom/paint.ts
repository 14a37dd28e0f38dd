// Adds shapes to density maps, on a grid along the scanner's axes.
import { vectorOf } from '../math/vector.js';
import type { Work } from '../math/work.js';
import { GAUSSIAN_REACH, type Body } from './geometry.js';
import { axisPositionsMm, type Triple } from './grid.js';
import type { Grid } from './model.js';

export interface Placed extends Body {
  pd: number;
  /** Its tissue's map. A hole has none. */
  density?: Float32Array;
}

// An edge voxel is sampled on a rank-1 lattice: evenly in space, and at 128 distinct levels on each axis.
const POINTS = 128;
const LATTICE = [1, 13, 31];

/** The most that the gauge changes between a voxel's centre and its corners. */
function cornerGauge(body: Body, [dx, dy, dz]: Triple): number {
  return Math.max(...[dx, -dx].flatMap((x) => [dy, -dy].map((y) => body.gauge(x / 2, y / 2, dz / 2))));
}

/** Calls `visit` for each row of voxels along x, with the bodies that come near it. */
function* forEachRow<B extends Body>(
  grid: Grid,
  bodies: B[],
  visit: (near: B[], start: number, xs: Float64Array, y: number, z: number) => void,
): Work {
  const [xs, ys, zs] = axisPositionsMm(grid);
  const reaches = (body: B, axis: number, at: number): boolean =>
    Math.abs(at - body.centreMm[axis]) <= body.reachMm[axis] + grid.affine[5 * axis] / 2;
  for (const [k, z] of zs.entries()) {
    const inPlane = bodies.filter((body) => reaches(body, 2, z));
    ys.forEach((y, j) => {
      const near = inPlane.filter((body) => reaches(body, 1, y));
      if (near.length > 0) visit(near, (k * ys.length + j) * xs.length, xs, y, z);
    });
    yield;
  }
}

/** Gives each part of a voxel to the last solid that covers it. */
export function paintSolids(grid: Grid, solids: Placed[]): Work {
  const edgesMm = vectorOf((axis) => grid.affine[5 * axis]);
  const lastFirst = solids.map((solid) => ({ ...solid, margin: cornerGauge(solid, edgesMm) })).reverse();
  const [px, py, pz] = LATTICE.map((step, axis) =>
    Float64Array.from(
      { length: POINTS },
      (_, p) => ((((p * step) % POINTS) + 0.5) / POINTS - 0.5) * edgesMm[axis],
    ),
  );
  // The voxel in which each sample point was last given away.
  const takenIn = new Int32Array(POINTS).fill(-1);
  return forEachRow(grid, lastFirst, (near, start, xs, rowY, rowZ) => {
    for (let i = 0; i < xs.length; i++) {
      const voxel = start + i;
      let free = POINTS;
      for (let s = 0; s < near.length && free > 0; s++) {
        const { centreMm, gauge, margin, density, pd } = near[s];
        const x = xs[i] - centreMm[0];
        const y = rowY - centreMm[1];
        const z = rowZ - centreMm[2];
        const beyond = gauge(x, y, z) - 1;
        if (beyond >= margin) continue;
        let covered = free;
        if (beyond > -margin) {
          covered = 0;
          for (let p = 0; p < POINTS; p++) {
            if (takenIn[p] === voxel || gauge(x + px[p], y + py[p], z + pz[p]) >= 1) continue;
            takenIn[p] = voxel;
            covered++;
          }
        }
        free -= covered;
        if (density) density[voxel] += (pd * covered) / POINTS;
      }
    }
  });
}

export function addGaussians(grid: Grid, gaussians: Placed[]): Work {
  return forEachRow(grid, gaussians, (near, start, xs, y, z) => {
    for (const { centreMm, gauge, density, pd } of near) {
      for (let i = 0; density && i < xs.length; i++) {
        const r = gauge(xs[i] - centreMm[0], y - centreMm[1], z - centreMm[2]);
        if (r < 1) density[start + i] += pd * Math.exp(-0.5 * (GAUSSIAN_REACH * r) ** 2);
      }
    }
  });
}
