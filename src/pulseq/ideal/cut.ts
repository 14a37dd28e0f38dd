// Cuts a sequence into rows on one 4 µs grid that starts with it, so that no time is ever rounded.
import { inputError } from '../../scan/diagnostic.js';
import { demandAtMost, SEQ_LIMITS } from '../limits.js';
import type { Stretch } from '../polyline.js';
import { adcEndNs, RASTER_NS, type Block, type Sequence } from '../sequence.js';
import { hasAdc, hasRf, type Span, type SpanGradients } from '../span.js';
import { IDENTITY, isOnAt, type Term } from '../terms.js';

export const gridBefore = (ns: number): number => Math.floor(ns / RASTER_NS) * RASTER_NS;
export const gridAfter = (ns: number): number => Math.ceil(ns / RASTER_NS) * RASTER_NS;
export const endOfSpan = ({ startNs, samples }: Span): number => startNs + samples * RASTER_NS;

export interface GridSpan extends Span {
  /** When it transmits or receives, on the sequence's clock. */
  window?: Stretch;
  triggerOutNs?: number;
}

const cover = (a: Stretch | undefined, b: Stretch): Stretch =>
  a ? { fromNs: Math.min(a.fromNs, b.fromNs), toNs: Math.max(a.toNs, b.toNs) } : b;

function place(span: GridSpan, startNs: number, endNs: number): GridSpan {
  span.startNs = startNs;
  span.samples = Math.max((endNs - startNs) / RASTER_NS, 1);
  return span;
}

/** A block's events without the silence around them: one span, or two if it both transmits and receives. */
function spansOf(block: Block, terms: Term[], file: string): GridSpan[] {
  const at = (fromNs: number, toNs: number): Stretch => ({
    fromNs: block.startNs + fromNs,
    toNs: block.startNs + toNs,
  });
  const blank = (): GridSpan => ({
    kind: 'gradient',
    startNs: 0,
    samples: 0,
    block,
    pulses: [],
    readouts: [],
  });
  const spans: GridSpan[] = [];
  const windows: Stretch[] = [];
  if (hasRf(block)) {
    windows.push(at(block.rf.shape.startNs, block.rf.shape.endNs));
    spans.push({ ...blank(), kind: 'rf', pulses: [block], window: windows[0] });
  }
  if (hasAdc(block)) {
    windows.push(at(block.adc.delayNs, adcEndNs(block.adc)));
    spans.push({ ...blank(), kind: 'daq', readouts: [block], window: windows.at(-1) });
  }
  const triggerNs = block.extras?.triggerOutNs;
  const events = [...windows, ...terms.map(({ fromNs, toNs }) => at(fromNs, toNs))];
  if (triggerNs !== undefined)
    events.push(at(Math.min(triggerNs, block.durationNs), Math.min(triggerNs, block.durationNs)));
  if (events.length === 0) return [];
  if (spans.length === 0) spans.push(blank());

  const { fromNs, toNs } = events.reduce(cover);
  demandAtMost((toNs - fromNs) / RASTER_NS, SEQ_LIMITS.rowSamples, 'samples of 4 µs in one block', {
    file,
    line: block.line,
  });
  if (spans.length === 1) place(spans[0], gridBefore(fromNs), gridAfter(toNs));
  else {
    if (windows[1].fromNs < windows[0].fromNs) [spans, windows].forEach((pair) => pair.reverse());
    if (windows[1].fromNs < windows[0].toNs) {
      throw inputError('seq-unplayable', `block ${block.id} transmits and receives at the same time`, {
        file,
        line: block.line,
        remedy: 'delay the ADC event until the RF pulse has ended',
      });
    }
    place(spans[0], gridBefore(fromNs), gridAfter(windows[0].toNs));
    place(spans[1], gridBefore(windows[0].toNs), gridAfter(toNs));
  }
  if (triggerNs !== undefined) {
    const timeNs = block.startNs + triggerNs;
    (spans.findLast(({ startNs }) => startNs <= timeNs) ?? spans[0]).triggerOutNs = timeNs;
  }
  return spans;
}

/** Where two spans meet inside one sample, gives that sample to one of them. False if `next` is no longer needed. */
function settle(open: GridSpan, next: GridSpan): boolean {
  const [openEndNs, nextEndNs] = [endOfSpan(open), endOfSpan(next)];
  if (next.startNs >= openEndNs) return true;
  const openNeeds = open.window !== undefined && open.window.toNs > next.startNs;
  const nextNeeds = next.window && next.window.fromNs < openEndNs ? next.window : undefined;
  if (openNeeds && nextNeeds && open.kind === next.kind) {
    open.pulses.push(...next.pulses);
    open.readouts.push(...next.readouts);
    open.window = cover(open.window, nextNeeds);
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
  if (last && endOfSpan(last) > durationNs && (last.window?.toNs ?? 0) <= gridBefore(durationNs)) {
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
    const ns = Math.min(Math.max(edgeNs - term.originNs, term.fromNs), term.toNs);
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
