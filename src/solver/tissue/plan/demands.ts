// What the tissue solver needs to know of a scan before it plays it.
import type { Program } from '../../../interpreter/predownload.js';
import { survey, type Survey } from '../../survey.js';
import type { PulseStep } from '../../steps.js';
import { spreadOf, type PulseSpread } from './pulse-spread.js';

export interface ScanDemands extends Survey {
  /** Of pulses that differ only in amplitude, the strongest. */
  pulses: (PulseSpread & Pick<PulseStep, 'family'>)[];
  largestFlipRad: number;
  /** The pulses and the windows that are played. */
  played: number;
  windows: number;
  /** Whether the field is imperfect, so that pulses which are written alike differ. */
  pulsesVary: boolean;
}

export function* demandsOf(program: Program, withAdc: boolean): Generator<void, ScanDemands> {
  const strongest = new Map<string, PulseStep>();
  const found = yield* survey(program, withAdc, (pulse) => {
    if (Math.abs(pulse.amplitude) > Math.abs(strongest.get(pulse.family)?.amplitude ?? 0))
      strongest.set(pulse.family, pulse);
  });
  const pulses: ScanDemands['pulses'] = [];
  for (const { samples, family } of strongest.values())
    yield void pulses.push({ ...spreadOf(samples()), family });
  const played = found.pulseUses.reduce((sum, uses) => sum + uses, 0);
  const largestFlipRad = pulses.reduce((most, { flipBoundRad }) => Math.max(most, flipBoundRad), 0);
  const pulsesVary = program.settings.frame !== undefined;
  return { ...found, pulses, largestFlipRad, pulsesVary, played, windows: found.steps - played };
}

/** About how many pulses act on transverse magnetisation before it has decayed. */
export const pulsesWithin = ({ played, durationUs }: ScanDemands, r2PerUs: number): number =>
  Math.max(Math.min(played, 1 + (2 * played) / (r2PerUs * durationUs)), 1);
