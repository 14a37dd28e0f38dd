// The lines of tissue on which the pilot tries its subdivisions.
import { rangeOf } from '../../math/lists.js';
import { AXES, dot, norm, plus, times, ZERO, type Vector3 } from '../../math/vector.js';
import type { Grid } from '../../phantom/model.js';
import { columnOf } from './frame.js';
import { materialOf, type Material } from './material.js';
import { spansInSlabs, type Slab } from './slabs.js';

export interface LineContext {
  grid: Grid;
  materials: Material[];
  /** Those that the pulses need one by one, for each dimension of the phantom. */
  subdivisions: number[];
  /** Whether some pulse has a gradient along each. */
  selective: boolean[];
  /** The slabs that hold the slices with their edges, and their cores. */
  slabs?: Slab[];
  cores?: Slab[];
}

/** A line of tissue, which stands for `weight` lines like it. */
export interface Line {
  grid: Grid;
  material: Material;
  weight: number;
}

/**
 * The slowest-relaxing tissue along one dimension, through a point.
 * `across` subdivides its cross-section along selective dimensions, and along others it is `thickness` voxels thick.
 */
function lineThrough(
  point: Vector3,
  dimension: number,
  across: number[],
  { grid, materials, selective, slabs }: LineContext,
  thickness: number,
): Omit<Line, 'weight'> {
  const step = columnOf(grid, dimension);
  const crossed = slabs?.filter(({ normal }) => Math.abs(dot(normal, step)) > 1e-6);
  const half = Math.ceil(grid.size[dimension] / 2);
  const spans = spansInSlabs(crossed, point, step, -half, half);
  const [first, last] = spans.length > 0 ? rangeOf(spans.flat()) : [0, 0];
  const density = new Float32Array(last - first + 3).fill(1);

  const columns = AXES.map((i) =>
    i === dimension ? step : times(columnOf(grid, i), selective[i] ? 1 / across[i] : thickness),
  );
  columns.push(plus(point, step, first - 1));
  const line: Grid = { size: [1, 1, 1], affine: AXES.flatMap((row) => columns.map((column) => column[row])) };
  line.size[dimension] = density.length;
  const slowestMs = (name: 'r1PerUs' | 'r2PerUs'): number =>
    1e-3 / Math.min(...materials.map((material) => material[name].mean));
  const tissue = {
    name: 'pilot',
    density,
    t1Ms: slowestMs('r1PerUs'),
    t2Ms: slowestMs('r2PerUs'),
    t2PrimeMs: Infinity,
    adcUm2PerMs: 0,
    dfHz: 0,
    b1: Math.max(...materials.map((material) => material.b1.mean)),
  };
  return { grid: line, material: materialOf(tissue, line)! };
}

/** A line through the middle of every slice and, where it runs within a slice, one beside that slice. */
export function linesAlong(dimension: number, context: LineContext, thickness: number): Line[] {
  const { grid, materials, subdivisions, slabs = [], cores = [] } = context;
  const middle = cores.reduce(
    (point, { normal, least, most }) => plus(point, normal, (least + most) / 2 - dot(normal, point)),
    ZERO,
  );
  const inner = lineThrough(middle, dimension, subdivisions, context, thickness);
  const holdsLine = ({ normal }: Slab): boolean => Math.abs(dot(normal, columnOf(grid, dimension))) <= 1e-6;
  const [core, slab] = [cores.find(holdsLine), slabs.find(holdsLine)];
  if (!core || !slab) return [{ ...inner, weight: 1 }];

  const { normal } = slab;
  const beside = plus(middle, normal, slab.most - dot(normal, middle) + slab.most - slab.least);
  const heights = materials.flatMap(({ positions }) => positions.map((r) => dot(normal, r)));
  const [lowest, highest] = rangeOf(heights);
  const outer = lineThrough(beside, dimension, [1, 1, 1], context, thickness);
  const sectionMm2 = (line: Grid): number =>
    AXES.reduce<number>((product, i) => (i === dimension ? product : product * norm(columnOf(line, i))), 1);
  return [
    { ...inner, weight: (core.most - core.least) / sectionMm2(inner.grid) },
    // An object fills about half of its extent.
    { ...outer, weight: (highest - lowest) / 2 / sectionMm2(outer.grid) },
  ];
}
