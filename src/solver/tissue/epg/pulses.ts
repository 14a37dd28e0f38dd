// Pulses as the phase graph takes them: acting at their centres.
import { remembered } from '../../../math/memo.js';
import { minus, times } from '../../../math/vector.js';
import { NO_GAP } from '../../../physics/gap.js';
import { RASTER_US } from '../../../scan/constants.js';
import { RF_SAMPLE_FLOATS, type PulseStep } from '../../steps.js';
import { momentOf, spreadOf, type PulseSpread } from '../plan/pulse-spread.js';

export interface CentredPulse
  extends Pick<PulseStep, 'type' | 'gap' | 'phaseRad' | 'samples'>, Pick<PulseSpread, 'before' | 'after'> {
  /** Among the distinct pulses of its batch. */
  number: number;
}

/** The families of pulses that are played in parts, so that T2′ acts within them. */
export interface PulseCuts {
  families: string[];
  parts: number;
}

type PulsePart = Pick<CentredPulse, 'samples' | 'before' | 'after'>;

/** The centres are evenly spaced, so that the times spent dephasing fall on a lattice and the states stay few. */
function cut({ samples, durationUs }: PulseStep, wanted: number): PulsePart[] {
  const count = Math.round(durationUs / RASTER_US);
  const parts = Math.min(wanted, count);
  const whole = samples();
  return Array.from({ length: parts }, (_, part) => {
    const [first, end] = [part, part + 1].map((edge) => Math.round((edge * count) / parts));
    const own = whole.subarray(first * RF_SAMPLE_FLOATS, end * RF_SAMPLE_FLOATS);
    const centre = ((part + 0.5) * count) / parts - first;
    const k = momentOf(own);
    const before = { k: times(k, centre / (end - first)), us: centre * RASTER_US };
    return {
      samples: () => own,
      before,
      after: { k: minus(k, before.k), us: (end - first) * RASTER_US - before.us },
    };
  });
}

/** Centres the pulses of one batch, and counts how often each distinct one is played. */
export class PulseNumberer {
  readonly uses: number[] = [];
  private readonly known = new Map<number, (PulsePart & { number: number })[]>();

  constructor(private readonly cuts?: PulseCuts) {}

  partsOf(step: PulseStep): CentredPulse[] {
    const { cuts, uses } = this;
    const parts = remembered(this.known, step.id, () => {
      if (cuts && cuts.parts > 1 && cuts.families.includes(step.family))
        return cut(step, cuts.parts).map((part) => ({ ...part, number: uses.push(0) - 1 }));
      const { before, after } = spreadOf(step.samples());
      return [{ samples: step.samples, before, after, number: uses.push(0) - 1 }];
    });
    return parts.map(({ samples, before, after, number }, i) => {
      uses[number]++;
      return {
        type: 'pulse',
        gap: i === 0 ? step.gap : NO_GAP,
        phaseRad: step.phaseRad,
        samples,
        before,
        after,
        number,
      };
    });
  }
}
