// What the tissue solver needs to know of a scan before it plays it.
import type { Program } from '../../interpreter/predownload.js';
import { survey, type Survey } from '../survey.js';
import type { PulseStep } from '../timeline.js';
import { spreadOf, type PulseSpread } from './pulse-spread.js';

export interface ScanFacts extends Survey {
  /** Of pulses that differ only in amplitude, the strongest. */
  pulses: PulseSpread[];
  /** The pulses and the windows that are played. */
  played: number;
  windows: number;
}

export function factsOf(program: Program, withAdc: boolean): ScanFacts {
  const strongest = new Map<string, PulseStep>();
  const found = survey(program, withAdc, (pulse) => {
    if (Math.abs(pulse.amplitude) > Math.abs(strongest.get(pulse.family)?.amplitude ?? 0))
      strongest.set(pulse.family, pulse);
  });
  const played = found.pulseUses.reduce((sum, uses) => sum + uses, 0);
  return {
    ...found,
    pulses: [...strongest.values()].map(({ samples }) => spreadOf(samples())),
    played,
    windows: found.steps - played,
  };
}

export const largestFlipRad = ({ pulses }: Pick<ScanFacts, 'pulses'>): number =>
  pulses.reduce((most, { flipRad }) => Math.max(most, flipRad), 0);
