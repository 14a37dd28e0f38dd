import { rangeOf } from '../../math/lists.js';
import { sinc } from '../../math/scalars.js';
import { dot } from '../../math/vector.js';
import { MOST_NODES, STRETCH_SAMPLES } from '../simd/layout.js';
import type { ShapeUse } from '../survey.js';
import { FLOAT32_TURNS, MATRIX_ELEMENT_COST, PARENT_NODE_COST, WORTH_PLANNING } from '../thresholds.js';
import { findSkeleton, type Correlation, type Skeleton } from './skeleton.js';
import type { Point4, Tree } from './tree.js';

/** How one level of the tree takes part in a stretch of a readout. */
export interface LevelStage {
  /** The samples at which its cells' signals are computed, from the stretch's first. */
  nodes: number[];
  /** So many are also the first nodes of the level above. For each vector of the others and each node, `matrix` has four weights. */
  shared: number;
  matrix: Float32Array;
}

export interface Stretch {
  first: number;
  samples: number;
  /** From the coarsest level to the one whose cells are summed spin by spin. */
  stages: LevelStage[];
  /** Whether those cells span too many turns for float32. */
  wide: boolean;
}

/** The spins, as far as planning needs them. */
export interface Population {
  count: number;
  levels: Tree['levels'];
  r2PerUs: [least: number, most: number];
  /** What interpolating a cell's signal may leave, for a spin of size 1. */
  error: number;
}

/** The mean of exp(−R2·t) over the spins' rates. Ranges that shrink by 4 keep slow decays in view beside very fast ones. */
function meanDecay([least, most]: Population['r2PerUs'], us: number, longestUs: number): number {
  let [sum, ranges] = [0, 0];
  for (let spread = most - least; ranges === 0 || spread * longestUs > 0.5; spread /= 4, ranges++) {
    sum += spread * us < 1e-12 ? 1 : -Math.expm1(-spread * us) / (spread * us);
  }
  return (Math.exp(-least * us) * sum) / ranges;
}

/** Each curve as the largest phase, in turns, that it gives a spin in a cell. One plan so serves all amplitudes and rotations. */
function turnsInCell(
  { shape, reach }: ShapeUse,
  first: number,
  samples: number,
  [x, y, z]: Point4,
): Float64Array[] {
  return shape.curves.map((curve, c) => {
    const scale = dot(reach[c], [x, y, z]);
    return curve.slice(first, first + samples).map((area) => area * scale);
  });
}

function correlationIn(
  turns: Float64Array[],
  halfHz: number,
  dwellUs: number,
  decays: Float64Array,
): Correlation {
  const byLag = decays.map((_, lag) => sinc(2 * halfHz * lag * dwellUs * 1e-6));
  return (a, b) => {
    let product = decays[a + b] * byLag[Math.abs(a - b)];
    for (let c = 0; c < turns.length; c++) product *= sinc(2 * (turns[c][a] - turns[c][b]));
    return product;
  };
}

/** A level's nodes, chosen from those above it. Without a skeleton it takes them all. */
interface Choice {
  above: number[];
  nodes: number[];
  skeleton?: Skeleton;
}

/** Puts each level's nodes first in the level above, where they need no interpolation. Only the samples keep their order. */
function stagesOf(choices: Choice[]): LevelStage[] {
  const coarsest = choices.findIndex(({ skeleton }) => skeleton);
  const stages: LevelStage[] = [];
  let nodes = choices[choices.length - 1].nodes;
  for (let level = choices.length - 1; level >= 0; level--) {
    const { above, skeleton } = choices[level];
    const shared = level === coarsest ? [] : nodes;
    const others = skeleton
      ? [...above.keys()].filter((j) => level === coarsest || !skeleton.has(above[j]))
      : [];
    const matrix = new Float32Array(4 * Math.ceil(others.length / 4) * nodes.length);
    nodes.forEach((node, l) => {
      const weights = skeleton?.get(node);
      for (let i = 0; i < others.length; i++)
        matrix[((i >> 2) * nodes.length + l) * 4 + (i & 3)] = weights![others[i]];
    });
    stages.unshift({ nodes, shared: shared.length, matrix });
    nodes = [...shared, ...others.map((j) => above[j])];
  }
  return stages;
}

function planStretch(use: ShapeUse, first: number, samples: number, spins: Population): Stretch {
  const { dwellUs } = use.shape;
  const worthwhile = spins.count * use.uses * samples > WORTH_PLANNING;
  const decays = new Float64Array(worthwhile ? 2 * samples : 0).map((_, j) =>
    meanDecay(spins.r2PerUs, j * dwellUs, samples * dwellUs),
  );
  const choices: Choice[] = [];
  let best = { cost: Infinity, depth: 1, wide: true };
  let above = Array.from({ length: samples }, (_, j) => j);
  let passingUp = 0;

  for (const { half, spins: perCell } of spins.levels) {
    const turns = turnsInCell(use, first, samples, half);
    const most = Math.min(MOST_NODES, above.length - 4);
    const skeleton = worthwhile
      ? findSkeleton(above, correlationIn(turns, half[3], dwellUs, decays), most, spins.error)
      : undefined;
    const nodes = skeleton ? [...skeleton.keys()] : above;
    choices.push({ above, nodes, skeleton });

    const elements = (above.length - nodes.length) * nodes.length;
    passingUp += (PARENT_NODE_COST * above.length + MATRIX_ELEMENT_COST * elements) / perCell;
    if (passingUp + nodes.length < best.cost) {
      const spanned = turns
        .map(rangeOf)
        .reduce((sum, [least, most]) => sum + most - least, half[3] * samples * dwellUs * 1e-6);
      best = { cost: passingUp + nodes.length, depth: choices.length, wide: spanned > FLOAT32_TURNS };
    }
    above = nodes;
  }
  return { first, samples, stages: stagesOf(choices.slice(0, best.depth)), wide: best.wide };
}

/** Cuts a readout into stretches, and finds for each the cheapest way down the tree. */
export function planStretches(use: ShapeUse, spins: Population): Stretch[] {
  const { samples } = use.shape;
  const count = Math.ceil(samples / STRETCH_SAMPLES);
  const edge = (index: number): number => Math.floor((samples * index) / count);
  return Array.from({ length: count }, (_, i) => planStretch(use, edge(i), edge(i + 1) - edge(i), spins));
}
