// What one unit plays: its classes, and for each plane how the sites there are made from them.
import { plus } from '../../../math/vector.js';
import { complexIndex, vectorsFor, type LaneValues } from '../../simd/lanes.js';
import { positionOf } from '../plan/site-grid.js';
import type { TissuePlan, TissueUnit } from '../plan/tissue-plan.js';
import { mapValue } from './coordinates.js';
import { cellOf, kernelsAt, solveForCoefficients } from './map-nodes.js';
import { coordinatesOf, sitesOf, type PlaneSites } from './sites.js';

export interface Sheet extends PlaneSites {
  /** Each site's coordinates, and its cell. */
  points: Float64Array;
  cells: Int32Array;
  /** The unit's nodes that it needs, and where each cell's start among these. */
  nodes: number[];
  starts: Map<number, number>;
}

/** The vectors of positions that each node has, or 0 where it is a single class. */
export const positionVectorsOf = ({ plan, positions }: TissueUnit): number =>
  plan.stack.positions > 0 ? vectorsFor(positions[1] - positions[0] + 1) : 0;

/** Node after node. */
export function lanesOf(unit: TissueUnit): LaneValues[] {
  const { material, siteGrid, stack, axes, nodes } = unit.plan;
  const [first, last] = unit.positions;
  const places = Array.from({ length: 4 * positionVectorsOf(unit) || 1 }, (_, p) =>
    positionOf(siteGrid, [0, 0, stack.first + Math.min(first + p, last) * stack.step]),
  );
  return nodes.cells.slice(unit.cells[0], unit.cells[1] + 1).flatMap(({ count, points }) =>
    Array.from({ length: count }, (_, node) => {
      const { dfHz, r1PerUs, r2PerUs, b1, adcMm2PerUs } = material;
      const values = {
        dfHz: dfHz.mean,
        r1PerUs: r1PerUs.mean,
        r2PerUs: r2PerUs.mean,
        b1: b1.mean,
        adcMm2PerUs: adcMm2PerUs.mean,
      };
      let positions = places;
      axes.forEach((axis, a) => {
        const coordinate = points[node * axes.length + a] * axis.length;
        if ('name' in axis) values[axis.name] = mapValue(axis, coordinate);
        else positions = positions.map((place) => plus(place, axis.direction, coordinate));
      });
      return positions.map((positionMm) => ({ ...values, positionMm }));
    }).flat(),
  );
}

/** Gives nothing for a plane on which the unit has no tissue. */
export function sheetOf(
  { plan, cells: [firstCell, lastCell] }: TissueUnit,
  plane: number,
): Sheet | undefined {
  const { volume, material, axes, nodes: mapNodes } = plan;
  const locate = (sites: PlaneSites): Pick<Sheet, keyof PlaneSites | 'points' | 'cells'> => {
    const points = coordinatesOf(sites, axes);
    const cells = new Int32Array(sites.count);
    if (mapNodes.cells.length > 1)
      for (let site = 0; site < cells.length; site++) cells[site] = cellOf(mapNodes, points, site);
    return { ...sites, points, cells };
  };
  const all = locate(sitesOf(volume, plane, material.leastDensity));
  const mine = (site: number): boolean => all.cells[site] >= firstCell && all.cells[site] <= lastCell;
  const own =
    lastCell - firstCell + 1 === mapNodes.cells.length
      ? all
      : locate(sitesOf(volume, plane, material.leastDensity, mine));
  if (own.count === 0) return undefined;

  const used = new Uint8Array(mapNodes.cells.length);
  for (let site = 0; site < own.count; site++) used[own.cells[site]] = 1;
  const [nodes, starts]: [number[], Sheet['starts']] = [[], new Map()];
  for (let cell = firstCell, node = 0; cell <= lastCell; node += mapNodes.cells[cell++].count) {
    if (!used[cell]) continue;
    starts.set(cell, nodes.length);
    for (let n = 0; n < mapNodes.cells[cell].count; n++) nodes.push(node + n);
  }
  return { ...own, nodes, starts };
}

/** Interpolates modes over a sheet's nodes to its sites, times their `gains`. Each is complex vectors at an address. */
export function spreadOverSites(
  sheet: Sheet,
  { nodes }: TissuePlan,
  f32: Float32Array,
  modes: number[],
  gains: Float64Array,
): Float32Array[] {
  const width = 2 * modes.length;
  const coefficients = new Float64Array(sheet.nodes.length * width).map(
    (_, i) => f32[complexIndex(modes[(i % width) >> 1], Math.floor(i / width)) + 4 * (i & 1)],
  );
  const starts = new Int32Array(nodes.cells.length);
  for (const [cell, start] of sheet.starts) {
    starts[cell] = start * width;
    for (let column = 0; column < width; column++)
      solveForCoefficients(nodes.cells[cell], coefficients, starts[cell] + column, width);
  }

  const { count, cells, points } = sheet;
  const spread = Array.from(modes, () => new Float32Array(2 * count));
  const kernels = new Float64Array(nodes.cells.reduce((most, cell) => Math.max(most, cell.count), 0));
  for (let site = 0; site < count; site++) {
    const cell = nodes.cells[cells[site]];
    kernelsAt(cell, nodes.dimensions, points, site, kernels);
    for (let p = 0; p < spread.length; p++) {
      let re = 0;
      let im = 0;
      for (let node = 0, at = starts[cells[site]] + 2 * p; node < cell.count; node++, at += width) {
        re += kernels[node] * coefficients[at];
        im += kernels[node] * coefficients[at + 1];
      }
      spread[p][2 * site] = gains[site] * re;
      spread[p][2 * site + 1] = gains[site] * im;
    }
  }
  return spread;
}
