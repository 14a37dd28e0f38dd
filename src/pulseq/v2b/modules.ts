import { encodeModule } from '../../design/encode-module.js';
import { joinWaves, type Waves } from '../../design/waves.js';
import type { Scanner } from '../../interpreter/scanners.js';
import type { ModuleKind } from '../../interpreter/timing.js';
import { peakOf } from '../../math/lists.js';
import { remembered } from '../../math/memo.js';
import { clamp } from '../../math/scalars.js';
import { FULL_SCALE } from '../../scan/constants.js';
import type { Module } from '../../scan/model.js';
import type { Template } from '../modules/library.js';
import { adcEndNs, RASTER_NS } from '../sequence.js';

/** The interpreter needs the first two of these names. */
const NAMES = { rf: 'tipdown', daq: 'readout', gradient: 'gradients' } as const;
/** What a module holds that exists only for its name. */
const STAND_IN = { b1Gauss: [0, 0.01, 0.01, 0] };

/**
 * The share of full scale at which to store each axis. A plateau under a pulse or a readout rounds alike in every
 * sample, which adds up; so it is stored at the next even value, and the row's amplitude takes that back.
 */
function plateauShares({ span, mtPerM }: Template, fullScale: number): number[] {
  const [{ 0: pulse }, { 0: readout }] = [span.pulses, span.readouts];
  if (!pulse && !readout) return [1, 1, 1];
  const centreNs = pulse
    ? pulse.startNs + pulse.rf.centreNs
    : readout.startNs + (readout.adc.delayNs + adcEndNs(readout.adc)) / 2;
  const at = Math.floor((centreNs - span.startNs) / RASTER_NS);
  return mtPerM.map((values) => {
    const units = (Math.abs(values[at]) * FULL_SCALE) / fullScale;
    const share = units / (2 * Math.ceil(units / 2));
    const flat = values[at + 1] === values[at];
    return flat && units >= 2 && peakOf(values) <= share * fullScale ? share : 1;
  });
}

/** Where a template is stored, and the amplitudes that play it at its own size. */
export interface TemplateSlot {
  /** Both from 1. */
  module: number;
  waveform: number;
  shares: number[];
}

/** Templates of one kind and length become the waveforms of one module, at the scanner's full scale. */
export function packModules(
  templates: Template[],
  scanner: Scanner,
): { modules: Module[]; places: Map<Template, TemplateSlot> } {
  const counts = { rf: 0, daq: 0, gradient: 0 };
  const moduleOf = (kind: ModuleKind, description: string, waves: Waves[]): Module => {
    const file = `${NAMES[kind]}${++counts[kind] > 1 ? counts[kind] : ''}.mod`;
    const waveforms = waves.map((one) => ({ ...joinWaves(one), centreUs: 0 }));
    const samples = waveforms[0].b1Gauss.length;
    return encodeModule({ file, kind, description, durationUs: 0, samples, waveforms }, scanner, samples);
  };

  const groups = new Map<string, Template[]>();
  for (const template of templates)
    remembered(groups, `${template.span.kind} ${template.span.samples}`, () => []).push(template);
  const places = new Map<Template, TemplateSlot>();
  const most = scanner.maxGradientMtPerM;
  const modules = Array.from(groups.values(), (group, index): Module => {
    const waves = group.map((template, i): Waves => {
      const shares = plateauShares(template, most);
      places.set(template, { module: index + 1, waveform: i + 1, shares });
      const [gxMtPerM, gyMtPerM, gzMtPerM] = template.mtPerM.map((values, axis) =>
        values.map((value) => clamp(value / shares[axis], -most, most)),
      );
      return { b1Gauss: template.b1Gauss, b1PhaseDeg: template.phasesDeg, gxMtPerM, gyMtPerM, gzMtPerM };
    });
    const { kind, block } = group[0].span;
    const module = moduleOf(kind, `Converted from Pulseq; first played at block ${block.id}`, waves);
    module.mod.waveforms.forEach((waveform, i) => Object.assign(waveform, group[i].stated));
    return { ...module, line: block.line };
  });
  for (const kind of ['rf', 'daq'] as const)
    if (counts[kind] === 0) modules.push(moduleOf(kind, 'Never played', [STAND_IN]));
  return { modules, places };
}
