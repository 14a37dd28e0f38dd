// The phase graph applies T2′ between the pulses' centres. To let it act within a pulse, the pulse is cut into parts.
import { CUT_PULSES, LINE_WIDTH_EFFECT } from '../../thresholds.js';
import type { Material } from '../plan/material.js';
import type { PulseSpread } from '../plan/pulse-spread.js';
import type { TissueInputs } from '../plan/inputs.js';

/**
 * About what T2′ within a pulse changes of a tissue's magnetisation. The saturation that a small pulse leaves is
 * ∬B1(t)·B1(t′)·exp(−|t − t′|/T2′), which for a hard pulse of length T falls short by T/(3·T2′).
 */
const effectOf = ({ effectiveUs, flipBoundRad }: PulseSpread, material: Material): number =>
  ((effectiveUs * material.r2PrimePerUs.mean) / 3) * Math.min((material.b1.mean * flipBoundRad) ** 2 / 2, 1);

/** The families of pulses in which T2′ matters most, if it may matter at all. */
export function pulsesToCut({ demands: { pulses }, materials, tolerance }: TissueInputs): string[] {
  const effects = pulses.map((pulse) =>
    Math.max(0, ...materials.map((material) => effectOf(pulse, material))),
  );
  const largest = effects.reduce((most, effect) => Math.max(most, effect), 0);
  if (largest <= LINE_WIDTH_EFFECT * tolerance) return [];
  return pulses.filter((_, i) => effects[i] > largest / CUT_PULSES).map(({ family }) => family);
}
