import { clamp } from '../math/scalars.js';
import { RASTER_US } from '../scan/constants.js';
import { LIMITS } from '../scan/limits.js';
import type { ModFile, Module, TimingCvs } from '../scan/model.js';
import { overheadsOf, up4, type ModuleKind, type ModuleTiming, type TimingRule } from './timing.js';

/** A module placed in time: what `createseq()` makes of one line of modules.txt. Times run from the row's start. */
export interface Core extends ModuleTiming {
  /** From 1. */
  module: number;
  file: string;
  kind: ModuleKind;
  mod: ModFile;
  /** The waveform sample at which the RF or DAQ window opens, and the samples in it. */
  windowFirst: number;
  windowSamples: number;
  /** When the window opens on the sequencer's clock. For the spins it opens with gradient sample `windowFirst`. */
  windowStartUs: number;
  /** What full scale is played as. */
  gMaxGaussPerCm: number;
  b1MaxGauss: number;
  triggerUs?: number;
}

export interface CoreContext {
  rule: TimingRule;
  cvLayers: TimingCvs[];
  /** The samples that a DAQ module takes. */
  frameSizeOf: (mod: ModFile) => number;
  /** The RF plays from sample 0, whatever `npre` is. */
  rfFromStart?: boolean;
  /** Where set, it replaces the module's own. */
  gMaxGaussPerCm?: number;
  b1MaxGauss?: number;
}

export function kindOf({ hasRf, hasDaq }: Module): ModuleKind {
  if (hasRf) return 'rf';
  return hasDaq ? 'daq' : 'gradient';
}

/** A file's `npre` and `rfres`, held inside its waveforms. */
export function windowOf(mod: ModFile): { first: number; samples: number } {
  const [npre = 0, rfres = 0] = mod.intParams;
  const first = clamp(npre, 0, mod.samples);
  return { first, samples: clamp(rfres, 0, mod.samples - first) };
}

/** A file's `rfres`, which for a DAQ module may run on past the waveforms. */
export const frameLengthOf = (mod: ModFile): number =>
  clamp(mod.intParams[1] ?? 0, 0, Math.max(mod.samples, LIMITS.samples));

export function createseq(entry: Module, module: number, context: CoreContext): Core {
  const { file, mod, triggerUs } = entry;
  const kind = kindOf(entry);
  const window =
    kind === 'rf' && context.rfFromStart
      ? { first: 0, samples: Math.min(frameLengthOf(mod), mod.samples) }
      : windowOf(mod);
  const beforeWindowUs = window.first * RASTER_US;
  const shape = {
    kind,
    askedUs: entry.durationUs,
    waveUs: mod.samples * RASTER_US,
    beforeWindowUs,
    afterWindowUs: (mod.samples - window.first - window.samples) * RASTER_US,
  };
  const timing = context.rule(shape, overheadsOf(kind, context.cvLayers));
  return {
    module,
    file,
    kind,
    mod,
    ...timing,
    windowFirst: window.first,
    windowSamples: { rf: window.samples, daq: context.frameSizeOf(mod), gradient: 0 }[kind],
    windowStartUs: up4(timing.startUs + timing.lagUs + beforeWindowUs),
    gMaxGaussPerCm: context.gMaxGaussPerCm ?? mod.gMaxGaussPerCm,
    b1MaxGauss: context.b1MaxGauss ?? mod.b1MaxGauss,
    triggerUs,
  };
}
