// The phase-encoding steps and the direction of each line: from the labels where k bears them out, and otherwise from k.
import { best, rangeOf } from '../../math/lists.js';
import { remembered } from '../../math/memo.js';
import { clamp } from '../../math/scalars.js';
import { across, dot, minus, times, type Vector3 } from '../../math/vector.js';
import { areParallel } from '../triad.js';
import type { SampledAxis } from '../sampling.js';
import { directionOf, idOf, placeOf, type Stroke } from '../strokes.js';
import { isMultiple, steppedFovMm } from './field-of-view.js';
import { hasStroke, isCartesian, isImaging } from './model.js';
import type { KSpaceAxis, CountedAxis, Geometry, Readout, SliceStack, StrokeReadout, Tell } from './model.js';

const STEP_LABELS = { step1: 'LIN', step2: 'PAR' } as const;
/** A line within this share of a step of its place lies on the grid. */
const ON_GRID = 0.25;

const kAlong = ({ stroke }: StrokeReadout, direction: Vector3): number => dot(stroke.nearest, direction);

/** Where a count rises or falls in proportion to k: its steps in a cycle/mm, and its value at k = 0. */
function fitCount(
  lines: StrokeReadout[],
  direction: Vector3,
  countOf: (line: Readout) => number | undefined,
): { slope: number; centre: number } | undefined {
  if (countOf(lines[0]) === undefined) return undefined;
  const [low, high] = [-1, 1].map((way) => best(lines, (line) => way * kAlong(line, direction))!);
  const slope = (countOf(high)! - countOf(low)!) / (kAlong(high, direction) - kAlong(low, direction));
  const centre = countOf(low)! - slope * kAlong(low, direction);
  const fits = lines.every(
    (line) => Math.abs(centre + slope * kAlong(line, direction) - countOf(line)!) < ON_GRID,
  );
  return fits && slope !== 0 ? { slope, centre } : undefined;
}

/** The field of view that one step of a label, or of a TOPPE scan's views, stands for, where they skip steps. */
export function countedFovMm(lines: StrokeReadout[], axis: SampledAxis): number | undefined {
  const counts = lines[0].event
    ? Object.values(STEP_LABELS).map((name) => (line: Readout) => line.labels[name])
    : [(line: Readout): number => line.daq.view];
  const sizes = counts.map((countOf) => Math.abs(fitCount(lines, axis.direction, countOf)?.slope ?? 0));
  return sizes.find((mm) => mm > 1.4 * steppedFovMm(axis) && isMultiple(axis, mm));
}

/** The value that a label which follows an axis has at k = 0. */
export const labelledCentre = (lines: StrokeReadout[], { direction }: SampledAxis): number | undefined =>
  Object.values(STEP_LABELS)
    .map((name) => fitCount(lines, direction, ({ labels }) => labels[name]))
    .find(Boolean)?.centre;

/** Read, phase and slice. Of two phase-encoded axes, the labels or a slab say which counts the partitions. */
function inCountedOrder({ axes }: Geometry, lines: StrokeReadout[], normal?: Vector3): KSpaceAxis[] {
  const rank = ({ encoding, direction }: KSpaceAxis): number => {
    if (encoding !== 'phase') return encoding === 'read' ? 0 : 9;
    if (fitCount(lines, direction, ({ labels }) => labels.LIN)) return 1;
    if (fitCount(lines, direction, ({ labels }) => labels.PAR)) return 4;
    return normal && areParallel(direction, normal) ? 3 : 2;
  };
  const ranks = new Map(axes.map((axis) => [axis, rank(axis)]));
  return axes.toSorted((a, b) => ranks.get(a)! - ranks.get(b)!);
}

const turnedRound = <A extends KSpaceAxis>(axis: A): A => ({
  ...axis,
  direction: times(axis.direction, -1),
  kRange: [-axis.kRange[1], -axis.kRange[0]],
});

/** Numbers the steps along one axis, and gives the axis as they run. */
function numberSteps(
  axis: KSpaceAxis,
  counter: keyof typeof STEP_LABELS,
  readouts: Readout[],
  lines: StrokeReadout[],
  tell: Tell,
): CountedAxis & { exact: boolean } {
  const label = STEP_LABELS[counter];
  const { fovMm, matrix } = axis.encoded;
  const found = fitCount(lines, axis.direction, ({ labels }) => labels[label]);
  const fit = found && Math.abs(Math.abs(found.slope) / fovMm - 1) < 0.03 ? found : undefined;
  if (!fit && lines[0].labels[label] !== undefined) {
    const message = `the label ${label} does not follow the phase encoding, so the steps are taken from k`;
    tell(
      {
        rule: 'encoding-conflict',
        severity: 'warning',
        message,
        remedy: `set ${label} to the line's place in k-space, and not to its place in time`,
      },
      lines[0],
    );
  }
  const counted = fit && fit.slope < 0 ? turnedRound(axis) : axis;
  const stepsOf = (line: StrokeReadout): number => kAlong(line, counted.direction) * fovMm;
  const [low, high] = rangeOf(lines.map(stepsOf));
  const span = Math.round(high - low);
  // Where the steps lie half a step off the centre, rounding must not waver between neighbours.
  const lowStep = Math.round(low - 0.25);
  const asked = fit ? Math.round(fit.centre + low) : lowStep + (matrix >> 1);
  const first = clamp(asked, 0, matrix - 1 - span);
  const scale = span / (high - low);
  for (const readout of readouts) {
    const step =
      hasStroke(readout) && readout.excitation ? Math.round((stepsOf(readout) - low) * scale) + first : 0;
    readout[counter] = clamp(step, 0, matrix - 1);
  }
  const exact = lines.every(
    (line) => Math.abs((stepsOf(line) - low) * scale + first - line[counter]) < ON_GRID,
  );
  return { ...counted, centreStep: clamp(first - lowStep, 0, matrix - 1), acceleration: 1, exact };
}

/** Flags the lines that run against the read direction, which the label REV may turn round. */
function markReversed(axis: KSpaceAxis, readouts: StrokeReadout[], tell: Tell): KSpaceAxis {
  const against = ({ stroke }: StrokeReadout): boolean => dot(directionOf(stroke), axis.direction) < -0.5;
  const lines = readouts.filter(isImaging);
  const stated = lines.some(({ labels }) => labels.REV);
  const differing = stated ? lines.filter((line) => against(line) !== Boolean(line.labels.REV)) : [];
  const turned = differing.length === lines.length;
  if (differing.length > 0 && !turned) {
    const message = "the label REV does not follow the readout's direction, so that is taken from k";
    tell(
      {
        rule: 'encoding-conflict',
        severity: 'warning',
        message,
        remedy: 'set REV on the lines of one polarity',
      },
      differing[0],
    );
  }
  for (const readout of readouts) readout.reversed = against(readout) !== turned;
  return turned ? turnedRound(axis) : axis;
}

/** Names each stroke's k without what lies along an axis that is not encoded, as a half pulse leaves it. */
function placeInPlane(readouts: StrokeReadout[], normal: Vector3): void {
  const known = new Map<Stroke, Pick<Readout, 'place' | 'course'>>();
  for (const readout of readouts) {
    const { stroke } = readout;
    const ids = remembered(known, stroke, () => {
      const [from, to, nearest] = [stroke.from, stroke.to, stroke.nearest].map((k) => across(k, normal));
      const direction = directionOf({ from, to });
      const id = stroke.sweep.straight
        ? idOf(across(nearest, direction), direction)
        : idOf(across(stroke.middle, normal), minus(to, from));
      return { course: id, place: placeOf({ ...stroke, from, to, nearest, id }) };
    });
    Object.assign(readout, ids);
  }
}

/** Where k has no steps to check them by, the labels are simply believed. Unlabelled arms are numbered as they first come. */
function believeLabel(readouts: Readout[], counter: keyof typeof STEP_LABELS, arms: boolean): void {
  const numbers = new Map<number, Map<number, number>>();
  let before: Readout | undefined;
  for (const readout of readouts) {
    const known =
      arms && isImaging(readout)
        ? remembered(numbers, readout.step2, () => new Map<number, number>())
        : undefined;
    // A further echo may run back along its spoke.
    const again = before && before.excitation === readout.excitation && before.place === readout.place;
    if (!again) before = known && readout;
    readout[counter] =
      readout.labels[STEP_LABELS[counter]] ??
      (known ? remembered(known, before!.course, () => known.size) : 0);
  }
}

/** Sets each readout's steps, place and direction, and gives the stack's read, phase and slice axes. */
export function countSteps(
  { readouts, geometry, planes }: Pick<SliceStack, 'readouts' | 'geometry' | 'planes'>,
  tell: Tell,
): CountedAxis[] {
  const placeBySteps = (): void => {
    for (const readout of readouts) readout.place = readout.course = readout.step1 + 2 ** 24 * readout.step2;
  };
  if (!geometry) {
    for (const counter of ['step1', 'step2'] as const) believeLabel(readouts, counter, false);
    placeBySteps();
    return [];
  }
  const strokes = readouts.filter(hasStroke);
  const lines = strokes.filter(isImaging);
  const [read, second, third] = inCountedOrder(geometry, lines, planes[0].normal);
  const plain = (axis: KSpaceAxis): CountedAxis & { exact: boolean } => ({
    ...axis,
    centreStep: 0,
    acceleration: 1,
    exact: true,
  });
  const cartesian = isCartesian(geometry);
  if (third.encoding === 'none') placeInPlane(strokes, third.direction);
  const count = (axis: KSpaceAxis, counter: keyof typeof STEP_LABELS): ReturnType<typeof plain> => {
    if (axis.encoding === 'phase') return numberSteps(axis, counter, readouts, lines, tell);
    believeLabel(readouts, counter, !cartesian && counter === 'step1');
    return plain(axis);
  };
  const slice = count(third, 'step2');
  const phase = count(second, 'step1');
  if (!cartesian) return [plain(read), phase, slice];
  if (phase.exact && slice.exact) placeBySteps();
  else for (const readout of readouts) readout.course = readout.place;
  return [plain(markReversed(read, strokes, tell)), phase, slice];
}
