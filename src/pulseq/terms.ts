import { inner } from '../math/lists.js';
import { remembered } from '../math/memo.js';
import { IDENTITY, type Vector3 } from '../math/vector.js';
import type { ShapeStretch } from './polyline.js';
import type { Block, GradientShape } from './sequence.js';

/** One shape played in one direction. The gradient is the sum of such terms. */
export interface Term extends ShapeStretch {
  shape: GradientShape;
  /** When the shape's own clock starts. */
  originNs: number;
  hzPerM: Vector3;
}

type Mix = { shape: GradientShape; weight: number }[];

/** Few corners match each other by chance. */
const LEAST_CORNERS = 16;
/** A file keeps about six digits. */
const MIX_TOLERANCE = 1e-5;
const MOST_BASES = 3;

/** A shape with a part of its own, and that part both as samples and as a mix of the shapes so far. */
interface Base {
  shape: GradientShape;
  own: Float64Array;
  weights: number[];
}

/**
 * Writers rotate a spiral by storing new shapes for every interleaf.
 * This finds such a shape to be a mix of earlier ones, so that the interleaves can share a module.
 */
function mixOf(shape: GradientShape, bases: Base[]): Mix {
  const rest = shape.values.slice();
  const weights = bases.map(() => 0);
  for (const base of bases) {
    const share = inner(rest, base.own) / inner(base.own, base.own);
    base.own.forEach((value, i) => (rest[i] -= share * value));
    base.weights.forEach((weight, i) => (weights[i] += share * weight));
  }
  if (inner(rest, rest) <= MIX_TOLERANCE ** 2 * inner(shape.values, shape.values)) {
    return bases.map((base, i) => ({ shape: base.shape, weight: weights[i] }));
  }
  if (bases.length < MOST_BASES) bases.push({ shape, own: rest, weights: [...weights.map((w) => -w), 1] });
  return [{ shape, weight: 1 }];
}

/** More zero crossings than this are not worth cutting at. */
const MOST_LOBES = 64;

/** The stretches between a shape's zeros. */
function findLobes({ timesNs, values }: GradientShape): ShapeStretch[] {
  const lobes: ShapeStretch[] = [];
  for (let i = 1; i < values.length; i++) {
    if (timesNs[i] === timesNs[i - 1] || (values[i] === 0 && values[i - 1] === 0)) continue;
    const open = lobes.at(-1);
    if (open?.toNs === timesNs[i - 1] && values[i - 1] !== 0) open.toNs = timesNs[i];
    else lobes.push({ fromNs: timesNs[i - 1], toNs: timesNs[i] });
  }
  return lobes.length > MOST_LOBES
    ? [{ fromNs: lobes[0].fromNs, toNs: lobes[lobes.length - 1].toNs }]
    : lobes;
}

/** Gives a block's gradients on the physical axes and the sequence's clock, one term for each lobe. */
export function termFinder(): (block: Block) => Term[] {
  const families = new Map<string, Base[]>();
  const mixes = new Map<GradientShape, Mix>();
  const lobes = new Map<GradientShape, ShapeStretch[]>();
  const findMix = (shape: GradientShape): Mix => {
    if (shape.values.length < LEAST_CORNERS) return [{ shape, weight: 1 }];
    return mixOf(
      shape,
      remembered(families, shape.timesNs.join(), () => []),
    );
  };
  return ({ gradients, extras, startNs }) => {
    const turn = extras?.rotation ?? IDENTITY;
    const terms: Term[] = [];
    gradients.forEach((gradient, axis) => {
      if (!gradient) return;
      for (const { shape, weight } of remembered(mixes, gradient.shape, () => findMix(gradient.shape))) {
        const size = weight * gradient.amplitudeHzPerM;
        const hzPerM = [size * turn[axis], size * turn[3 + axis], size * turn[6 + axis]] as const;
        for (const { fromNs, toNs } of remembered(lobes, shape, () => findLobes(shape))) {
          terms.push({ shape, fromNs, toNs, originNs: startNs, hzPerM });
        }
      }
    });
    return terms;
  };
}

/** Less than this, about 0.02 mT/m, is what a writer's extrapolation leaves of a zero. */
const LEAST_EDGE_HZ_PER_M = 1000;

/** Whether a whole lobe starts, or ends, off zero. */
export function isOnAt(edge: 'fromNs' | 'toNs', term: Term): boolean {
  const { timesNs, values } = term.shape;
  const corner = edge === 'fromNs' ? 0 : values.length - 1;
  if (values[corner] === 0 || term[edge] !== timesNs[corner]) return false;
  return Math.abs(values[corner]) * Math.hypot(...term.hzPerM) > LEAST_EDGE_HZ_PER_M;
}
