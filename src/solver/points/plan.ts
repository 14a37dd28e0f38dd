import { balanced, rangeOf } from '../../math/lists.js';
import { clamp } from '../../math/scalars.js';
import type { Spins } from '../../phantom/model.js';
import type { SolveOptions } from '../api.js';
import { MAP_BYTES } from '../simd/layout.js';
import { shareOf, type PlanContext, type RunPlan } from '../solver.js';
import { vectorsFor, ratePerUs } from '../simd/lanes.js';
import { shareSpins, type SharedSpins } from './spin-share.js';
import { survey, type Survey } from '../survey.js';
import {
  DEFAULT_TOLERANCE,
  FEWEST_MAP_SLOTS,
  FEWEST_PIECE_SPINS,
  LEAST_ERROR,
  MAP_CACHE_BYTES,
  MOST_PIECE_SPINS,
  PIECES,
  SKELETON_ERROR,
} from '../thresholds.js';
import type { Population } from './stages.js';
import { buildTree, packCells, type Cell } from './tree.js';

/** Spins that stay in the cache together while they run through many rows. */
export interface SpinBlock {
  indices: Uint32Array;
  cells: Float64Array;
}

export interface PointsTask {
  spins: SharedSpins;
  pieces: SpinBlock[];
  survey: Survey;
  population: Population;
  /** How many pulse maps may be kept. */
  mapSlots: number;
}

/** Cuts the spins into pieces of at most `most`, between cells where it can. */
function pieceEdges(cells: Cell[], most: number): number[] {
  const edges = [0];
  for (const { first, end } of cells) {
    while (end - edges[edges.length - 1] > most) {
      const start = edges[edges.length - 1];
      edges.push(first > start ? first : start + most);
    }
  }
  return [...edges, cells[cells.length - 1].end];
}

/** A shard's part of the pieces. It cuts between vectors, because the spins of a vector share their pulses' step length. */
function shardEdges(edges: number[], shard: SolveOptions['shard']): number[] {
  const [first, end] = shareOf(edges[edges.length - 1], shard).map(
    (spin) => spin - ((spin - edges.findLast((edge) => edge <= spin)!) % 4),
  );
  return [...new Set([first, ...edges.filter((edge) => edge > first && edge < end), end])];
}

export async function planPoints(
  spins: Spins,
  { program, threads, options, calculate }: PlanContext<PointsTask, number>,
): Promise<RunPlan<PointsTask, number>> {
  const found = await calculate(survey(program, options.withAdc ?? false));
  const count = spins.pd.length;
  const columns = shareSpins(spins);
  const pieceSpins = clamp(Math.ceil(count / PIECES), FEWEST_PIECE_SPINS, MOST_PIECE_SPINS);
  const { order, cells, levels } = buildTree(
    [spins.xMm, spins.yMm, spins.zMm, spins.dfHz],
    found.travel,
    pieceSpins,
  );
  const [shortestMs, longestMs] = rangeOf(spins.t2Ms);
  const population: Population = {
    count,
    levels,
    r2PerUs: [ratePerUs(longestMs), ratePerUs(shortestMs)],
    error: SKELETON_ERROR * clamp(options.tolerance ?? DEFAULT_TOLERANCE, LEAST_ERROR, DEFAULT_TOLERANCE),
  };

  const edges = shardEdges(pieceEdges(cells, pieceSpins), options.shard);
  const mine = edges[edges.length - 1] - edges[0];
  const mapSlots = Math.max(
    Math.floor(MAP_CACHE_BYTES / (vectorsFor(mine + 1) * MAP_BYTES)),
    FEWEST_MAP_SLOTS,
  );
  const pieces = edges.slice(1).map((end, i) => ({
    indices: order.slice(edges[i], end),
    cells: packCells(cells, edges[i], end),
  }));
  const common = { spins: columns, survey: found, population, mapSlots };
  const tasks = balanced(pieces, threads, ({ indices }) => indices.length).map((own) => ({
    ...common,
    pieces: own,
  }));
  return {
    tasks,
    scale: columns.scale,
    workNs: (mine + 20) * (found.samples + found.distinctRfUs + 10 * found.steps),
    conclude: (excitations) => ({ diagnostics: [], excitation: Math.max(...excitations) }),
  };
}
