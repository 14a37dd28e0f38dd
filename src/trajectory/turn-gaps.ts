// A spiral's field of view, from the gaps between the turns of all its arms.
import { best, rangeOf } from '../math/lists.js';
import { clamp } from '../math/scalars.js';
import { cross, dot, type Vector3 } from '../math/vector.js';
import { pathOf } from '../physics/moments.js';
import { samplesOf } from './path.js';
import { lengthOf } from './plateaus.js';
import { SAME_K, type Stroke } from './strokes.js';

const MOST_CURVES = 256;
/** The turns within this share of the reach are those near the centre. */
const INNER = 0.3;
const LEAST_INNER_GAPS = 6;
/** Gaps that widen by less than this share are even. */
const EVEN = 0.005;
/** The most that following a trend to the centre may add. */
const MOST_GAIN = 1.25;

interface TurnGap {
  radius: number;
  fovMm: number;
}

/** Of an even count it is the mean of the middle two, so that a rising and a falling list give the same place. */
function medianOf(values: number[]): number {
  const sorted = Float64Array.from(values).sort();
  return (sorted[(values.length - 1) >> 1] + sorted[values.length >> 1]) / 2;
}

/** Where a stroke crosses the line along `ray`. Of an in-out spiral one arm counts, as each is meant to be enough. */
function crossingsOf({ shot, echo, sweep }: Stroke, ray: Vector3, side: Vector3): number[] {
  const { first, centre, end } = sweep;
  const arms = [
    { first: centre, end },
    { first, end: centre },
  ];
  const points = samplesOf(best(arms, lengthOf)!).map(pathOf(shot, echo.startK));
  return points.slice(1).flatMap((k, i) => {
    const [a, b] = [dot(points[i], side), dot(k, side)];
    return a < 0 === b < 0 ? [] : [(dot(points[i], ray) * b - dot(k, ray) * a) / (b - a)];
  });
}

/** Under variable density the gaps widen outward, and the field of view is that which they tend to at the centre. */
function atCentre(gaps: TurnGap[]): number {
  const fovOf = (some: TurnGap[]): number => medianOf(some.map(({ fovMm }) => fovMm));
  const radiusOf = (some: TurnGap[]): number => medianOf(some.map(({ radius }) => radius));
  const [near, far] = [gaps.slice(0, gaps.length >> 1), gaps.slice(gaps.length >> 1)];
  const fall = fovOf(near) - fovOf(far);
  if (gaps.length < LEAST_INNER_GAPS || fall < EVEN * fovOf(near)) return fovOf(gaps);
  const gain = (fall * radiusOf(near)) / (radiusOf(far) - radiusOf(near));
  return clamp(fovOf(near) + gain, fovOf(near), MOST_GAIN * fovOf(near));
}

/** From the spirals of the central plane, near the centre, where their turns lie closest. */
export function turnsFovMm(strokes: Stroke[], normal: Vector3, ray: Vector3): number | undefined {
  const height = (stroke: Stroke): number => dot(stroke.nearest, normal);
  const central = height(best(strokes, (stroke) => -Math.abs(height(stroke)))!);
  const arms = strokes.filter((stroke) => Math.abs(height(stroke) - central) < 2 * SAME_K);
  const side = cross(normal, ray);
  const radii = arms
    .slice(0, MOST_CURVES)
    .flatMap((arm) => crossingsOf(arm, ray, side))
    .sort((a, b) => a - b);
  // What lies between the centre and the first turn depends on the ray.
  const gaps = radii
    .slice(1)
    .map((to, i) => [radii[i], to])
    .filter(([from, to]) => to - from > 2 * SAME_K && (from > SAME_K || to < -SAME_K))
    .map(([from, to]) => ({ radius: Math.abs(from + to) / 2, fovMm: 1 / (to - from) }))
    .sort((a, b) => a.radius - b.radius);
  if (gaps.length < 3) return undefined;
  const [least, most] = rangeOf(radii);
  const innerRadius = INNER * Math.max(-least, most);
  return atCentre(gaps.filter(({ radius }, i) => radius < innerRadius || i < LEAST_INNER_GAPS));
}
