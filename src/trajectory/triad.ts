import { best } from '../math/lists.js';
import { across, cross, dot, minus, norm, plus, times, unit, ZERO, type Vector3 } from '../math/vector.js';
import { pathOf } from '../physics/moments.js';
import { directionOf, SAME_K, type Stroke } from './strokes.js';

/** Three unit vectors at right angles, on the scan's own axes. */
export type Triad = [Vector3, Vector3, Vector3];

export const SCAN_AXES: Triad = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

/** Directions closer than this, in radians, are the same. */
const PARALLEL = 0.02;
const CURVE_POINTS = 48;
const CURVE_ENDS = 4;

export const areParallel = (a: Vector3, b: Vector3): boolean => norm(cross(a, b)) < PARALLEL;

/** Puts each axis in the place of the scan's own axis that it lies nearest, pointing the same way. */
function upright(frame: Triad): Triad {
  const orders = [
    [0, 1, 2],
    [0, 2, 1],
    [1, 0, 2],
    [1, 2, 0],
    [2, 0, 1],
    [2, 1, 0],
  ];
  const order =
    best(orders, (o) => o.reduce((sum, from, to) => sum + Math.abs(frame[from][to]), 0)) ?? orders[0];
  const [x, y, z] = order.map((from, to) => times(frame[from], frame[from][to] < 0 ? -1 : 1));
  return [x, y, z];
}

/** The frame that holds `axis`, turned about it so as to come nearest one of `hints`. */
function frameAbout(axis: Vector3, hints: Vector3[]): Triad {
  const second = unit(across(best(hints, (hint) => norm(across(hint, axis))) ?? hints[0], axis));
  return upright([axis, second, cross(axis, second)]);
}

/** The frame of parallel lines: along them, and along their phase encoding. */
export function cartesianFrame(strokes: Stroke[]): Triad {
  const [{ shot }] = strokes;
  const read = directionOf(strokes[0]);
  const logical = [0, 1, 2].map((i) => unit([shot.rotation[i], shot.rotation[3 + i], shot.rotation[6 + i]]));
  const offsets = strokes.map(({ nearest }) => across(minus(nearest, strokes[0].nearest), read));
  const widest = best(offsets, norm) ?? ZERO;
  const onOneAxis =
    norm(widest) > SAME_K && offsets.every((offset) => norm(across(offset, unit(widest))) < 2 * SAME_K);
  const given = logical.find((axis) => areParallel(axis, read));
  if (given && (!onOneAxis || logical.some((axis) => areParallel(axis, unit(widest)))))
    return frameAbout(given, logical);
  if (onOneAxis) return frameAbout(read, [widest]);
  const neighbour = best(offsets, (offset) => (norm(offset) > 2 * SAME_K ? -norm(offset) : -Infinity));
  return frameAbout(read, neighbour ? [neighbour] : SCAN_AXES);
}

/** Points along a stroke, enough to show its plane and its reach. */
export function outlineOf({ shot, echo, sweep, from, to }: Stroke): Vector3[] {
  if (sweep.straight) return [from, to];
  const kAt = pathOf(shot, echo.startK);
  return Array.from({ length: CURVE_POINTS + 1 }, (_, i) =>
    kAt(sweep.first + (i / CURVE_POINTS) * (sweep.end - sweep.first)),
  );
}

/** The normal of the parallel planes that the strokes lie in, if they do, and a frame that holds it. */
export function planarFrame(strokes: Stroke[]): { frame: Triad; normal: Vector3 } | undefined {
  const chordsOf = (stroke: Stroke): Vector3[] => {
    // A rephaser or a spoiler may overlap the ends of a curve.
    const points = stroke.sweep.straight
      ? outlineOf(stroke)
      : outlineOf(stroke).slice(CURVE_ENDS, -CURVE_ENDS);
    return points.map((k) => minus(k, points[0]));
  };
  const stride = Math.ceil(strokes.length / 512);
  const chords = strokes.filter((_, i) => i % stride === 0).flatMap(chordsOf);
  const longest = best(chords, norm) ?? ZERO;
  const normals = chords.map((chord) => cross(longest, chord));
  const clearest = best(normals, norm) ?? ZERO;
  const sum = normals.reduce((total, normal) => plus(total, times(normal, dot(normal, clearest))), ZERO);
  if (norm(sum) === 0) return undefined;
  const normal = SCAN_AXES.find((axis) => norm(cross(axis, unit(sum))) < 1e-3) ?? unit(sum);
  if (chords.some((chord) => Math.abs(dot(chord, normal)) > PARALLEL * norm(longest))) return undefined;
  return { frame: frameAbout(normal, SCAN_AXES), normal };
}
