// Strong selective pulses, played again and again, write ever finer detail into the magnetisation. How fine depends on the
// whole sequence, so it is measured: the scan's start is played on a line or two through the slice, at several subdivisions.
import type { Program } from '../../interpreter/predownload.js';
import { acquires, shots } from '../../interpreter/startseq.js';
import { rangeOf } from '../../math/lists.js';
import { AXES, dot, norm, plus, times, ZERO, type Vector3 } from '../../math/vector.js';
import type { Grid } from '../../phantom/model.js';
import type { Accuracy } from './accuracy.js';
import { factsOf, type ScanFacts } from './facts.js';
import { columnOf, frameFor } from './frame.js';
import { materialOf, type Material } from './material.js';
import { runTissue } from './run.js';
import { settingsFor } from './setting.js';
import { fineBounds } from './sites.js';
import { spansInSlabs, type Slab } from './slabs.js';

/** A subdivision that was tried, and the error that it left. */
export interface Trial {
  subdivision: number;
  error: number;
}

export interface PilotContext {
  program: Program;
  grid: Grid;
  materials: Material[];
  /** Those that the pulses need one by one, for each dimension of the phantom. */
  subdivisions: number[];
  /** Whether some pulse has a gradient along each. */
  selective: boolean[];
  /** The slabs that hold the slices with their edges, and their cores. */
  slabs?: Slab[];
  cores?: Slab[];
  accuracy: Accuracy;
}

/** A line of tissue, which stands for `weight` lines like it. */
interface Line {
  grid: Grid;
  material: Material;
  weight: number;
}

/** The start of a scan, with the windows that are compared, as [first, end). */
interface Excerpt {
  program: Program;
  facts: ScanFacts;
  windows: [number, number];
}

interface Played {
  signal: number[];
  overflowed: boolean;
}

const PULSES = { enough: 64, most: 1000 };
/** Of a scan that goes on, only the excerpt's last windows are typical. */
const WINDOWS = 6;
const FACTORS = [1, 1.5, 2, 3, 4];
const REFERENCE_FACTOR = 6;
/** In voxels. So thin a line through the isocentre feels no gradient across it, and so no spoiler there either. */
const THIN = 1e-6;
/** Past this many points on a line, a pilot would cost more than the run. */
const MOST_POINTS = 40_000;
/** The time that one line's graph may take, at nominal speeds. */
const TRIAL_BUDGET_NS = 1e8;

function excerptOf(whole: Program): Excerpt {
  let [rows, pulses, acquired, cut] = [0, 0, 0, false];
  for (const shot of shots(whole)) {
    pulses += +Boolean(shot.rf);
    if (acquires(shot)) [rows, acquired] = [shot.row, acquired + 1];
    cut = pulses >= PULSES.most || (pulses >= PULSES.enough && acquired >= WINDOWS);
    if (cut) break;
  }
  const program = { ...whole, scan: { ...whole.scan, loop: { ...whole.scan.loop, rows } } };
  const facts = factsOf(program, false);
  return { program, facts, windows: [cut ? facts.windows - WINDOWS : 0, facts.windows] };
}

/** The slowest-relaxing tissue along one dimension, through a point. `across` subdivides its cross-section along selective dimensions, and along others it is `thickness` voxels thick. */
function lineThrough(
  point: Vector3,
  dimension: number,
  across: number[],
  { grid, materials, selective, slabs }: PilotContext,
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
function linesAlong(dimension: number, context: PilotContext, thickness: number): Line[] {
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

function playLine(
  { program, facts, windows }: Excerpt,
  { grid, material, weight }: Line,
  subdivisions: number[],
  accuracy: Accuracy,
): Played {
  const frame = frameFor(grid, facts, subdivisions);
  const { settings, scale } = settingsFor(facts, grid, [material], { frame }, accuracy);
  const [first, last] = fineBounds(material, frame[2]);
  const planes = Array.from({ length: last - first + 1 }, (_, i) => first + i);
  const units = [{ setting: settings[0], planes, budgetNs: TRIAL_BUDGET_NS / facts.played, windows }];
  const task = { method: 'tissue', units, frame, steps: facts.steps, diffuses: false, ring: false } as const;
  const signal: number[] = [];
  const outputs = runTissue(program, { withAdc: false, coils: 1 }, task);
  for (;;) {
    const { done, value } = outputs.next();
    if (done) return { signal, overflowed: value[0].overflowed };
    if ('sums' in value) for (const sum of value.sums) signal.push(sum * scale * weight);
  }
}

/** Tries ever finer subdivisions of one dimension against a much finer one, until one is good enough. */
export function tryOut(dimension: number, context: PilotContext): Trial[] {
  const { subdivisions, accuracy } = context;
  const excerpt = excerptOf(context.program);
  let lines = linesAlong(dimension, context, 1);
  const finest = REFERENCE_FACTOR * subdivisions[dimension];
  if (excerpt.facts.windows === 0 || finest * lines[0].grid.size[dimension] > MOST_POINTS) return [];

  const play = (subdivision: number): Played => {
    const along = AXES.map((i) => (i === dimension ? subdivision : 1));
    return lines
      .map((line) => playLine(excerpt, line, along, accuracy))
      .reduce((a, b) => ({
        signal: a.signal.map((value, i) => value + b.signal[i]),
        overflowed: a.overflowed || b.overflowed,
      }));
  };
  let reference = play(finest);
  if (reference.overflowed) {
    // The states of phase encodes that are never rewound crowd out those on trial.
    lines = linesAlong(dimension, context, THIN);
    reference = play(finest);
  }
  const power = reference.signal.reduce((sum, value) => sum + value * value, 0);
  const trials: Trial[] = [];
  for (const subdivision of new Set(FACTORS.map((factor) => Math.ceil(factor * subdivisions[dimension])))) {
    const missed = play(subdivision).signal.reduce(
      (sum, value, i) => sum + (value - reference.signal[i]) ** 2,
      0,
    );
    const error = Math.sqrt(missed / (power || 1));
    trials.push({ subdivision, error });
    if (error < accuracy.subdivision) break;
  }
  return trials;
}
