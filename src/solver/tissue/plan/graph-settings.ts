import { across, dot, norm, cross, unit } from '../../../math/vector.js';
import { MERGE_FLOORS, MINOR_TISSUE } from '../../thresholds.js';
import type { Resolution } from '../accuracy/resolution.js';
import type { GraphSettings } from '../epg/graph.js';
import type { Stack } from '../sampling/stack.js';
import { pulsesWithin } from './demands.js';
import { normalOf, type SiteGrid } from './site-grid.js';
import { positionOfVoxel, type Material } from './material.js';
import type { TissueInputs } from './inputs.js';

/** What a tissue's phase graph may drop and merge. */
export function graphSettingsFor(
  { demands, grid, whole }: TissueInputs,
  material: Material,
  siteGrid: SiteGrid,
  stack: Stack,
  { floor, fewestStates, mostStates, pulseParts }: Resolution,
): GraphSettings {
  const { dfHz, r1PerUs, r2PerUs, r2PrimePerUs, adcMm2PerUs } = material;
  const normal = normalOf(siteGrid);
  const first = unit(across(siteGrid[0].stepMm, normal));
  const axes = [first, cross(normal, first), normal];
  const positions = material.drawn.map((voxel) => positionOfVoxel(voxel, grid));
  const radPerCycle = axes.map((axis) => {
    const square = positions.reduce((sum, r) => sum + dot(r, axis) ** 2, 0) / positions.length;
    const voxel = siteGrid.map(({ stepMm, subdivision }) => dot(stepMm, axis) * subdivision);
    return 2 * Math.PI * Math.hypot(Math.sqrt(square), ...voxel);
  });
  // A slab emits at any k, so there no state is too far out to matter.
  const bounded = demands.fastest > 0 && !siteGrid.some(({ slab }) => slab);
  const bands = siteGrid.map(({ stepMm }, i) => (i === 2 && bounded ? 2 * stack.band : 1) / norm(stepMm));
  // An imperfect field scatters states at random, so the errors of merging them add up only as a square root.
  const merges = (pulseParts * pulsesWithin(demands, r2PerUs.least)) ** (demands.pulsesVary ? 0.5 : 1);
  return {
    floor: floor * Math.min(Math.sqrt(whole / (material.total * material.strongestReceive)), MINOR_TISSUE),
    fewestStates,
    mostStates,
    axes,
    radPerUnit: [...radPerCycle, Math.hypot(2e-6 * Math.PI * dfHz.farDeviation, r2PrimePerUs.mean)],
    resolvedMm: stack.widestStep * dot(siteGrid[2].stepMm, normal),
    mergeShare: Math.min(MERGE_FLOORS / merges, 1),
    decayUntilEcho: {
      near: bands.reduce((sum, band) => sum + band, demands.slack),
      decayPerCycle: bounded ? r2PerUs.least / demands.fastest : 0,
      decayPerUs: Math.min(r2PerUs.least, r2PrimePerUs.least),
    },
    meanDfHz: dfHz.mean,
    r1PerUs: r1PerUs.least,
    r2PerUs: r2PerUs.least,
    adcMm2PerUs: adcMm2PerUs.least,
    diffuses: adcMm2PerUs.most > 0,
  };
}
