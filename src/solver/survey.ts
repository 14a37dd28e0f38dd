import type { Program } from '../interpreter/predownload.js';
import type { Vector3 } from '../interpreter/startseq.js';
import { timeline, type PulseStep, type ReadoutShape } from './timeline.js';
import { vectorOf, ZERO } from './vector.js';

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
  /** The samples of all distinct pulses, in µs. */
  distinctRfUs: number;
}

/** `onPulse` sees each distinct pulse once. */
export function survey(program: Program, withAdc: boolean, onPulse?: (pulse: PulseStep) => void): Survey {
  const found: Survey = { pulseUses: [], shapes: [], steps: 0, samples: 0, distinctRfUs: 0 };
  for (const step of timeline(program, { withAdc })) {
    found.steps++;
    if (step.type === 'pulse') {
      if (step.id === found.pulseUses.length) {
        found.pulseUses.push(0);
        found.distinctRfUs += step.durationUs;
        onPulse?.(step);
      }
      found.pulseUses[step.id]++;
      continue;
    }
    const { shape, weights } = step;
    const use = (found.shapes[shape.id] ??= { shape, uses: 0, reach: weights.map(() => ZERO) });
    use.uses++;
    use.reach = use.reach.map((most, c) =>
      vectorOf((axis) => Math.max(most[axis], Math.abs(weights[c][axis]))),
    );
    found.samples += shape.samples;
  }
  return found;
}
