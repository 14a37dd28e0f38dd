// Cuts a sequence into rows on one 4 µs grid that starts with it, so that no time is ever rounded.
import { clamp } from '../../math/scalars.js';
import { IDENTITY } from '../../math/vector.js';
import { inputError } from '../../scan/diagnostic.js';
import { demandAtMost, SEQ_LIMITS } from '../limits.js';
import type { ShapeStretch } from '../polyline.js';
import { adcEndNs, RASTER_NS, type Block, type Sequence } from '../sequence.js';
import { hasAdc, hasRf, type AdcBlock, type RfBlock, type Span, type SpanGradients } from '../span.js';
import { isOnAt, type Term } from '../terms.js';

export const gridBefore = (ns: number): number => Math.floor(ns / RASTER_NS) * RASTER_NS;
export const gridAfter = (ns: number): number => Math.ceil(ns / RASTER_NS) * RASTER_NS;
export const endOfSpan = ({ startNs, samples }: Span): number => startNs + samples * RASTER_NS;

export interface GridSpan extends Span {
  triggerOutNs?: number;
}

/** When a span transmits or receives, on the sequence's clock, less this share of a dwell time at each end. */
export function activeTime({ pulses, readouts }: Span, dwells = 0): ShapeStretch | undefined {
  const [pulse, lastPulse, readout, lastReadout] = [
    pulses.at(0),
    pulses.at(-1),
    readouts.at(0),
    readouts.at(-1),
  ];
  if (pulse && lastPulse) {
    return {
      fromNs: pulse.startNs + pulse.rf.shape.startNs,
      toNs: lastPulse.startNs + lastPulse.rf.shape.endNs,
    };
  }
  if (!readout || !lastReadout) return undefined;
  return {
    fromNs: readout.startNs + readout.adc.delayNs + dwells * readout.adc.dwellNs,
    toNs: lastReadout.startNs + adcEndNs(lastReadout.adc) - dwells * lastReadout.adc.dwellNs,
  };
}

/** What must lie inside a span: its pulses, or the moments of its samples. */
const needs = (span: Span): ShapeStretch | undefined => activeTime(span, 0.5);

function place(span: GridSpan, startNs: number, endNs: number): GridSpan {
  span.startNs = startNs;
  span.samples = Math.max((endNs - startNs) / RASTER_NS, 1);
  return span;
}

/** A block's events without the silence around them: one span, or two if it both transmits and receives. */
function spansOf(block: Block, terms: Term[], file: string): GridSpan[] {
  const spanOf = (kind: Span['kind'], pulses: RfBlock[], readouts: AdcBlock[]): GridSpan => ({
    kind,
    startNs: 0,
    samples: 0,
    block,
    pulses,
    readouts,
  });
  const spans: GridSpan[] = [];
  if (hasRf(block)) spans.push(spanOf('rf', [block], []));
  if (hasAdc(block)) spans.push(spanOf('daq', [], [block]));
  const windows = spans.flatMap((span) => activeTime(span) ?? []);
  const triggerNs = block.startNs + Math.min(block.extras?.triggerOutNs ?? NaN, block.durationNs);
  const timesNs = Number.isNaN(triggerNs) ? [] : [triggerNs];
  for (const { fromNs, toNs } of windows) timesNs.push(fromNs, toNs);
  for (const { fromNs, toNs, originNs } of terms) timesNs.push(originNs + fromNs, originNs + toNs);
  if (timesNs.length === 0) return [];

  const [startNs, endNs] = [gridBefore(Math.min(...timesNs)), gridAfter(Math.max(...timesNs))];
  const at = { file, line: block.line };
  demandAtMost((endNs - startNs) / RASTER_NS, SEQ_LIMITS.rowSamples, 'samples of 4 µs in one block', at);
  if (spans.length < 2) place((spans[0] ??= spanOf('gradient', [], [])), startNs, endNs);
  else {
    if (windows[1].fromNs < windows[0].fromNs) [spans, windows].forEach((pair) => pair.reverse());
    if (windows[1].fromNs < windows[0].toNs) {
      const remedy = 'delay the ADC event until the RF pulse has ended';
      throw inputError('seq-unplayable', `block ${block.id} transmits and receives at the same time`, {
        ...at,
        remedy,
      });
    }
    place(spans[0], startNs, gridAfter(windows[0].toNs));
    place(spans[1], gridBefore(windows[0].toNs), endNs);
  }
  if (!Number.isNaN(triggerNs))
    (spans.findLast((span) => span.startNs <= triggerNs) ?? spans[0]).triggerOutNs = triggerNs;
  return spans;
}

/** Where two spans meet inside one sample, gives that sample to one of them. False if `next` is no longer needed. */
function settle(open: GridSpan, next: GridSpan): boolean {
  const [openEndNs, nextEndNs] = [endOfSpan(open), endOfSpan(next)];
  if (next.startNs >= openEndNs) return true;
  const openNeeds = (needs(open)?.toNs ?? -Infinity) > next.startNs;
  const nextNeeds = (needs(next)?.fromNs ?? Infinity) < openEndNs;
  if (openNeeds && nextNeeds && open.kind === next.kind) {
    open.pulses.push(...next.pulses);
    open.readouts.push(...next.readouts);
    open.triggerOutNs ??= next.triggerOutNs;
    place(open, open.startNs, Math.max(openEndNs, nextEndNs));
    return false;
  }
  // An ADC sample must lie in its own row, whereas a pulse keeps its area if it loses the sample.
  const nextWins = nextNeeds && !(openNeeds && open.kind === 'daq');
  const edgeNs = nextWins ? Math.max(next.startNs, open.startNs + RASTER_NS) : openEndNs;
  place(open, open.startNs, edgeNs);
  if (nextEndNs <= edgeNs && next.kind === 'gradient') {
    open.triggerOutNs ??= next.triggerOutNs;
    return false;
  }
  place(next, edgeNs, nextEndNs);
  return true;
}

export function cutOnGrid(
  { blocks, durationNs, file }: Sequence,
  termsOf: (block: Block) => Term[],
): GridSpan[] {
  const spans: GridSpan[] = [];
  for (const block of blocks) {
    for (const span of spansOf(block, termsOf(block), file)) {
      if (spans.length === 0 || settle(spans[spans.length - 1], span)) spans.push(span);
    }
  }
  // The scan ends when the sequence does, even between two points of the grid.
  const last = spans.at(-1);
  if (last && endOfSpan(last) > durationNs && (needs(last)?.toNs ?? 0) <= gridBefore(durationNs)) {
    place(last, last.startNs, gridBefore(durationNs));
  }
  return spans;
}

/**
 * The part of a lobe that a span plays. A gradient that is on at the span's edge is cut there exactly.
 * The tip of a ramp from zero stays with the rest of its lobe, so that no module depends on its neighbours.
 */
function partOf(term: Term, span: Span): Term | undefined {
  const long = term.toNs - term.fromNs > 2 * RASTER_NS;
  const [fromNs, toNs] = [span.startNs, endOfSpan(span)].map((edgeNs) => {
    const ns = clamp(edgeNs - term.originNs, term.fromNs, term.toNs);
    if (long && ns - term.fromNs < RASTER_NS && !isOnAt('fromNs', term)) return term.fromNs;
    if (long && term.toNs - ns < RASTER_NS && !isOnAt('toNs', term)) return term.toNs;
    return ns;
  });
  return toNs > fromNs
    ? { shape: term.shape, originNs: term.originNs, hzPerM: term.hzPerM, fromNs, toNs }
    : undefined;
}

/** Gives each span's gradients. Call the result with the spans in order. */
export function gradientFinder(
  { blocks }: Sequence,
  termsOf: (block: Block) => Term[],
): (span: Span) => SpanGradients {
  let first = 0;
  return (span) => {
    while (first < blocks.length && blocks[first].startNs + blocks[first].durationNs <= span.startNs) first++;
    const terms: Term[] = [];
    for (let i = first; i < blocks.length && blocks[i].startNs < endOfSpan(span); i++) {
      for (const term of termsOf(blocks[i])) {
        const part = partOf(term, span);
        if (part) terms.push(part);
      }
    }
    return { terms, rotation: span.block.extras?.rotation ?? IDENTITY };
  };
}
