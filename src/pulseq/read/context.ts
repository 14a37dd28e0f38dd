import { demandAtMost, SEQ_LIMITS, type Place } from '../limits.js';
import { NS_PER_US } from '../sequence.js';
import type { Header } from './header.js';
import { syntaxError, type SectionLine, type Section } from './sections.js';

/** What the readers of events share. */
export class Context {
  private samples = 0;
  private shapeCount = 0;

  constructor(
    readonly sections: Map<string, Section>,
    readonly header: Header,
    readonly shapes: Map<number, Float64Array>,
    readonly larmorMhz: number,
  ) {}

  /** An id for a new shape, before it is allocated: many short lines can each ask for a copy of a long one. */
  reserve(samples: number, place: Place): number {
    demandAtMost((this.samples += samples), SEQ_LIMITS.shapeSamples, "samples in the events' shapes", place);
    return this.shapeCount++;
  }

  /** A shape that must have one sample for each of the event's. */
  matching(entry: SectionLine, column: number, what: string, samples: number): Float64Array | undefined {
    const shape = entry.optional(column, 'shape', this.shapes);
    if (!shape || shape.length === samples) return shape;
    throw syntaxError(entry, `the ${what} has ${shape.length} samples, but the event has ${samples}`);
  }
}

/** A column in µs. */
export const timeNs = (entry: SectionLine, column: number, what: string): number =>
  Math.round(entry.size(column, what) * NS_PER_US);

/** A time shape, counted in raster steps, as times from the block's start. */
export function timesOf(
  steps: Float64Array,
  rasterNs: number,
  delayNs: number,
  entry: SectionLine,
): Float64Array {
  const timesNs = steps.map((step) => delayNs + Math.round(step * rasterNs));
  if (timesNs.every((ns, i) => ns >= (timesNs[i - 1] ?? delayNs))) return timesNs;
  throw syntaxError(
    entry,
    'the time shape runs backwards',
    'give times that rise from 0; a pulse for several transmit channels cannot be played',
  );
}
