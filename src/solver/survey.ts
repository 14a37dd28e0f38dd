import type { Program } from '../interpreter/predownload.js';
import { peakOf, rangeOf } from '../math/lists.js';
import { AXES, norm, plus, vectorOf, ZERO, type Vector3 } from '../math/vector.js';
import type { PulseStep, ReadoutShape } from './steps.js';
import { timeline } from './timeline.js';

export interface ShapeUse {
  shape: ReadoutShape;
  uses: number;
  /** For each curve, the largest weight that it is played with on each axis. */
  reach: Vector3[];
}

/** What a scan holds, found in one pass before it is solved. Both lists are by id. */
export interface Survey {
  pulseUses: number[];
  shapes: ShapeUse[];
  steps: number;
  /** The samples of all readouts. */
  samples: number;
  /** The length of all distinct pulses. */
  distinctRfUs: number;
  /** Up to the end of the last step. */
  durationUs: number;
  /** Whether k is ever other than 0 along x, y and z. */
  axesUsed: boolean[];
  /** No state moves through k-space faster than this from pulse to pulse, in cycles/mm a µs. */
  fastest: number;
  /** And none strays further than this from that pace, within a gap, a pulse or a readout. */
  slack: number;
  /** How far the average readout travels along x, y, z (cycles/mm) and time (s). */
  travel: [number, number, number, number];
}

const longestPath = ({ shape, reach }: ShapeUse): number =>
  shape.curves.reduce((sum, curve, c) => sum + norm(reach[c]) * peakOf(curve), 0);

function meanTravel(shapes: ShapeUse[]): Survey['travel'] {
  const travel: Survey['travel'] = [0, 0, 0, 0];
  const readouts = shapes.reduce((sum, { uses }) => sum + uses, 0);
  for (const { shape, uses, reach } of shapes) {
    shape.curves.forEach((curve, c) => {
      const length = curve.reduce((sum, area, j) => sum + Math.abs(area - (curve[j - 1] ?? 0)), 0);
      for (const axis of AXES) travel[axis] += (length * reach[c][axis] * uses) / readouts;
    });
    travel[3] += (shape.samples * shape.dwellUs * 1e-6 * uses) / readouts;
  }
  return travel;
}

/** `onPulse` sees each distinct pulse once. */
export function* survey(
  program: Program,
  withAdc: boolean,
  onPulse?: (pulse: PulseStep) => void,
): Generator<void, Survey> {
  const [pulseUses, shapes]: [number[], ShapeUse[]] = [[], []];
  const axesUsed = [false, false, false];
  let [steps, samples, distinctRfUs, pulsesEndUs, durationUs] = [0, 0, 0, 0, 0];
  let [fastest, longestGap, longestPulse] = [0, 0, 0];
  for (const step of timeline(program, { withAdc })) {
    if (++steps % 64 === 0) yield;
    longestGap = Math.max(longestGap, norm(step.gap.k));
    for (const k of [step.gap.k, ...step.weights]) for (const axis of AXES) axesUsed[axis] ||= k[axis] !== 0;
    if (step.type === 'pulse') {
      if (step.id === pulseUses.length) {
        pulseUses.push(0);
        distinctRfUs += step.durationUs;
        onPulse?.(step);
      }
      pulseUses[step.id]++;
      longestPulse = Math.max(longestPulse, norm(step.k));
      if (pulsesEndUs > 0)
        fastest = Math.max(fastest, norm(plus(step.gap.k, step.k)) / (step.gap.us + step.durationUs));
      durationUs = pulsesEndUs += step.gap.us + step.durationUs;
      continue;
    }
    const { shape, weights } = step;
    const use = (shapes[shape.id] ??= { shape, uses: 0, reach: weights.map(() => ZERO) });
    use.uses++;
    use.reach = use.reach.map((most, c) =>
      vectorOf((axis) => Math.max(most[axis], Math.abs(weights[c][axis]))),
    );
    samples += shape.samples;
    durationUs = pulsesEndUs + step.gap.us + shape.samples * shape.dwellUs;
  }
  const slack = 2 * (longestGap + longestPulse) + rangeOf(shapes.map(longestPath))[1];
  return {
    fastest,
    slack,
    pulseUses,
    shapes,
    steps,
    samples,
    distinctRfUs,
    durationUs,
    axesUsed,
    travel: meanTravel(shapes),
  };
}
