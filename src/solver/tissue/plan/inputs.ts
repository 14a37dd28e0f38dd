// What is known of a scan and a phantom before any resolution is chosen.
import type { Program } from '../../../interpreter/predownload.js';
import { cross, norm, type Vector3 } from '../../../math/vector.js';
import { edgesOf, voxelVolumeMm3 } from '../../../phantom/grid.js';
import type { Grid, TissuePhantom } from '../../../phantom/model.js';
import type { SolveOptions } from '../../api.js';
import { DEFAULT_TOLERANCE, MOST_TILT } from '../../thresholds.js';
import { strayingProfiles } from '../effects/straying-slices.js';
import { demandsOf, pulsesWithin, type ScanDemands } from './demands.js';
import { profilesOf, type TipProfile } from './excited-range.js';
import { flattened } from './flatten.js';
import { siteGridFor, leastSpread, normalOf, type SiteGrid } from './site-grid.js';
import { materialOf, positionOfVoxel, type Material } from './material.js';
import { directionsOf } from './pulse-spread.js';

export interface TissueInputs {
  program: Program;
  demands: ScanDemands;
  grid: Grid;
  materials: Material[];
  tolerance: number;
  /** The site grid at the first resolution, and how many times wider a train of pulses is taken to spread k than one. */
  siteGrid: SiteGrid;
  trainWidening: number;
  /** Where all pulses select along the planes' normal: their profiles, and how far their tilts move these. */
  slices?: { profiles: TipProfile[]; marginMm: number };
  /** Σ|density| over all tissues, each times its strongest receive sensitivity. */
  whole: number;
  voxelMm3: number;
  receiveReplaced: boolean;
}

function cornersOf(grid: Grid): Vector3[] {
  const [nx, ny, nz] = grid.size;
  return [0, nx - 1].flatMap((i) =>
    [0, ny - 1].flatMap((j) => [0, nz - 1].map((k) => positionOfVoxel(i + nx * (j + ny * k), grid))),
  );
}

const radiusOf = (grid: Grid): number =>
  Math.hypot(...edgesOf(grid)) + Math.max(...cornersOf(grid).map(norm));

function* slicesOf(
  { pulses, pulsesVary }: ScanDemands,
  grid: Grid,
  siteGrid: SiteGrid,
  materials: Material[],
): Generator<void, TissueInputs['slices']> {
  const normal = normalOf(siteGrid);
  const tilts = pulses.map((pulse) => {
    const directions = directionsOf([pulse], leastSpread(grid));
    return directions.length === 1 ? norm(cross(directions[0], normal)) : 1;
  });
  const tilt = tilts.reduce((most, one) => Math.max(most, one), 0);
  if ((tilt > MOST_TILT && !pulsesVary) || pulses.length === 0 || materials.length === 0) return undefined;
  const radiusMm = radiusOf(grid);
  const extremes = {
    radiusMm: 1.25 * radiusMm,
    dfHz: [
      Math.min(...materials.map(({ dfHz }) => dfHz.least)),
      Math.max(...materials.map(({ dfHz }) => dfHz.most)),
    ],
    b1: Math.max(...materials.flatMap(({ b1 }) => [b1.most, -b1.least])),
  };
  const profiles = yield* pulsesVary
    ? strayingProfiles(pulses, normal, leastSpread(grid), cornersOf(grid), extremes)
    : profilesOf(pulses, normal, extremes);
  return profiles && { profiles, marginMm: pulsesVary ? 0 : tilt * radiusMm };
}

export function* inputsOf(
  program: Program,
  phantom: TissuePhantom,
  options: SolveOptions,
): Generator<void, TissueInputs> {
  const demands = yield* demandsOf(program, options.withAdc ?? false);
  const ring = (options.coils ?? 1) > 1;
  const { grid, tissues } = ring ? phantom : flattened(phantom, demands);
  const receiveReplaced = ring && tissues.some(({ receive = [] }) => receive.length > 1);
  const materials: Material[] = [];
  for (const tissue of tissues) {
    const material = yield* materialOf(receiveReplaced ? { ...tissue, receive: undefined } : tissue, grid);
    if (material) materials.push(material);
  }
  const trainWidening = Math.sqrt(
    pulsesWithin(demands, Math.min(...materials.map(({ r2PerUs }) => r2PerUs.least))),
  );
  const siteGrid = siteGridFor(grid, demands, trainWidening, 1);
  return {
    program,
    demands,
    grid,
    materials,
    tolerance: options.tolerance ?? DEFAULT_TOLERANCE,
    siteGrid,
    trainWidening,
    slices: yield* slicesOf(demands, grid, siteGrid, materials),
    whole: materials.reduce((sum, { total, strongestReceive }) => sum + total * strongestReceive, 0) || 1,
    voxelMm3: Math.abs(voxelVolumeMm3(grid)),
    receiveReplaced,
  };
}
