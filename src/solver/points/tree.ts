// Sorts spins into nested boxes in (x, y, z, off-resonance). All boxes of a level have one size.
import { rangeOf } from '../../math/lists.js';
import { CELL_BYTES } from '../simd/layout.js';
import { FEWEST_CELL_SPINS, MOST_LEVELS, MOST_SPLITS, POINT_TURNS, SPLITS_PER_LEVEL } from '../thresholds.js';

/** x, y, z in mm, and off-resonance in Hz. */
export type Point4 = [number, number, number, number];

export interface Cell {
  centre: Point4;
  /** Its spins, as [first, end) in the sorted order. */
  first: number;
  end: number;
  /** The cells of the next level. */
  children: Cell[];
}

export interface Tree {
  /** The spins' indices, cell after cell. */
  order: Uint32Array;
  /** The cells of the coarsest level. */
  cells: Cell[];
  /** From coarse to fine: half the size of a cell, and the mean number of spins in one. */
  levels: { half: Point4; spins: number }[];
}

/** Moves the spins whose value is below `middle` to the front of [first, end), and gives where they end. */
function partition(
  order: Uint32Array,
  first: number,
  end: number,
  values: Float64Array,
  middle: number,
): number {
  let boundary = first;
  for (let i = first; i < end; i++) {
    // Without a branch, which would be mispredicted half of the time.
    const spin = order[i];
    order[i] = order[boundary];
    order[boundary] = spin;
    boundary += +(values[spin] < middle);
  }
  return boundary;
}

/** The halves of a cell that hold any spins. */
function split(
  cell: Cell,
  order: Uint32Array,
  values: Float64Array,
  dimension: number,
  shift: number,
): Cell[] {
  const middle = cell.centre[dimension];
  const boundary = partition(order, cell.first, cell.end, values, middle);
  const half = (first: number, end: number, centre: number): Cell[] =>
    first < end ? [{ centre: cell.centre.with(dimension, centre) as Point4, first, end, children: [] }] : [];
  return [...half(cell.first, boundary, middle - shift), ...half(boundary, cell.end, middle + shift)];
}

/**
 * `turnsPerUnit` is how far a readout travels along each dimension; cells are halved where they span the most turns.
 * The coarsest level kept has at most `mostSpins` spins a cell on average, unless it is the only one.
 */
export function buildTree(coordinates: Float64Array[], turnsPerUnit: Point4, mostSpins: number): Tree {
  const count = coordinates[0].length;
  const order = new Uint32Array(count);
  for (let i = 0; i < count; i++) order[i] = i;
  const ranges = coordinates.map(rangeOf);
  const half = ranges.map(([least, most]) => (most - least) / 2) as Point4;
  const centre = ranges.map(([least, most]) => (least + most) / 2) as Point4;

  const stages = [
    { half: [...half] as Point4, cells: [{ centre, first: 0, end: count, children: [] }] as Cell[] },
  ];
  while (stages.length < MOST_SPLITS) {
    const { cells } = stages[stages.length - 1];
    const turns = half.map((size, dimension) => size * turnsPerUnit[dimension]);
    const widest = turns.indexOf(Math.max(...turns));
    if (count < 2 * FEWEST_CELL_SPINS * cells.length || turns[widest] < POINT_TURNS) break;
    half[widest] /= 2;
    for (const cell of cells) cell.children = split(cell, order, coordinates[widest], widest, half[widest]);
    stages.push({ half: [...half], cells: cells.flatMap(({ children }) => children) });
  }

  const kept = stages.slice(-1);
  for (
    let stage = stages.length - 1 - SPLITS_PER_LEVEL;
    stage >= 0 && kept.length < MOST_LEVELS;
    stage -= SPLITS_PER_LEVEL
  ) {
    if (count > mostSpins * stages[stage].cells.length) break;
    for (const cell of stages[stage].cells) cell.children = cell.children.flatMap(({ children }) => children);
    kept.unshift(stages[stage]);
  }
  const levels = kept.map(({ half, cells }) => ({ half, spins: count / cells.length }));
  return { order, cells: kept[0].cells, levels };
}

/** The part of some cells that lies in [first, end), laid out for the kernels, with its spins counted from `first`. */
export function packCells(cells: Cell[], first: number, end: number): Float64Array {
  const packed: number[] = [];
  const pack = (cell: Cell): void => {
    const [from, to] = [Math.max(cell.first, first), Math.min(cell.end, end)];
    if (from >= to) return;
    const { centre } = cell;
    const start = packed.push(centre[0], centre[1], centre[2], centre[3] * 1e-6, from - first, to - from, 0);
    cell.children.forEach(pack);
    packed[start - 1] = (8 * (packed.length - start)) / CELL_BYTES;
  };
  cells.forEach(pack);
  return new Float64Array(packed);
}
