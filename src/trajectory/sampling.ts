// What the waveforms show of a scan's sampling: its directions, its reach and its spacing.
import { best, median, rangeOf } from '../math/lists.js';
import { across, dot, minus, norm, type Vector3 } from '../math/vector.js';
import { pathOf } from '../physics/moments.js';
import { RASTER_US } from '../scan/constants.js';
import { areParallel, cartesianFrame, outlineOf, SCAN_AXES, planarFrame } from './triad.js';
import { Path, samplesOf } from './path.js';
import { directionOf, SAME_K, type Stroke } from './strokes.js';
import { turnsFovMm } from './turn-gaps.js';

export interface SampledAxis {
  /** A unit vector on the scan's own axes. */
  direction: Vector3;
  /** `phase` is encoded in steps, `read` along the readout, and `none` not at all. */
  encoding: 'read' | 'phase' | 'none';
  /** The k that the readouts cover, in cycles/mm. */
  kRange: [least: number, most: number];
  /** Between the steps of a `phase` axis, rising. */
  gaps: Float64Array;
}

export interface Sampling {
  kind: 'cartesian' | 'echo-planar' | 'radial' | 'spiral';
  /** In the order of the scan's own axes that they lie nearest. */
  axes: SampledAxis[];
  /** How far from the centre the readouts go, in cycles/mm; and how far with their ramps. */
  reach: number;
  rampReach: number;
  /** How far one Cartesian line runs. Lines of opposite directions may together cover a little more. */
  lineK?: number;
  /** The field of view that samples 4 µs apart hold along the readout. */
  frameFovMm: number;
  /** Likewise for the samples that the designer meant to keep, and what tells of those. */
  dwell?: { fovMm: number; source: 'ADC' | 'header' };
  /** One over the gap between a spiral's turns. */
  turnsFovMm?: number;
}

/** Steps that turn the phase across a slice by less than this many cycles resolve nothing inside it. */
const LEAST_CYCLES_ACROSS_SLICE = 0.45;

export const reachOf = ([least, most]: [number, number]): number => Math.max(-least, most);

function gapsBetween(values: number[]): Float64Array {
  const sorted = Float64Array.from(values).sort();
  return sorted
    .subarray(1)
    .map((value, i) => value - sorted[i])
    .filter((gap) => gap > 2 * SAME_K)
    .sort();
}

/** The extent of what is excited along a direction, where a slice bounds it. */
export type ThicknessOf = (direction: Vector3) => number;

/** An axis along which each stroke keeps one k. */
function steppedAxis(strokes: Stroke[], direction: Vector3, thicknessOf: ThicknessOf): SampledAxis {
  const values = strokes.map(({ nearest }) => dot(nearest, direction));
  const [kRange, gaps] = [rangeOf(values), gapsBetween(values)];
  const encodes =
    gaps.length > 0 && (kRange[1] - kRange[0]) * thicknessOf(direction) > LEAST_CYCLES_ACROSS_SLICE;
  return { direction, encoding: encodes ? 'phase' : 'none', kRange, gaps };
}

function readAxis(points: Vector3[], direction: Vector3): SampledAxis {
  const kRange = rangeOf(points.map((k) => dot(k, direction)));
  return { direction, encoding: 'read', kRange, gaps: new Float64Array() };
}

/** `speedOf` takes a sample's step in k to the part of it that encodes. */
function spacingOf(
  { shot, echo, sweep }: Stroke,
  speedOf: (step: Vector3) => number,
): Pick<Sampling, 'frameFovMm' | 'dwell'> {
  const path = new Path(shot, echo.startK);
  const speeds = samplesOf(sweep).map((i) => speedOf(path.step(i)));
  const [, fastest] = rangeOf(speeds);
  // A plateau's samples may be rounded up and down in turn.
  const top = speeds.filter((speed) => speed >= 0.995 * fastest);
  const frameFovMm = top.length / top.reduce((sum, speed) => sum + speed, 0);
  if (sweep.dwellUs === undefined) return { frameFovMm };
  const source = sweep.event === undefined ? 'header' : 'ADC';
  return { frameFovMm, dwell: { fovMm: (frameFovMm * RASTER_US) / sweep.dwellUs, source } };
}

function cartesian(strokes: Stroke[], train: boolean, thicknessOf: ThicknessOf): Sampling {
  const frame = cartesianFrame(strokes);
  const usual = usualStroke(strokes);
  const read = best(frame, (axis) => Math.abs(dot(axis, directionOf(usual))))!;
  const along = readAxis(strokes.flatMap(outlineOf), read);
  const { ramps } = usual.sweep;
  return {
    kind: train ? 'echo-planar' : 'cartesian',
    axes: frame.map((direction) =>
      direction === read ? along : steppedAxis(strokes, direction, thicknessOf),
    ),
    reach: reachOf(along.kRange),
    lineK: Math.abs(dot(minus(usual.to, usual.from), read)),
    rampReach: reachOf(
      readAxis([ramps.first, ramps.end].map(pathOf(usual.shot, usual.echo.startK)), read).kRange,
    ),
    ...spacingOf(usual, (step) => Math.abs(dot(step, read))),
  };
}

function nonCartesian(strokes: Stroke[], thicknessOf: ThicknessOf): Sampling {
  const { frame = SCAN_AXES, normal } = planarFrame(strokes) ?? {};
  const radius = (k: Vector3): number => norm(normal ? across(k, normal) : k);
  const isNormal = (axis: Vector3): boolean => normal !== undefined && areParallel(axis, normal);
  const points = strokes.flatMap(outlineOf);
  const { straight } = strokes[0].sweep;
  // A PROPELLER blade's corners lie beyond the disc that the blades fill.
  const alongLines = (stroke: Stroke): number[] =>
    [stroke.from, stroke.to].map((k) => Math.abs(dot(k, directionOf(stroke))));
  const [, reach] = rangeOf(straight ? strokes.flatMap(alongLines) : points.map(radius));
  const ray = frame.find((axis) => !isNormal(axis))!;
  return {
    kind: straight ? 'radial' : 'spiral',
    axes: frame.map((axis) =>
      isNormal(axis) ? steppedAxis(strokes, axis, thicknessOf) : readAxis(points, axis),
    ),
    reach,
    rampReach: reach,
    ...spacingOf(usualStroke(strokes), radius),
    turnsFovMm: !straight && normal ? turnsFovMm(strokes, normal, ray) : undefined,
  };
}

/** The first stroke of about the usual length: one stray amplitude must not set the spacing of them all. */
function usualStroke(strokes: Stroke[]): Stroke {
  const lengths = strokes.map(({ from, to }) => norm(minus(to, from)));
  const usual = median(lengths);
  return strokes[lengths.findIndex((length) => Math.abs(length - usual) <= 0.05 * usual)];
}

/** Of distinct strokes, at least one. `train` says that one pulse is followed by lines at different k. */
export function samplingOf(strokes: Stroke[], train: boolean, thicknessOf: ThicknessOf): Sampling {
  const direction = directionOf(strokes[0]);
  const parallel = strokes.every(
    (stroke) => stroke.sweep.straight && areParallel(directionOf(stroke), direction),
  );
  return parallel ? cartesian(strokes, train, thicknessOf) : nonCartesian(strokes, thicknessOf);
}
