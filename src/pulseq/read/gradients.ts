import { peakOf } from '../../math/lists.js';
import { remembered } from '../../math/memo.js';
import { clamp } from '../../math/scalars.js';
import { endOf, startOf, type Block, type Gradient, type GradientShape } from '../sequence.js';
import { timeNs, timesOf, type Context } from './context.js';
import { readTable, syntaxError, type SectionLine } from './sections.js';

/** The time shape id of a gradient that is sampled twice in each raster step. */
const OVERSAMPLED = -1;

/** What decompression leaves of a zero. */
const SILENCE = 2e-6;

function arbitraryColumns(minor: number): string[] {
  if (minor >= 5) return ['id', 'amplitude', 'first', 'last', 'shape_id', 'time_id', 'delay'];
  return ['id', 'amplitude', 'shape_id', ...(minor === 4 ? ['time_id'] : []), 'delay'];
}

/** The value half a step outside the samples, and the step between the two outermost. */
function extrapolate(outer: number, inner: number | undefined): { value: number; step: number } {
  const step = outer - (inner ?? outer);
  return { value: outer + step / 2, step: Math.abs(step) };
}

const steepestStep = (samples: Float64Array): number =>
  peakOf(samples.map((value, i) => value - (samples[i - 1] ?? value)));

/** A shape whose first and last values are our guess. */
function withOpenCorners(shape: GradientShape): GradientShape {
  const { values } = shape;
  const steepest = steepestStep(values.subarray(1, -1));
  const openCorners = [0, values.length - 1].filter(
    (corner) => values[corner] === 0 && Math.abs(values[Math.abs(corner - 1)]) > 0.501 * steepest,
  );
  return openCorners.length > 0 ? { ...shape, openCorners } : shape;
}

/**
 * Before 1.5 the file holds no edge values. A shape that is within one of its own steps of zero starts there.
 * One that jumps, as JEMRIS may write it, is extrapolated, which keeps its area.
 */
function freeEdges(samples: Float64Array): number[] {
  const steepest = steepestStep(samples);
  const edgeOf = (outer: number, inner: number | undefined): number =>
    Math.abs(outer) <= steepest + SILENCE ? 0 : extrapolate(outer, inner).value;
  return [edgeOf(samples[0], samples[1]), edgeOf(samples[samples.length - 1], samples.at(-2))];
}

export class GradientReader {
  readonly events = new Map<number, Gradient>();
  private readonly shapes = new Map<string, GradientShape>();
  /** Shapes whose edge values are our guess. */
  private readonly guessed = new Set<GradientShape>();

  constructor(private readonly context: Context) {
    const { sections, header } = context;
    const trapezoid = ['id', 'amplitude', 'rise', 'flat', 'fall', 'delay'];
    const arbitrary = arbitraryColumns(header.minor);
    readTable(
      sections.get('GRADIENTS'),
      'a gradient',
      arbitrary,
      (e) => this.arbitrary(e, arbitrary),
      this.events,
    );
    readTable(sections.get('TRAP'), 'a gradient', trapezoid, (e) => this.trapezoid(e), this.events);
  }

  private trapezoid(entry: SectionLine): Gradient {
    const names = ['the rise time', 'the flat time', 'the fall time', 'the delay'];
    const [rise, flat, fall, delay] = names.map((name, i) => timeNs(entry, i + 2, name));
    const shape = remembered(this.shapes, `trapezoid ${rise} ${flat} ${fall} ${delay}`, () => ({
      id: this.context.reserve(4, entry),
      form: 'trapezoid' as const,
      delayNs: delay,
      timesNs: Float64Array.of(0, rise, rise + flat, rise + flat + fall).map((ns) => delay + ns),
      values: Float64Array.of(0, 1, 1, 0),
    }));
    return { shape, amplitudeHzPerM: entry.number(1, 'the amplitude') };
  }

  private arbitrary(entry: SectionLine, columns: string[]): Gradient {
    const { context } = this;
    const { minor, gradientRasterNs } = context.header;
    const amplitudeHzPerM = entry.number(1, 'the amplitude');
    const delayNs = timeNs(entry, columns.indexOf('delay'), 'the delay');
    const [shapeColumn, timeColumn] = [columns.indexOf('shape_id'), columns.indexOf('time_id')];
    const samples = entry.lookUp(shapeColumn, 'shape', context.shapes);
    const timeId = timeColumn < 0 ? 0 : entry.whole(timeColumn, 'the time shape id', OVERSAMPLED);
    const steps = timeId > 0 ? context.matching(entry, timeColumn, 'time shape', samples.length) : undefined;
    if (timeId === OVERSAMPLED && samples.length % 2 === 0) {
      throw syntaxError(entry, `an oversampled gradient has an odd number of samples, not ${samples.length}`);
    }
    // The file rounds each to six digits, so events that differ only in scale agree to about five.
    const edge = (column: number): number =>
      Number((entry.number(column, columns[column]) / (amplitudeHzPerM || Infinity)).toFixed(5));
    const edges = minor >= 5 && !steps ? [edge(2), edge(3)] : undefined;

    const shape = remembered(this.shapes, [entry.words[shapeColumn], timeId, delayNs, edges].join(), () => {
      const head = {
        id: context.reserve(samples.length + 2, entry),
        form: steps ? 'timed' : 'raster',
        delayNs,
      } as const;
      const clean = samples.map((value) => (Math.abs(value) < SILENCE ? 0 : value));
      if (steps) return { ...head, timesNs: timesOf(steps, gradientRasterNs, delayNs, entry), values: clean };
      const [first, last] = edges ?? freeEdges(clean);
      const values = new Float64Array(clean.length + 2);
      values.set(clean, 1);
      [values[0], values[clean.length + 1]] = [first, last];
      const stepAt = (i: number): number =>
        timeId === OVERSAMPLED ? i / 2 : clamp(i - 0.5, 0, clean.length);
      const made = { ...head, timesNs: values.map((_, i) => delayNs + stepAt(i) * gradientRasterNs), values };
      if (edges) return made;
      const guess = withOpenCorners(made);
      this.guessed.add(guess);
      return guess;
    });
    return { shape, amplitudeHzPerM };
  }

  /** The value in Hz/m at which one gradient hands over to the next, where that is not in the file. */
  private handOver(before: Gradient, after: Gradient): number | undefined {
    const [ending, starting] = [before, after].map(({ shape, amplitudeHzPerM }, side) => {
      const at = (i: number): number =>
        amplitudeHzPerM * shape.values[side === 0 ? shape.values.length - 1 - i : i];
      return this.guessed.has(shape)
        ? extrapolate(at(1), at(shape.values.length > 3 ? 2 : 1))
        : { known: at(0) };
    });
    if ('known' in ending) return 'known' in starting ? undefined : ending.known;
    if ('known' in starting) return starting.known;
    const value = (ending.value + starting.value) / 2;
    return Math.abs(value) <= Math.max(ending.step, starting.step) / 2 ? 0 : value;
  }

  private withEdge(
    gradient: Gradient,
    corner: number,
    hzPerM: number,
    place: { file: string; line: number },
  ): Gradient {
    const { shape, amplitudeHzPerM } = gradient;
    const value = Number((hzPerM / (amplitudeHzPerM || Infinity)).toFixed(5));
    if (!this.guessed.has(shape) || shape.values[corner] === value) return gradient;
    const joined = remembered(this.shapes, `joined ${shape.id} ${corner} ${value}`, () => ({
      ...shape,
      id: this.context.reserve(shape.values.length, place),
      values: shape.values.with(corner, value),
      openCorners: shape.openCorners?.filter((open) => open !== corner),
    }));
    this.guessed.add(joined);
    return { shape: joined, amplitudeHzPerM };
  }

  /** Before 1.5: makes gradients that run on from block to block meet at one value. */
  join(blocks: Block[], file: string): void {
    if (this.guessed.size === 0) return;
    for (let i = 1; i < blocks.length; i++) {
      const [earlier, later] = [blocks[i - 1], blocks[i]];
      for (let axis = 0; axis < 3; axis++) {
        const [before, after] = [earlier.gradients[axis], later.gradients[axis]];
        if (!before || !after || endOf(before.shape) < earlier.durationNs || startOf(after.shape) > 0)
          continue;
        const hzPerM = this.handOver(before, after);
        if (hzPerM === undefined) continue;
        const place = { file, line: later.line };
        const lastCorner = before.shape.values.length - 1;
        earlier.gradients = earlier.gradients.with(axis, this.withEdge(before, lastCorner, hzPerM, place));
        later.gradients = later.gradients.with(axis, this.withEdge(after, 0, hzPerM, place));
      }
    }
  }
}
