import { remembered } from '../../math/memo.js';
import { V2B_MOST } from '../../scan/limits.js';
import { RASTER_NS } from '../sequence.js';
import type { Span } from '../span.js';

/** The spans of one kind and length, which one module can hold. */
interface Class {
  spans: Span[];
  samples: number;
  /** The least time that any of them has to spare before the next row. */
  spareNs: number;
}

/** What it adds to a row if the shorter class is padded to the longer. */
const costNs = (shorter: Class, longer: Class): number =>
  (longer.samples - shorter.samples) * RASTER_NS - Math.max(shorter.spareNs, 0);

/** Pads spans with zeros until their lengths are few enough for the interpreter's modules, at the least cost in time. */
export function limitLengths(spans: Span[], overheadNs: number): void {
  const byKind = { rf: new Map<number, Class>(), gradient: new Map<number, Class>() };
  spans.forEach((span, i) => {
    const { kind, samples, startNs } = span;
    if (kind === 'daq') return;
    const found = remembered(byKind[kind], samples, () => ({ spans: [], samples, spareNs: Infinity }));
    found.spans.push(span);
    const spareNs =
      (spans[i + 1]?.startNs ?? Infinity) - startNs - samples * RASTER_NS - overheadNs - RASTER_NS;
    found.spareNs = Math.min(found.spareNs, spareNs);
  });
  const [rf, gradient] = Object.values(byKind).map((map) =>
    [...map.values()].sort((a, b) => a.samples - b.samples),
  );

  // There is always one DAQ module, and at least one RF module.
  while (1 + Math.max(rf.length, 1) + gradient.length > V2B_MOST.modules) {
    let best = { list: rf, at: 0, costNs: Infinity, padding: Infinity };
    for (const list of [rf, gradient]) {
      for (let at = 0; at + 1 < list.length; at++) {
        const cost = Math.max(costNs(list[at], list[at + 1]), 0);
        const padding = list[at + 1].samples - list[at].samples;
        if ((cost - best.costNs || padding - best.padding) < 0) best = { list, at, costNs: cost, padding };
      }
    }
    const [shorter] = best.list.splice(best.at, 1);
    const longer = best.list[best.at];
    longer.spareNs = Math.min(longer.spareNs, shorter.spareNs - best.padding * RASTER_NS);
    longer.spans = longer.spans.concat(shorter.spans);
  }
  for (const { spans: members, samples } of [...rf, ...gradient])
    for (const span of members) span.samples = samples;
}
