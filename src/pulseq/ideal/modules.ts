import { angleUnits, inIntegers } from '../../design/rounding.js';
import { peakOf } from '../../math/lists.js';
import { remembered } from '../../math/memo.js';
import { FULL_SCALE, MT_PER_M_PER_GAUSS_PER_CM } from '../../scan/constants.js';
import type { Module, Waveform } from '../../scan/model.js';
import type { Template, Use } from '../modules/library.js';
import { NS_PER_US, RASTER_NS } from '../sequence.js';
import { activeTime, gridAfter, gridBefore, type GridSpan } from './cut.js';

/** What a Pfile's header can hold. */
export const LONGEST_FRAME = 65_532;

/** The samples before a span's RF or DAQ window, and the samples in it. */
export function windowOf(span: GridSpan): [first: number, samples: number] {
  const active = activeTime(span);
  if (!active) return [0, span.samples];
  const indexOf = (ns: number): number => Math.max((ns - span.startNs) / RASTER_NS, 0);
  const first = Math.min(indexOf(gridBefore(active.fromNs)), span.samples - 1);
  const samples = Math.max(Math.min(indexOf(gridAfter(active.toNs)), span.samples) - first, 1);
  return [first, span.kind === 'daq' ? Math.min(samples, LONGEST_FRAME) : samples];
}

const triggerUsOf = ({ triggerOutNs, startNs }: GridSpan): number | undefined =>
  triggerOutNs === undefined ? undefined : Math.max(Math.round((triggerOutNs - startNs) / NS_PER_US), 0);

/** What the waveforms of one module have in common, besides their kind and length. */
export const tagOf = (span: GridSpan): string => `${windowOf(span).join()} ${triggerUsOf(span)}`;

function waveformOf({ span, phasesDeg, stated, openEdges }: Template, channels: Int16Array[]): Waveform {
  const [gx, gy, gz, rho] = channels.map((units) =>
    units.length > 0 ? units : new Int16Array(span.samples),
  );
  const theta = new Int16Array(span.samples);
  theta.set(phasesDeg.map(angleUnits));
  return { rho: [rho], theta: [theta], gx, gy, gz, ...stated, ...(openEdges.length > 0 && { openEdges }) };
}

/** Where a template is stored, and the amplitudes that play it at its own size. */
export interface StoredTemplate {
  module: number;
  waveform: number;
  gradients: number[];
  rho: number;
}

/** Every channel is stored at full scale, and its size is left to the row's unrounded amplitudes. */
export function storeTemplates(uses: Use[]): { modules: Module[]; stored: Map<Template, StoredTemplate> } {
  const groups = new Map<string, Template[]>();
  for (const template of new Set(uses.map((use) => use.template))) {
    const { span } = template;
    remembered(groups, `${span.kind} ${span.samples} ${tagOf(span)}`, () => []).push(template);
  }
  const stored = new Map<Template, StoredTemplate>();
  const counts = { rf: 0, daq: 0, gradient: 0 };
  const modules = Array.from(groups.values(), (templates, index): Module => {
    const { span } = templates[0];
    const peaks = templates.map(({ mtPerM, b1Gauss }) => ({
      g: mtPerM.map(peakOf),
      b1: peakOf(b1Gauss),
    }));
    const mostMtPerM = peakOf(peaks.flatMap(({ g }) => g)) || 1;
    const b1MaxGauss = peakOf(peaks.map(({ b1 }) => b1)) || 1;
    const waveforms = templates.map((template, i) => {
      const { g, b1 } = peaks[i];
      const channels = [...template.mtPerM, template.b1Gauss].map(inIntegers);
      const gains = channels.map(({ top }) => FULL_SCALE / top);
      const gradients = g.map((peak, axis) => (FULL_SCALE * peak * gains[axis]) / mostMtPerM);
      stored.set(template, {
        module: index + 1,
        waveform: i + 1,
        gradients,
        rho: (FULL_SCALE * b1 * gains[3]) / b1MaxGauss,
      });
      return waveformOf(
        template,
        channels.map(({ units }) => units),
      );
    });
    const description = `From block ${span.block.id}`;
    const header = {
      b1MaxGauss,
      gMaxGaussPerCm: mostMtPerM / MT_PER_M_PER_GAUSS_PER_CM,
      intParams: windowOf(span),
      floatParams: [],
    };
    return {
      file: `${span.kind}${++counts[span.kind]}.mod`,
      durationUs: 0,
      hasRf: span.kind === 'rf',
      hasDaq: span.kind === 'daq',
      triggerUs: triggerUsOf(span),
      line: span.block.line,
      mod: { description, format: 2, samples: span.samples, ...header, waveforms },
    };
  });
  return { modules, stored };
}
