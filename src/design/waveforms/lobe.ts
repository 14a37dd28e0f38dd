// Trapezoids as bare samples. Each sample is the value at the middle of its 4 µs, so lobes join without a gap.
import { demandFits } from '../arguments.js';
import { CYCLES_PER_MM_PER_SAMPLE, stepMtPerM, type DesignLimits } from './limits.js';

/** The samples that a ramp to this amplitude takes. */
export const rampSamples = (mtPerM: number, limits: DesignLimits): number =>
  Math.max(Math.ceil(Math.abs(mtPerM) / stepMtPerM(limits)), 1);

/** Its area is amplitude × (ramp + flat) samples. */
export function lobe(mtPerM: number, ramp: number, flat: number): Float64Array {
  const length = 2 * ramp + flat;
  demandFits('the gradient', length);
  return Float64Array.from(
    { length },
    (_, i) => mtPerM * Math.min((i + 0.5) / ramp, 1, (length - i - 0.5) / ramp),
  );
}

/** The fewest samples in which a lobe can have this area. */
export function leastSamples(cyclesPerMm: number, limits: DesignLimits): number {
  const area = Math.abs(cyclesPerMm) / CYCLES_PER_MM_PER_SAMPLE;
  if (area === 0) return 0;
  const step = stepMtPerM(limits);
  const bestRamp = Math.min(Math.sqrt(area / step), limits.maxGradientMtPerM / step);
  const lengths = [Math.max(Math.floor(bestRamp), 1), Math.ceil(bestRamp)].map((ramp) => {
    const peak = Math.min(ramp * step, limits.maxGradientMtPerM);
    return ramp + Math.max(ramp, Math.ceil(area / peak));
  });
  return Math.min(...lengths);
}

/** The weakest lobe with this area and length, which is at least `leastSamples`. */
export function lobeOfArea(
  cyclesPerMm: number,
  limits: DesignLimits,
  samples = leastSamples(cyclesPerMm, limits),
): Float64Array {
  demandFits('the gradient', samples);
  if (cyclesPerMm === 0) return new Float64Array(samples);
  const area = cyclesPerMm / CYCLES_PER_MM_PER_SAMPLE;
  let ramp = 1;
  while (2 * (ramp + 1) <= samples && rampSamples(area / (samples - ramp), limits) > ramp) ramp++;
  return lobe(area / (samples - ramp), ramp, samples - 2 * ramp);
}

/** Lobes of one length, the shortest that all these areas allow. */
export function lobesTogether(areasCyclesPerMm: number[], limits: DesignLimits): Float64Array[] {
  const samples = Math.max(...areasCyclesPerMm.map((area) => leastSamples(area, limits)));
  return areasCyclesPerMm.map((area) => lobeOfArea(area, limits, samples));
}
