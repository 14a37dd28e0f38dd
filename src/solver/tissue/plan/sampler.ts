// Turns levels into a plan for each tissue. It remembers what the next levels may share with these.
import { remembered } from '../../../math/memo.js';
import { dot, plus } from '../../../math/vector.js';
import type { LaneValues } from '../../simd/lanes.js';
import * as limits from '../../thresholds.js';
import { resolutionAt, type Levels, type Resolution } from '../accuracy/resolution.js';
import { smoothLengths } from '../accuracy/sensitivity.js';
import { mapAxesOf, type NodeAxis } from '../sampling/coordinates.js';
import { CandidateDraw, mapNodesOf, type MapNodes } from '../sampling/map-nodes.js';
import { coordinatesOf, sitesOf } from '../sampling/sites.js';
import { stackFor, zonesOf, type Stack } from '../sampling/stack.js';
import { isResliced, siteBounds, volumeOf, type IndexRange, type SiteVolume } from '../sampling/volume.js';
import { excitedRange } from './excited-range.js';
import { siteGridFor, normalOf, patternDirections, positionOf, type SiteGrid } from './site-grid.js';
import { graphSettingsFor } from './graph-settings.js';
import { positionOfVoxel, valueIn, type Material } from './material.js';
import { spreadNormOf, reachOf } from './pulse-spread.js';
import type { TissuePlan } from './tissue-plan.js';
import type { TissueInputs } from './inputs.js';

/** A tissue's plan as far as it costs nothing to make. */
export interface SettingOutline extends Pick<
  TissuePlan,
  'tissue' | 'material' | 'siteGrid' | 'stack' | 'resolution'
> {
  bounds: IndexRange[];
}

export const sitesWithin = (bounds: IndexRange[]): number =>
  bounds.reduce((product, [first, last]) => product * (last - first + 1), 1);

export class Sampler {
  /** As a share of the equilibrium magnetisation. It is a guess until a solution has measured it. */
  strongestEcho: number;
  /** The part of the usual number of states that a scan of this length starts with. */
  stateShare = 1;
  private readonly siteGrids = new Map<number, { siteGrid: SiteGrid; pulseBand: number }>();
  private readonly mapAxes = new Map<number, NodeAxis[]>();
  /** For each tissue, the last one made, as a resliced volume is large. */
  private readonly volumes = new Map<number, { key: string; volume: SiteVolume }>();
  private readonly nodes = new Map<string, MapNodes>();
  private readonly nodeCounts = new Map<number, number[]>();

  constructor(private readonly inputs: TissueInputs) {
    const b1 = Math.max(0, ...inputs.materials.map(({ b1 }) => Math.abs(b1.mean)));
    this.strongestEcho = Math.min(b1 * inputs.demands.largestFlipRad, 1) / 3;
  }

  /** Tissues that the pulses miss have none. */
  outlinesAt(levels: Levels): SettingOutline[] {
    const { grid, demands, materials, tolerance, trainWidening } = this.inputs;
    const usual = resolutionAt(levels, tolerance, this.strongestEcho);
    const resolution = {
      ...usual,
      mostStates: Math.max(Math.ceil(usual.mostStates * this.stateShare), 2 * usual.fewestStates),
    };
    const { siteGrid, pulseBand } = remembered(this.siteGrids, levels.plane, () => {
      const siteGrid = siteGridFor(grid, demands, trainWidening, resolution.planeDensity);
      return { siteGrid, pulseBand: reachOf(demands.pulses, ({ k }) => dot(k, siteGrid[2].stepMm)) };
    });
    const excited = this.excitedPlanes(siteGrid, resolution.sideLobes, resolution.rangeGrowth);
    return materials.flatMap((material, tissue) => {
      const [u, v, w] = siteBounds(material, siteGrid, grid, resolution.sincReach);
      const stack = stackFor(siteGrid[2], w, pulseBand, excited, resolution);
      return stack ? [{ tissue, material, siteGrid, stack, resolution, bounds: [u, v, stack.planes] }] : [];
    });
  }

  *plansAt(levels: Levels): Generator<void, TissuePlan[]> {
    const { inputs } = this;
    const plans: TissuePlan[] = [];
    for (const { bounds, ...outline } of this.outlinesAt(levels)) {
      const { tissue, material, siteGrid, stack, resolution } = outline;
      const key = `${tissue} ${levels.plane} ${isResliced(siteGrid) && levels.extent} ${stack.planes.join()}`;
      if (this.volumes.get(tissue)?.key !== key)
        this.volumes.set(tissue, {
          key,
          volume: yield* volumeOf(material, siteGrid, inputs.grid, stack.planes, resolution.sincReach),
        });
      const { volume } = this.volumes.get(tissue)!;
      if (!this.mapAxes.has(tissue))
        this.mapAxes.set(tissue, yield* this.measureMaps(material, siteGrid, stack, resolution));
      const axes = [...this.mapAxes.get(tissue)!, ...this.patternAxes(siteGrid)].map((axis) => ({
        ...axis,
        length: axis.length * ('direction' in axis ? resolution.patternScale : resolution.mapScale),
      }));
      const nodesKey = `${key} ${levels.maps}`;
      // Two levels with the same nodes would agree, however wrong. So each has more than the one before.
      const counts = remembered(this.nodeCounts, tissue, (): number[] => []);
      const fewest = (counts[levels.maps - 1] ?? 0) + 1;
      if (!this.nodes.has(nodesKey))
        this.nodes.set(nodesKey, yield* chooseNodes(volume, material, axes, resolution.mapError, fewest));
      const nodes = this.nodes.get(nodesKey)!;
      if (nodes.cells.length === 0) continue;
      counts[levels.maps] = nodes.cells.length === 1 ? nodes.cells[0].count : 0;

      const [lowest, highest] = this.excitedPlanes(siteGrid, limits.SILENT_EXCITATION, 1);
      const [bottom, top] = siteBounds(material, siteGrid, inputs.grid, 0)[2];
      const whole = {
        ...outline,
        volume,
        axes,
        nodes,
        graph: graphSettingsFor(inputs, material, siteGrid, stack, resolution),
        reach: siteGrid.map(({ origin, subdivision }, i) =>
          Math.max(subdivision, ...bounds[i].map((end) => Math.abs(end + origin))),
        ),
        weight: 1 / siteGrid.reduce((product, { subdivision }) => product * subdivision, inputs.whole),
        reached: lowest <= top + 0.5 && highest >= bottom - 0.5,
      };
      const zones = zonesOf(stack, this.excitedPlanes(siteGrid, limits.SLICE_CORE, 1));
      plans.push(...zones.map((part, zone) => ({ ...whole, stack: part, zone })));
    }
    return plans;
  }

  /** The heights, in planes, outside which no pulse tips by a part of its flip angle. */
  private excitedPlanes(siteGrid: SiteGrid, part: number, growth: number): [number, number] {
    const { slices, tolerance } = this.inputs;
    if (!slices) return [-Infinity, Infinity];
    const normal = normalOf(siteGrid);
    const [zeroMm, pitchMm] = [dot(normal, positionOf(siteGrid, [0, 0, 0])), dot(normal, siteGrid[2].stepMm)];
    const [least, most] = excitedRange(
      slices.profiles,
      part,
      Math.max(limits.SIDE_LOBES * tolerance, part),
      growth,
    );
    return [(least - slices.marginMm - zeroMm) / pitchMm, (most + slices.marginMm - zeroMm) / pitchMm];
  }

  private patternAxes(siteGrid: SiteGrid): NodeAxis[] {
    const { grid, demands } = this.inputs;
    return patternDirections(siteGrid, grid, demands).map((direction) => ({
      direction,
      perSite: [dot(direction, siteGrid[0].stepMm), dot(direction, siteGrid[1].stepMm)],
      length: 1 / (2 * Math.PI * spreadNormOf(demands.pulses, ({ k }) => dot(k, direction), 2)),
    }));
  }

  private *measureMaps(
    material: Material,
    siteGrid: SiteGrid,
    stack: Stack,
    resolution: Resolution,
  ): Generator<void, NodeAxis[]> {
    const { program, demands, grid } = this.inputs;
    const axes = mapAxesOf(material, demands.durationUs + 1);
    if (axes.length === 0) return [];
    const normal = normalOf(siteGrid);
    const [lowest, highest] = this.excitedPlanes(siteGrid, 0.5, 1);
    const voxels = Array.from({ length: limits.PROBED_VOXELS }, (_, n): LaneValues => {
      const share = (n + 0.4) / limits.PROBED_VOXELS;
      const voxel = material.drawn[Math.floor(share * material.drawn.length)];
      const own = positionOfVoxel(voxel, grid);
      const inSlice = positionOf(siteGrid, [0, 0, lowest + share * (highest - lowest)]);
      return {
        positionMm: Number.isFinite(highest - lowest)
          ? plus(own, normal, dot(normal, inSlice) - dot(normal, own))
          : own,
        dfHz: valueIn(material, 'dfHz', voxel),
        r1PerUs: valueIn(material, 'r1PerUs', voxel),
        r2PerUs: valueIn(material, 'r2PerUs', voxel),
        b1: valueIn(material, 'b1', voxel),
        adcMm2PerUs: valueIn(material, 'adcMm2PerUs', voxel),
      };
    });
    const graph = graphSettingsFor(this.inputs, material, siteGrid, stack, resolution);
    const lengths = yield* smoothLengths({
      program,
      siteGrid,
      axes,
      voxels,
      graph: {
        ...graph,
        mostStates: Math.ceil(
          Math.min(graph.mostStates, Math.max(limits.PROBE_STATES / demands.played, limits.LONG_SCAN_STATES)),
        ),
      },
      diffuses: material.adcMm2PerUs.most > 0,
      error: resolution.mapError,
    });
    return axes.map((axis, a) => ({ ...axis, length: lengths[a] }));
  }
}

function* chooseNodes(
  volume: SiteVolume,
  material: Material,
  axes: NodeAxis[],
  error: number,
  fewest: number,
): Generator<void, MapNodes> {
  if (axes.length === 0) return yield* mapNodesOf([[1]], 0, error);
  const draw = new CandidateDraw(axes.length);
  const share = limits.MOST_DRAWN_SITES / sitesWithin(volume.bounds);
  for (let plane = volume.bounds[2][0]; plane <= volume.bounds[2][1]; plane++) {
    // Multiples of an irrational number fall evenly, and in step with no pattern of the grid.
    const keeps = (site: number): boolean => (site * limits.GRID_RATIO) % 1 < share;
    const sites = sitesOf(volume, plane, material.leastDensity, share < 1 ? keeps : undefined);
    yield draw.add(coordinatesOf(sites, axes), sites.density, material.densest);
  }
  const { candidates } = draw;
  return candidates.length > 0
    ? yield* mapNodesOf(candidates, axes.length, error, fewest)
    : { dimensions: axes.length, cells: [], tree: 0 };
}
