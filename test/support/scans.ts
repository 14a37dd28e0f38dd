import { FULL_SCALE, GAMMA_HZ_PER_GAUSS, RASTER_US } from '../../src/scan/constants.js';
import { floatParamsOf, padParams } from '../../src/scan/mod-header.js';
import type { ModFile, Module, Scan } from '../../src/scan/model.js';
import { loopOf, type LoopRow } from '../../src/testing/rows.js';

/** A share of full scale as the nearest even integer. */
export const even = (share: number) => 2 * Math.round((share * FULL_SCALE) / 2) + 0;

/** An angle as the loop's integer. */
export const angle = (rad: number) => even(Math.atan2(Math.sin(rad), Math.cos(rad)) / Math.PI);

export const constant = (samples: number, value: number) => new Array<number>(samples).fill(value);

/** Rises from 0 over `ramp` samples, stays for `flat` and falls to 0. Its area is peak × (ramp + flat) samples. */
export function trapezoid(peak: number, ramp: number, flat: number) {
  const rise = Array.from({ length: ramp }, (_, i) => (peak * i) / ramp);
  return [...rise, ...constant(flat + 1, peak), ...rise.toReversed()];
}

/** One waveform: B1 in gauss, its phase in radians, gradients in G/cm. Short channels are filled with zeros. */
export type Shapes = Partial<Record<'b1' | 'phase' | 'gx' | 'gy' | 'gz', ArrayLike<number>>>;

/** The window is the whole waveform, and the full scales 0.25 G and 5 G/cm, unless given. */
export type ModSpec = Shapes & {
  /** Several waveforms, in place of the one. */
  waveforms?: Shapes[];
  samples?: number;
  npre?: number;
  rfres?: number;
  b1MaxGauss?: number;
  gMaxGaussPerCm?: number;
};

export function modOf(spec: ModSpec = {}): ModFile {
  const { waveforms = [spec], npre = 0, b1MaxGauss = 0.25, gMaxGaussPerCm = 5 } = spec;
  const lengths = waveforms.flatMap((w) => [w.b1, w.gx, w.gy, w.gz].map((shape) => shape?.length ?? 0));
  const samples = spec.samples ?? (Math.max(...lengths) || 8);
  const channel = (shape: ArrayLike<number> = [], scale: number) =>
    Int16Array.from({ length: samples }, (_, i) => even((shape[i] ?? 0) / scale));
  const dummy = [0, ...constant(Math.max(samples - 2, 0), 0.01)];
  return {
    description: 'test module',
    format: 2,
    samples,
    b1MaxGauss,
    gMaxGaussPerCm,
    intParams: padParams([npre, spec.rfres ?? samples - npre]),
    floatParams: floatParamsOf(waveforms[0].b1 ?? dummy, b1MaxGauss, 90),
    waveforms: waveforms.map(({ b1 = dummy, phase, gx, gy, gz }) => ({
      rho: [channel(b1, b1MaxGauss)],
      theta: [channel(phase, Math.PI)],
      gx: channel(gx, gMaxGaussPerCm),
      gy: channel(gy, gMaxGaussPerCm),
      gz: channel(gz, gMaxGaussPerCm),
    })),
  };
}

export type ModuleSpec = ModSpec & Partial<Pick<Module, 'file' | 'durationUs' | 'triggerUs'>>;

function moduleOf(spec: ModuleSpec, usualName: string, hasRf: boolean, hasDaq: boolean): Module {
  const { file = usualName, durationUs = 0, triggerUs } = spec;
  return { file, durationUs, hasRf, hasDaq, ...(triggerUs !== undefined && { triggerUs }), mod: modOf(spec) };
}

export const rfModule = (spec: ModuleSpec = {}) => moduleOf(spec, 'tipdown.mod', true, false);
export const daqModule = (spec: ModuleSpec = {}) => moduleOf(spec, 'readout.mod', false, true);
export const gradientModule = (spec: ModuleSpec = {}) => moduleOf(spec, 'spoiler.mod', false, false);

/** A hard pulse of exactly this flip angle, `samples` long, with a zero sample before and after it. */
export function hardPulse(flipDeg: number, samples = 100, spec: ModuleSpec = {}) {
  const b1 = flipDeg / 360 / (GAMMA_HZ_PER_GAUSS * samples * RASTER_US * 1e-6);
  return rfModule({ b1: [0, ...constant(samples, b1), 0], b1MaxGauss: Math.abs(b1), ...spec });
}

/** A row in the file's integers. Amplitudes default to full scale, slice, view and waveform to 1, and `acquire` to 0. */
export type RowSpec = Partial<LoopRow>;

export { loopOf };

/** A version 2 scan, unless `rest` says otherwise. */
export function scanOf(modules: Module[], rows: RowSpec[], rest: Partial<Scan> = {}): Scan {
  const { version = 2 } = rest;
  return { version, modules, loop: loopOf(rows, version), timing: {}, ...rest };
}

/** A hard pulse and a readout without gradients, once for each view. */
export function fidScan(
  { views = 2, flipDeg = 90, samples = 64, textra = 0 } = {},
  rest: Partial<Scan> = {},
) {
  const rows = Array.from({ length: views }, (_, i) => [
    { module: 1 },
    { module: 2, acquire: 1, view: i + 1, textra },
  ]);
  return scanOf([hardPulse(flipDeg), daqModule({ samples })], rows.flat(), rest);
}
