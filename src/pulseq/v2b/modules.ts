import type { ModuleKind } from '../../interpreter/timing.js';
import { FULL_SCALE } from '../../scan/constants.js';
import { floatParamsOf, padParams } from '../../scan/mod-header.js';
import type { Module, Waveform } from '../../scan/model.js';
import { remember } from '../memo.js';
import type { Template } from '../modules/library.js';
import { leadOf } from '../modules/pulses.js';
import { even, waveformOf } from '../modules/quantise.js';
import { peakOf } from '../polyline.js';
import { adcEndNs, RASTER_NS } from '../sequence.js';
import type { Span } from '../span.js';

/** What the interpreter plays full scale as, in every module. */
export interface FullScale {
  gaussPerCm: number;
  b1Gauss: number;
}

/** The interpreter needs the first two of these names. */
const NAMES = { rf: 'tipdown', daq: 'readout', gradient: 'gradients' } as const;
const DUMMY_GAUSS = 0.01;
const STAND_IN_SAMPLES = 8;

/** The interpreter cannot scale a module whose RF is all zero, even if it never plays it. */
function withDummyRf(waveform: Waveform, b1Gauss: number): Waveform {
  const [rho] = waveform.rho;
  if (peakOf(rho) === 0) rho.fill(even(FULL_SCALE * Math.min(DUMMY_GAUSS / b1Gauss, 1)), 1, -1);
  return waveform;
}

function moduleOf(
  kind: ModuleKind,
  number: number,
  waveforms: Waveform[],
  scale: FullScale,
  span?: Span,
): Module {
  const samples = waveforms[0].gx.length;
  const b1Gauss = Float64Array.from(waveforms[0].rho[0], (value) => (value * scale.b1Gauss) / FULL_SCALE);
  const rf = span?.kind === 'rf' ? leadOf(span).rf : undefined;
  const flipDeg = (rf && Math.abs(rf.amplitudeHz) * rf.shape.flipDegPerHz) || 90;
  return {
    file: `${NAMES[kind]}${number > 1 ? number : ''}.mod`,
    durationUs: 0,
    hasRf: kind === 'rf',
    hasDaq: kind === 'daq',
    line: span?.block.line,
    mod: {
      description: span ? `Converted from Pulseq; first played at block ${span.block.id}` : 'Never played',
      format: 2,
      samples,
      b1MaxGauss: scale.b1Gauss,
      gMaxGaussPerCm: scale.gaussPerCm,
      intParams: padParams([0, samples]),
      floatParams: floatParamsOf(b1Gauss, scale.b1Gauss, flipDeg),
      waveforms,
    },
  };
}

/** A module that only has a name which the interpreter needs. */
function standIn(kind: ModuleKind, scale: FullScale): Module {
  const [rho, theta, gx, gy, gz] = Array.from({ length: 5 }, () => new Int16Array(STAND_IN_SAMPLES));
  return moduleOf(kind, 1, [withDummyRf({ rho: [rho], theta: [theta], gx, gy, gz }, scale.b1Gauss)], scale);
}

/**
 * The share of full scale at which to store each axis. A plateau under a pulse or a readout rounds alike in every
 * sample, which adds up; so it is stored at the next even value, and the row's amplitude takes that back.
 */
function plateauShares({ span, gaussPerCm }: Template, fullScale: number): number[] {
  const [{ 0: pulse }, { 0: readout }] = [span.pulses, span.readouts];
  if (!pulse && !readout) return [1, 1, 1];
  const centreNs = pulse
    ? pulse.startNs + pulse.rf.centreNs
    : readout.startNs + (readout.adc.delayNs + adcEndNs(readout.adc)) / 2;
  const at = Math.floor((centreNs - span.startNs) / RASTER_NS);
  return gaussPerCm.map((values) => {
    const units = (Math.abs(values[at]) * FULL_SCALE) / fullScale;
    const share = units / (2 * Math.ceil(units / 2));
    const flat = Math.abs(values[at + 1] / values[at] - 1) < 1e-9;
    return flat && units >= 2 && peakOf(values) <= share * fullScale ? share : 1;
  });
}

/** Where a template is stored, and the amplitudes that play it at its own size. */
export interface Place {
  /** Both from 1. */
  module: number;
  waveform: number;
  shares: number[];
}

/** Templates of one kind and length become the waveforms of one module. */
export function packModules(
  templates: Template[],
  scale: FullScale,
): { modules: Module[]; places: Map<Template, Place> } {
  const groups = new Map<string, Template[]>();
  for (const template of templates)
    remember(groups, `${template.span.kind} ${template.span.samples}`, () => []).push(template);
  const places = new Map<Template, Place>();
  const counts = { rf: 0, daq: 0, gradient: 0 };

  const modules = Array.from(groups.values(), (group, index) => {
    const { span } = group[0];
    const waveforms = group.map((template, i) => {
      const shares = plateauShares(template, scale.gaussPerCm);
      places.set(template, { module: index + 1, waveform: i + 1, shares });
      const gaussPerCm = shares.map((share) => share * scale.gaussPerCm);
      return withDummyRf(waveformOf(template, span.samples, gaussPerCm, scale.b1Gauss), scale.b1Gauss);
    });
    return moduleOf(span.kind, ++counts[span.kind], waveforms, scale, span);
  });
  for (const kind of ['rf', 'daq'] as const) if (counts[kind] === 0) modules.push(standIn(kind, scale));
  return { modules, places };
}
