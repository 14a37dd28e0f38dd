import { RASTER_US } from '../../scan/constants.js';
import { demandFields, demandPositive } from '../arguments.js';
import { joinWaves, samplesOf, silence, type Waves } from '../waves.js';
import { CYCLES_PER_MM_PER_SAMPLE, demandGradient, demandLimits, type DesignLimits } from './limits.js';
import { lobe, lobeOfArea, rampSamples } from './lobe.js';
import type { RfPulse } from './pulse.js';
import { channelOf, type Axis } from './trapezoid.js';

export interface SliceSelectionDesign {
  pulse: RfPulse & { bandwidthHz: number; use?: string };
  thicknessMm: number;
  /** Default: z. */
  axis?: Axis;
  /** Undo the gradient after the pulse's centre. Default: true, unless the pulse has a `use` other than excitation. */
  rephase?: boolean;
  /** Undo the gradient before the centre too, for a balanced steady state. Default: false. */
  prephase?: boolean;
}

/** A pulse on its slice gradient. A row's `frequencyHz` of `hzPerMm` × position moves the slice there. */
export function makeSliceSelection(
  design: SliceSelectionDesign,
  limits: DesignLimits,
): Waves & { hzPerMm: number } {
  demandFields('a slice selection', design, ['pulse', 'thicknessMm', 'axis', 'rephase', 'prephase']);
  demandLimits(limits);
  const { pulse, thicknessMm, axis = 'z', prephase = false } = design;
  const { rephase = (pulse?.use ?? 'excitation') === 'excitation' } = design;
  demandPositive({ thicknessMm, "the pulse's bandwidthHz": pulse?.bandwidthHz });
  demandPositive({ "the pulse's centreUs": pulse.centreUs });
  const channel = channelOf(axis);
  const hzPerMm = pulse.bandwidthHz / thicknessMm;
  const cyclesPerMmPerSample = hzPerMm * RASTER_US * 1e-6;
  const mtPerM = cyclesPerMmPerSample / CYCLES_PER_MM_PER_SAMPLE;
  demandGradient('the slice', mtPerM, limits, 'thicken it, or lengthen the pulse');

  const ramp = rampSamples(mtPerM, limits);
  const flat = samplesOf(pulse);
  const before = pulse.centreUs / RASTER_US;
  const undo = (wanted: boolean, samples: number): Waves =>
    wanted ? { [channel]: lobeOfArea(-cyclesPerMmPerSample * (samples + ramp / 2), limits) } : {};
  const selection = { ...joinWaves(silence(ramp), pulse), [channel]: lobe(mtPerM, ramp, flat) };
  // An echo needs equal areas before and after the centre of its refocusing pulse.
  const evens = pulse.use === 'refocusing' && !rephase && !prephase;
  const after = evens
    ? { [channel]: lobeOfArea(cyclesPerMmPerSample * (2 * before - flat), limits) }
    : undo(rephase, flat - before);
  return { ...joinWaves(undo(prephase, before), selection, after), hzPerMm };
}
