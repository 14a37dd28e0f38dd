import { best, rangeOf } from '../math/lists.js';
import { across, cross, dot, norm, type Vector3 } from '../math/vector.js';
import { RASTER_US } from '../scan/constants.js';
import { areParallel, cartesianFrame, outlineOf, PHYSICAL, planarFrame, type Frame } from './frame.js';
import { pathOf } from '../physics/moments.js';
import { Path, samplesOf } from './path.js';
import { directionOf, SAME_K, type Stroke } from './strokes.js';

/** What the sampling along one direction can resolve. */
export interface SampledAxis {
  /** A unit vector on the physical axes. */
  direction: Vector3;
  /** `phase` is encoded in steps, `read` along the readout, and `none` not at all. */
  encoding: 'read' | 'phase' | 'none';
  /** The k that the readout covers, in cycles/mm. */
  kRange: [least: number, most: number];
  /** Of a voxel and of the field of view. Both are Infinity where nothing is encoded. */
  resolutionMm: number;
  fovMm: number;
  /** 1 where nothing is encoded. */
  matrix: number;
}

export interface Geometry {
  kind: 'cartesian' | 'echo-planar' | 'radial' | 'spiral';
  /** In the order of the physical axes that they lie nearest. */
  axes: [SampledAxis, SampledAxis, SampledAxis];
  /** Whether an echo-planar readout needs its ramps to reach the resolution of its phase encoding. */
  rampSampled: boolean;
  /** The sampling does not fix the field of view along the readout, so it is a usual one for a head. */
  fovAssumed: boolean;
}

const HEAD_FOV_MM = 256;
const MOST_CURVES = 256;

const reachOf = ([least, most]: [number, number]): number => Math.max(-least, most);

function gapsBetween(values: number[]): Float64Array {
  const sorted = Float64Array.from(values).sort();
  return sorted
    .subarray(1)
    .map((value, i) => value - sorted[i])
    .filter((gap) => gap > 2 * SAME_K)
    .sort();
}

/** An axis along which each stroke keeps one k. */
function phaseAxis(strokes: Stroke[], direction: Vector3): SampledAxis {
  const values = strokes.map(({ nearest }) => dot(nearest, direction));
  const kRange = rangeOf(values);
  const gaps = gapsBetween(values);
  if (gaps.length === 0)
    return { direction, encoding: 'none', kRange, resolutionMm: Infinity, fovMm: Infinity, matrix: 1 };
  // The least gap that recurs: a calibration line may split one, and undersampling widens the outer ones.
  const times = Math.min(3, gaps.length >> 1);
  const least = gaps.find((gap, i) => gaps[i + times] < 1.1 * gap) ?? gaps[gaps.length >> 1];
  const alike = gaps.filter((gap) => gap >= least && gap < 1.25 * least);
  const fovMm = alike.length / alike.reduce((sum, gap) => sum + gap);
  const steps = Math.floor((kRange[1] - kRange[0]) * fovMm + 0.25);
  const matrix = Math.max(steps + 1, Math.round(2 * reachOf(kRange) * fovMm - 0.25));
  return { direction, encoding: 'phase', kRange, resolutionMm: fovMm / matrix, fovMm, matrix };
}

function readAxis(direction: Vector3, kRange: [number, number], reach: number, fovMm: number): SampledAxis {
  // A plateau is a few samples longer than the readout that it was made for.
  const matrix = Math.max(2 * Math.round(reach * fovMm - 0.25), 2);
  return { direction, encoding: 'read', kRange, resolutionMm: fovMm / matrix, fovMm, matrix };
}

/** The field of view that the spacing of samples along a stroke allows. */
function sampledFovMm({ shot, echo, sweep }: Stroke, dwellUs: number): number {
  const path = new Path(shot, echo.startK);
  return RASTER_US / dwellUs / rangeOf(samplesOf(sweep).map((i) => norm(path.step(i))))[1];
}

function cartesian(strokes: Stroke[], train: boolean): Geometry {
  const frame = cartesianFrame(strokes);
  const [first] = strokes;
  const read = frame.findIndex((axis) => areParallel(axis, directionOf(first)));
  const axes = frame.map((direction) => phaseAxis(strokes, direction));
  const phase = axes.find((axis, i) => i !== read && axis.encoding === 'phase');
  const along = (points: Vector3[]): [number, number] => rangeOf(points.map((k) => dot(k, frame[read])));

  let kRange = along(strokes.flatMap(outlineOf));
  let reach = reachOf(kRange);
  const phaseReach = phase ? 0.5 / phase.resolutionMm : NaN;
  const kAt = pathOf(first.shot, first.echo.startK);
  const withRamps = reachOf(along([kAt(first.sweep.ramps.first), kAt(first.sweep.ramps.end)]));
  const rampSampled = train && reach < 0.97 * phaseReach && withRamps > 1.02 * reach;
  if (rampSampled) {
    reach = Math.min(withRamps, phaseReach);
    kRange = [-reach, reach];
  }
  // One side may run on as a spoiler.
  if (Math.abs(Math.min(-kRange[0], kRange[1]) / phaseReach - 1) < 0.04) reach = phaseReach;

  const { dwellUs } = first.sweep;
  const sampled = sampledFovMm(first, dwellUs ?? RASTER_US);
  const rectangular =
    dwellUs !== undefined && phase && sampled > 1.05 * phase.fovMm && sampled < 1.9 * phase.fovMm;
  const square = phase && sampled > 0.95 * phase.fovMm && !(rectangular && !train);
  axes[read] = readAxis(frame[read], kRange, reach, square ? phase.fovMm : sampled);
  return {
    kind: train ? 'echo-planar' : 'cartesian',
    axes: [axes[0], axes[1], axes[2]],
    rampSampled,
    fovAssumed: false,
  };
}

/** One over the gap between the turns of the spirals in one plane, near the centre, where they lie closest. */
function spiralFovMm(strokes: Stroke[], normal: Vector3, ray: Vector3): number | undefined {
  const side = cross(normal, ray);
  const radii = strokes.slice(0, MOST_CURVES).flatMap(({ shot, echo, sweep }) => {
    const points = samplesOf(sweep).map(pathOf(shot, echo.startK));
    return points.slice(1).flatMap((k, i) => {
      const [a, b] = [dot(points[i], side), dot(k, side)];
      return a < 0 === b < 0 ? [] : [(dot(points[i], ray) * b - dot(k, ray) * a) / (b - a)];
    });
  });
  const reach = reachOf(rangeOf(radii));
  const inner = gapsBetween(radii.filter((radius) => Math.abs(radius) < 0.3 * reach));
  const gaps = inner.length >= 6 ? inner : gapsBetween(radii);
  return gaps.length >= 3 ? 1 / gaps[gaps.length >> 1] : undefined;
}

function nonCartesian(strokes: Stroke[]): Geometry {
  const planes = planarFrame(strokes);
  const frame: Frame = planes?.frame ?? PHYSICAL;
  const points = strokes.flatMap(outlineOf);
  const reach = rangeOf(points.map((k) => norm(planes ? across(k, planes.normal) : k)))[1];
  const [first] = strokes;
  const { straight, dwellUs } = first.sweep;
  const sampled = sampledFovMm(first, dwellUs ?? RASTER_US);

  let fovMm = straight && dwellUs !== undefined ? sampled : undefined;
  if (!straight && planes) {
    const height = (stroke: Stroke): number => dot(stroke.nearest, planes.normal);
    const central = height(best(strokes, (stroke) => -Math.abs(height(stroke))) ?? first);
    const ray = frame.find((axis) => !areParallel(axis, planes.normal)) ?? frame[0];
    const turns = spiralFovMm(
      strokes.filter((stroke) => Math.abs(height(stroke) - central) < 2 * SAME_K),
      planes.normal,
      ray,
    );
    // Arms at ever new angles leave gaps finer than any that the samples along them could use.
    if (turns !== undefined && turns < 1.5 * sampledFovMm(first, RASTER_US)) fovMm = turns;
  }
  const fovAssumed = fovMm === undefined && sampled > 1.25 * HEAD_FOV_MM;
  const [x, y, z] = frame.map((direction) => {
    if (planes && areParallel(direction, planes.normal)) return phaseAxis(strokes, direction);
    const kRange = rangeOf(points.map((k) => dot(k, direction)));
    return readAxis(direction, kRange, reach, fovMm ?? (fovAssumed ? HEAD_FOV_MM : sampled));
  });
  return { kind: straight ? 'radial' : 'spiral', axes: [x, y, z], rampSampled: false, fovAssumed };
}

/**
 * The extent, resolution and field of view of distinct strokes, at least one.
 * `train` says that one pulse is followed by lines at different k.
 */
export function geometryOf(strokes: Stroke[], train: boolean): Geometry {
  const direction = directionOf(strokes[0]);
  const parallel = strokes.every(
    (stroke) => stroke.sweep.straight && areParallel(directionOf(stroke), direction),
  );
  return parallel ? cartesian(strokes, train) : nonCartesian(strokes);
}

/** How many directions a geometry resolves: it takes two for an image. */
export const dimensionsOf = ({ axes }: Geometry): number => axes.filter(({ matrix }) => matrix > 1).length;
