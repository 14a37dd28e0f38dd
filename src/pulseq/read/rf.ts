import { peakOf } from '../../math/lists.js';
import { remembered } from '../../math/memo.js';
import { demandAtMost, SEQ_LIMITS } from '../limits.js';
import { areaOf } from '../polyline.js';
import type { Adc, Offsets, Rf, RfShape } from '../sequence.js';
import { timeNs, timesOf, type Context } from './context.js';
import { readTable, syntaxError, type SectionLine } from './sections.js';

const PPM_OFFSETS = ['freqPPM', 'phasePPM', 'freq', 'phase'];

function rfColumns(minor: number): string[] {
  const shapes = ['id', 'amplitude', 'mag_id', 'phase_id'];
  if (minor >= 5) return [...shapes, 'time_id', 'center', 'delay', ...PPM_OFFSETS, 'use'];
  return [...shapes, ...(minor === 4 ? ['time_id'] : []), 'delay', 'freq', 'phase'];
}

function offsetsOf(entry: SectionLine, columns: string[], { larmorMhz }: Context): Offsets {
  const value = (name: string): number =>
    columns.includes(name) ? entry.number(columns.indexOf(name), name) : 0;
  const fromPpm = { frequencyHz: value('freqPPM') * larmorMhz, phaseRad: value('phasePPM') * larmorMhz };
  return {
    frequencyHz: value('freq') + fromPpm.frequencyHz,
    phaseRad: value('phase') + fromPpm.phaseRad,
    ...((fromPpm.frequencyHz !== 0 || fromPpm.phaseRad !== 0) && { fromPpm }),
  };
}

/** What decompression leaves of a zero. */
const SILENCE = 1e-6;

/** Samples that each hold for one step. */
interface Steps {
  startNs: number;
  stepNs: number;
}

/** Pulseq's C++ reader knows an even shape by its compression, which takes this many samples. */
const LEAST_FROM_ZERO = 5;

/**
 * The steps of a time shape that is evenly spaced, as a pulse with a dwell time of its own has it: each time is the
 * middle of a step, its end or its start. A few times from 0, as of a block pulse, are corners.
 */
function evenSteps(timesNs: Float64Array, delayNs: number): Steps | undefined {
  const [count, firstNs] = [timesNs.length, timesNs[0] - delayNs];
  const stepNs = count > 1 ? (timesNs[count - 1] - timesNs[0]) / (count - 1) : 2 * firstNs;
  const near = (a: number, b: number): boolean => Math.abs(a - b) <= 0.01 * stepNs;
  const even = stepNs > 0 && timesNs.every((ns, i) => near(ns, timesNs[0] + i * stepNs));
  const starts =
    near(firstNs, stepNs / 2) ||
    (count > 2 && near(firstNs, stepNs)) ||
    (count >= LEAST_FROM_ZERO && firstNs === 0);
  return even && starts ? { startNs: delayNs, stepNs } : undefined;
}

/** The corners of a pulse, each as its time and the sample that holds there. */
function cornersOf(
  magnitude: Float64Array,
  times: Float64Array | Steps,
): { timesNs: Float64Array; sampleAt: (corner: number) => number } {
  const floor = peakOf(magnitude) * SILENCE;
  const sounds = (value: number): boolean => Math.abs(value) > floor;
  const first = Math.max(magnitude.findIndex(sounds), 0);
  const last = Math.max(magnitude.findLastIndex(sounds), 0);
  if (times instanceof Float64Array) {
    const from = Math.max(first - 1, 0);
    return { timesNs: times.slice(from, last + 2), sampleAt: (corner) => from + corner };
  }
  const timesNs = new Float64Array(2 * (last - first + 1));
  return {
    timesNs: timesNs.map((_, corner) =>
      Math.round(times.startNs + (first + Math.ceil(corner / 2)) * times.stepNs),
    ),
    sampleAt: (corner) => first + Math.floor(corner / 2),
  };
}

interface TimedShape {
  shape: RfShape;
  /** With the zeros that pad it, which set a block's length before version 1.4. */
  paddedEndNs: number;
}

export interface RfEvent extends Rf, TimedShape {
  /** Where its last sample is held past the last time in its file: the same with its times as corners. */
  cornered?: RfEvent;
}

function readShape(entry: SectionLine, delayNs: number, context: Context, held: boolean): TimedShape {
  const { minor, rfRasterNs } = context.header;
  const magnitude = entry.lookUp(2, 'shape', context.shapes);
  const turns = context.matching(entry, 3, 'phase shape', magnitude.length);
  const steps = minor >= 4 ? context.matching(entry, 4, 'time shape', magnitude.length) : undefined;
  const id = context.reserve(2 * magnitude.length, entry);
  const explicitNs = steps && timesOf(steps, rfRasterNs, delayNs, entry);
  const times = explicitNs
    ? ((held ? evenSteps(explicitNs, delayNs) : undefined) ?? explicitNs)
    : { startNs: delayNs, stepNs: rfRasterNs };
  const { timesNs, sampleAt } = cornersOf(magnitude, times);

  const sizes = timesNs.map((_, corner) => magnitude[sampleAt(corner)]);
  const [re, im] = [Math.cos, Math.sin].map((part) => ({
    timesNs,
    values: sizes.map((size, corner) => size * part(2 * Math.PI * (turns?.[sampleAt(corner)] ?? 0))),
  }));
  const [startNs, endNs] = [timesNs[0], timesNs[timesNs.length - 1]];
  const top = peakOf(sizes) * (1 - 1e-5);
  const atTop = (size: number): boolean => Math.abs(size) >= top;
  const peakNs = (timesNs[sizes.findIndex(atTop)] + timesNs[sizes.findLastIndex(atTop)]) / 2;
  const flipDegPerHz = 360e-9 * Math.hypot(areaOf(re, startNs, endNs), areaOf(im, startNs, endNs));
  const written = { magnitudes: magnitude, turns, timesNs: explicitNs, rasterNs: rfRasterNs };
  return {
    shape: { id, re, im, delayNs, startNs, endNs, peakNs, flipDegPerHz, written },
    paddedEndNs: explicitNs?.at(-1) ?? delayNs + magnitude.length * rfRasterNs,
  };
}

export function readRf(context: Context): Map<number, RfEvent> {
  const { minor } = context.header;
  const columns = rfColumns(minor);
  const shapes = new Map<string, TimedShape>();
  return readTable(context.sections.get('RF'), 'an RF event', columns, (entry) => {
    const delayNs = timeNs(entry, columns.indexOf('delay'), 'the delay');
    const key = [...entry.words.slice(2, minor >= 4 ? 5 : 4), delayNs].join();
    const eventOf = (held: boolean): RfEvent => {
      const timed = remembered(shapes, `${key} ${held}`, () => readShape(entry, delayNs, context, held));
      return {
        ...timed,
        ...offsetsOf(entry, columns, context),
        amplitudeHz: entry.number(1, 'the amplitude'),
        centreNs: minor >= 5 ? delayNs + timeNs(entry, 5, 'the centre') : timed.shape.peakNs,
        stated: minor >= 5,
        use: minor >= 5 ? entry.words[11][0].toLowerCase() : 'u',
      };
    };
    const event = eventOf(true);
    const { shape, paddedEndNs } = event;
    const overruns = shape.written.timesNs?.[0] === delayNs && shape.endNs > paddedEndNs;
    return overruns ? { ...event, cornered: eventOf(false) } : event;
  });
}

export function readAdc(context: Context): Map<number, Adc> {
  const { minor } = context.header;
  const columns = [
    'id',
    'num',
    'dwell',
    'delay',
    ...(minor >= 5 ? [...PPM_OFFSETS, 'phase_id'] : ['freq', 'phase']),
  ];
  return readTable(context.sections.get('ADC'), 'an ADC event', columns, (entry) => {
    const samples = entry.whole(1, 'the number of samples', 1);
    demandAtMost(samples, SEQ_LIMITS.adcSamples, 'samples in an ADC event', entry);
    const dwellNs = entry.size(2, 'the dwell time');
    if (dwellNs < 1) throw syntaxError(entry, `the dwell time is ${dwellNs} ns`, 'give it in ns, 1 or more');
    return {
      samples,
      dwellNs,
      delayNs: timeNs(entry, 3, 'the delay'),
      ...offsetsOf(entry, columns, context),
      modulationRad: minor >= 5 ? context.matching(entry, 8, 'phase shape', samples) : undefined,
    };
  });
}
