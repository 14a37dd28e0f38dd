// A receiver whose phase runs as −2π·k·r moves the field of view to r: by its frequency along the readout, and by its
// phase from step to step.
import { groupBy, rangeOf } from '../../math/lists.js';
import { wrapped } from '../../math/scalars.js';
import { cross, dot, minus, norm, plus, ZERO, type Vector3 } from '../../math/vector.js';
import { pathOf } from '../../physics/moments.js';
import { RASTER_US } from '../../scan/constants.js';
import type { Stroke } from '../strokes.js';
import { hasStroke, isImaging, type CountedAxis, type SliceStack, type StrokeReadout } from './model.js';
import { receiverPhaseRad, samplesWithin, type Demodulation } from './passes.js';

const MOST_STROKES = 256;
/** Where along a stroke its frequency is compared with its gradient. A line's ramps are left out. */
const SHARES = { line: [0.5], curve: [0.2, 0.35, 0.5, 0.65, 0.8] };
/** A shift must explain the phases to this, in radians, and the frequencies to this share. */
const SLIP = 0.05;
const LEAST_VOXELS = 0.25;

/** Gathers how k and the receiver's phase move together within readouts. */
export class ReadShift {
  private readonly steps: { k: Vector3; cycles: number }[] = [];
  private strokes = 0;

  add({ shot, sweep }: Stroke, window: Demodulation): void {
    if (this.strokes >= MOST_STROKES || (window.frequencyHz === 0 && !window.modulationRad)) return;
    this.strokes++;
    const { first, end } = samplesWithin(window, sweep);
    const path = pathOf(shot, ZERO);
    const kAt = (sample: number): Vector3 =>
      path((window.firstSampleUs + sample * window.dwellUs) / RASTER_US);
    for (const share of end - first > 1 ? SHARES[sweep.straight ? 'line' : 'curve'] : []) {
      const j = first + Math.floor(share * (end - first - 1));
      const turnRad = receiverPhaseRad(window, j + 1) - receiverPhaseRad(window, j);
      this.steps.push({
        k: minus(kAt(j + 1), kAt(j)),
        cycles: -(window.modulationRad ? wrapped(turnRad) : turnRad) / (2 * Math.PI),
      });
    }
  }

  /** The shift along the `read` axes, by least squares. Absent where none explains the frequencies. */
  along(axes: CountedAxis[]): Vector3 | undefined {
    if (this.steps.length === 0) return ZERO;
    const parts = (k: Vector3): Vector3 => {
      const [a, b, c] = axes.map(({ encoding, direction }) => (encoding === 'read' ? dot(k, direction) : 0));
      return [a, b, c];
    };
    const rows = [ZERO, ZERO, ZERO];
    let right = ZERO;
    for (const { k, cycles } of this.steps) {
      const own = parts(k);
      own.forEach((part, i) => (rows[i] = plus(rows[i], own, part)));
      right = plus(right, own, cycles);
    }
    // A little damping leaves the shift at 0 along an axis that no stroke moves on.
    const damping = 1e-9 * (rows[0][0] + rows[1][1] + rows[2][2]);
    const [a, b, c] = rows.map((row, i) => plus(row, [+(i === 0), +(i === 1), +(i === 2)], damping));
    const sizes = [cross(b, c), cross(c, a), cross(a, b)].map((row) => dot(row, right) / dot(a, cross(b, c)));
    const shiftMm = axes.reduce((sum, { direction }, i) => plus(sum, direction, sizes[i]), ZERO);
    const sum = (of: (step: { k: Vector3; cycles: number }) => number): number =>
      this.steps.reduce((total, step) => total + of(step) ** 2, 0);
    return sum(({ k, cycles }) => cycles - dot(k, shiftMm)) <= SLIP ** 2 * sum(({ cycles }) => cycles)
      ? shiftMm
      : undefined;
  }
}

const slipOf = ({ receiverRad, echoRad }: StrokeReadout): number => receiverRad - echoRad;

/** The shift along one axis of steps. Half the field of view is none: that is a chopped phase. */
function shiftBySteps(
  lines: StrokeReadout[],
  axis: CountedAxis,
  own: 'step1' | 'step2',
  other: typeof own,
): number {
  const pairs = [...groupBy(lines, (line) => line[other]).values()].flatMap((row) =>
    row
      .sort((a, b) => a[own] - b[own])
      .slice(1)
      .map((line, i) => ({ line, before: row[i], gap: line[own] - row[i][own] })),
  );
  const [gap] = rangeOf(pairs.map((pair) => pair.gap).filter((steps) => steps > 0));
  const turns = pairs
    .filter((pair) => pair.gap === gap)
    .map(({ line, before }) => slipOf(before) - slipOf(line));
  const [x, y] = [Math.cos, Math.sin].map((part) => turns.reduce((sum, rad) => sum + part(rad), 0));
  const rad = Math.atan2(y, x);
  return gap === 0 || Math.abs(rad) > Math.PI - SLIP ? 0 : (rad / (2 * Math.PI * gap)) * axis.encoded.fovMm;
}

export function findShift(
  { readouts, counted }: SliceStack,
  readShift: ReadShift,
): Pick<SliceStack, 'shiftMm' | 'receiverFollows'> {
  const imaging = readouts.filter(isImaging).filter(hasStroke);
  const series = [...groupBy(imaging, ({ slice, pathway }) => `${slice} ${pathway}`).values()];
  // The last of each, as dummy shots come first.
  const lines = [...new Map(series[0].map((line) => [line.course, line])).values()];
  const voxelsOf = (shiftMm: Vector3): number =>
    Math.hypot(...counted.map(({ direction, resolutionMm }) => dot(shiftMm, direction) / resolutionMm));
  const explains = (shiftMm: Vector3, same: StrokeReadout[]): boolean => {
    const restOf = (line: StrokeReadout): number =>
      slipOf(line) + 2 * Math.PI * dot(line.stroke.nearest, shiftMm);
    return same.every((line) => Math.abs(wrapped(restOf(line) - restOf(same[0]))) < 2 * SLIP);
  };

  const alongRead = readShift.along(counted);
  let shiftMm = alongRead ?? ZERO;
  // A receiver that keeps one phase while the pulses' cycles is a mistake, and no shift.
  if (lines.some(({ receiverRad }) => Math.abs(wrapped(receiverRad - lines[0].receiverRad)) > 1e-3)) {
    const [, phase, slice] = counted;
    let stepped = shiftMm;
    if (phase.encoding === 'phase')
      stepped = plus(stepped, phase.direction, shiftBySteps(lines, phase, 'step1', 'step2'));
    if (slice.encoding === 'phase')
      stepped = plus(stepped, slice.direction, shiftBySteps(lines, slice, 'step2', 'step1'));
    if (explains(stepped, lines)) shiftMm = stepped;
  }
  const receiverFollows = alongRead !== undefined && series.every((same) => explains(shiftMm, same));
  return {
    shiftMm: norm(shiftMm) > 0 && voxelsOf(shiftMm) >= LEAST_VOXELS ? shiftMm : ZERO,
    receiverFollows,
  };
}
