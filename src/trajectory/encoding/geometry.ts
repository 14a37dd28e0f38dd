// Settles each axis's field of view and matrix.
import { groupBy } from '../../math/lists.js';
import { across, minus, norm, type Vector3 } from '../../math/vector.js';
import { areParallel } from '../triad.js';
import { reachOf, samplingOf, type SampledAxis, type Sampling } from '../sampling.js';
import { directionOf, SAME_K, type Stroke } from '../strokes.js';
import {
  guessReadFov,
  heldAlongReadoutMm,
  isMultiple,
  liesOnGrid,
  StatedFov,
  steppedFovMm,
} from './field-of-view.js';
import {
  isCartesian,
  type KSpaceAxis,
  type Extent,
  type Geometry,
  type SlicePlane,
  type StrokeReadout,
} from './model.js';
import { givenFor } from './extent.js';
import { extentInHeader } from './header.js';
import { countedFovMm, labelledCentre } from './steps.js';
import type { ReadoutSurvey } from './survey.js';

/** Past this many distinct strokes, an even sample of them stands for the rest. */
const MOST_STROKES = 1 << 15;
/** A stated size this close to the measured one differs only by the waveforms' rounding. */
const ROUNDING = 0.003;
const UNENCODED: Extent = { fovMm: Infinity, matrix: 1 };

function distinctStrokes(lines: StrokeReadout[]): Stroke[] {
  const steady = lines.filter(({ unsteady }) => !unsteady);
  const counted = steady.length > lines.length / 2 ? steady : lines;
  const kept = Array.from(groupBy(counted, ({ stroke }) => stroke.id).values(), ([{ stroke }]) => stroke);
  const keepOneIn = Math.ceil(kept.length / MOST_STROKES);
  return kept.filter(({ id }) => id % keepOneIn === 0);
}

/** Whether one pulse is followed by lines at different k. */
const hasTrain = (lines: StrokeReadout[]): boolean =>
  lines.some(({ stroke, excitation, refocusings, pathway }, i) => {
    const before = lines[i - 1];
    if (!before || before.excitation !== excitation || !stroke.sweep.straight) return false;
    const step = across(minus(stroke.nearest, before.stroke.nearest), directionOf(stroke));
    return before.refocusings === refocusings && before.pathway === pathway && norm(step) > 2 * SAME_K;
  });

/**
 * The size of the grid that steps lie on. Partial Fourier and undersampling hide an edge of k-space, and leave a few
 * sizes open: `squareMatrix`, which gives square voxels, is taken if it is among them, or else twice the labels' `centre`.
 */
function stepsAcross(
  { kRange, gaps }: SampledAxis,
  fovMm: number,
  squareMatrix: number,
  centre = NaN,
): number {
  const [below, above] = [-kRange[0] * fovMm, kRange[1] * fovMm];
  const count = Math.floor(below + above + 0.25) + 1;
  const skipped = Math.round(gaps[gaps.length - 1] * fovMm);
  const square = Math.abs(squareMatrix - Math.round(squareMatrix)) < 0.3 ? Math.round(squareMatrix) : NaN;
  const labelled = 2 * Math.round(centre - 0.25);
  if (skipped <= 1 && Math.abs(below - above) < 1.25) {
    // Partial Fourier that lacks just two lines looks like a smaller grid whose steps run the other way.
    const partial = square === count + 2 && (labelled === square || (above - below > 0.75 && !(centre >= 0)));
    return partial ? square : count;
  }
  const reach = Math.max(below, above);
  const least = Math.max(
    count,
    2 * Math.round(reach - 0.25 + 0.5 * Number(Math.abs((reach % 1) - 0.5) < 0.2)),
  );
  const open = [labelled, square].filter((size) => size >= least && size <= least + 2 * skipped);
  if (open.length > 0) return open.includes(square) ? square : open[0];
  // Steps usually run from −N/2 to N/2 − 1, and N is usually a multiple of 4.
  const even = least + (least % 2);
  return even % 4 !== 0 && (above > below || skipped > 1) ? even + 2 : even;
}

function sliceAxisOf({ axes }: Sampling, planes: SlicePlane[]): Geometry['sliceAxis'] {
  const { normal } = planes[0];
  const index = [
    axes.findLastIndex(({ encoding }) => encoding === 'none'),
    axes.findIndex(({ direction }) => planes.length > 1 && normal && areParallel(direction, normal)),
  ].find((found) => found >= 0);
  return (index ?? 2) as Geometry['sliceAxis'];
}

function axisOf({ direction, encoding, kRange }: SampledAxis, image: Extent, encoded: Extent): KSpaceAxis {
  return { direction, encoding, kRange, ...image, resolutionMm: image.fovMm / image.matrix, encoded };
}

function phaseAxis(
  axis: SampledAxis,
  gridMm: number,
  wanted: Partial<Extent>,
  sampling: Sampling,
  centre?: number,
): KSpaceAxis {
  const { fovMm: wantedMm = gridMm } = wanted;
  const span = axis.kRange[1] - axis.kRange[0];
  if (wantedMm > gridMm && isMultiple(axis, wantedMm)) gridMm = Math.round(span * wantedMm) / span;
  else if (!liesOnGrid(axis, gridMm)) gridMm = wantedMm;
  const ratio = wantedMm / gridMm;
  // On a grid that is a little off, the lines would need a kernel for nothing.
  const fovMm =
    Math.abs(ratio - 1) > ROUNDING && Math.abs(ratio - 1) < 0.02 && !wanted.matrix ? gridMm : wantedMm;
  const same = Math.abs(fovMm / gridMm - 1) <= ROUNDING;
  let steps = stepsAcross(axis, gridMm, 2 * sampling.reach * gridMm, centre);
  const matrix = wanted.matrix ?? Math.max(Math.round((steps * fovMm) / gridMm), 2);
  if (same && matrix > span * gridMm + 0.5) steps = matrix;
  return axisOf(axis, { fovMm, matrix }, { fovMm: same ? fovMm : gridMm, matrix: steps });
}

/** The voxels that a readout resolves across a field of view. */
function readMatrix({ kRange }: SampledAxis, reach: number, fovMm: number, sampling: Sampling): number {
  const { kind, dwell, lineK = NaN } = sampling;
  const span = lineK * fovMm;
  const whole = dwell?.source === 'ADC' && Math.abs(span - Math.round(span)) < 0.1;
  if (whole && 2 * reach * fovMm - span < 2.25 && Math.abs(kRange[0] + kRange[1]) * fovMm < 1.25)
    return Math.max(Math.round(span), 2);
  // A plateau is a few samples longer than the readout that it was made for, and a spiral ends a little short.
  return Math.max(2 * Math.round(reach * fovMm + (kind === 'spiral' ? 0.2 : -0.3)), 2);
}

/** How far a Cartesian readout is meant to reach, which the phase encoding helps to tell. */
function lineReach(
  sampling: Sampling,
  { kRange }: SampledAxis,
  phase?: KSpaceAxis,
): { reach: number; rampSampled: boolean } {
  const { kind, reach, rampReach, dwell } = sampling;
  if (!phase) return { reach, rampSampled: false };
  const phaseReach = 0.5 / phase.resolutionMm;
  if (dwell?.source === 'ADC') {
    // An ADC event on the ramps falls short of square voxels by the rounding of its dwell time.
    const short = kind === 'echo-planar' && reach < phaseReach && reach > 0.95 * phaseReach;
    return { reach: short ? phaseReach : reach, rampSampled: false };
  }
  if (kind === 'echo-planar' && reach < 0.97 * phaseReach && rampReach > 1.02 * reach)
    return { reach: rampReach > 0.96 * phaseReach ? phaseReach : rampReach, rampSampled: true };
  // One side may run on as a spoiler.
  const spoils = Math.abs(Math.min(-kRange[0], kRange[1]) / phaseReach - 1) < 0.04;
  return { reach: spoils ? phaseReach : reachOf(kRange), rampSampled: false };
}

/** Of the readouts of one stack that belong to its images, at least one. */
export function geometryOf(
  lines: StrokeReadout[],
  planes: SlicePlane[],
  { program: { scan }, extent, tell }: ReadoutSurvey,
): Geometry {
  const { normal, thicknessMm = Infinity } = planes[0];
  const thicknessOf = (direction: Vector3): number =>
    normal && areParallel(direction, normal) ? thicknessMm : Infinity;
  const sampling = samplingOf(distinctStrokes(lines), hasTrain(lines), thicknessOf);
  const noted = lines[0].event ? [] : extentInHeader(lines[0].stroke.shot.core.mod, sampling);
  const { kind, frameFovMm } = sampling;
  const sliceAxis = sliceAxisOf(sampling, planes);
  const gridsMm = sampling.axes.map((axis) =>
    axis.encoding === 'phase' ? (countedFovMm(lines, axis) ?? steppedFovMm(axis)) : NaN,
  );

  const isImage = sampling.axes.filter(({ encoding }) => encoding !== 'none').length > 1;
  const stated = scan.stated?.fovMm;
  const statedMm =
    isImage && stated
      ? new StatedFov(sampling, gridsMm).believed(stated, extent.fovMm ? () => undefined : tell)
      : [];
  const wanted = [0, 1, 2].map((i) => ({
    fovMm: givenFor(extent.fovMm, i, sliceAxis) ?? statedMm[i] ?? noted[i]?.fovMm,
    matrix: givenFor(extent.matrix, i, sliceAxis) ?? (extent.fovMm ? undefined : noted[i]?.matrix),
  }));
  const axes = sampling.axes.map((axis, i) =>
    axis.encoding === 'phase'
      ? phaseAxis(axis, gridsMm[i], wanted[i], sampling, labelledCentre(lines, axis))
      : axisOf(axis, UNENCODED, UNENCODED),
  );

  const phases = axes.filter(({ encoding }) => encoding === 'phase');
  const phase = phases.find(({ direction }) => thicknessOf(direction) === Infinity) ?? phases.at(0);
  let [rampSampled, fovAssumed] = [false, false];
  sampling.axes.forEach((axis, i) => {
    if (axis.encoding !== 'read') return;
    const line = isCartesian(sampling) ? lineReach(sampling, axis, phase) : undefined;
    const reach = line?.reach ?? sampling.reach;
    const { fovMm, assumed = false } = wanted[i].fovMm
      ? { fovMm: wanted[i].fovMm }
      : guessReadFov(sampling, phase?.fovMm, tell);
    const image = { fovMm, matrix: wanted[i].matrix ?? readMatrix(axis, reach, fovMm, sampling) };
    const heldMm = heldAlongReadoutMm(sampling);
    const encoded = line ? { fovMm: heldMm, matrix: readMatrix(axis, reach, heldMm, sampling) } : image;
    axes[i] = axisOf(line?.rampSampled ? { ...axis, kRange: [-reach, reach] } : axis, image, encoded);
    rampSampled ||= line?.rampSampled === true;
    fovAssumed ||= assumed;
  });
  return { kind, axes, sliceAxis, rampSampled, fovAssumed, frameFovMm };
}
