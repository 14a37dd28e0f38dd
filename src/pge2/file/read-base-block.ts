import { peakOf } from '../../math/lists.js';
import { SEQ_LIMITS } from '../../pulseq/limits.js';
import type { BaseAdc, BaseBlock, BasePulse, BaseWaveform } from '../../scan/pge2.js';
import { cornerTimes, uniformTimes } from '../convert/shapes.js';
import type { Cursor } from './cursor.js';
import { GRADIENT_KINDS, RF_KINDS } from './layouts.js';

/** Rounding a dwell time can make an event seem to end this much after its block. */
const OVERRUN_US = 2;

function readSamples(
  cursor: Cursor,
  kind: 'uniform' | 'corners',
  name: string,
): Omit<BaseWaveform, 'delayUs'> {
  const count = cursor.int(32, `the number of samples of ${name}`, 1);
  const stepUs = cursor.time(`the step of ${name}`);
  const timesUs =
    kind === 'corners' && cursor.floats(count).map((s) => cursor.timeOf(s, `a time of ${name}`));
  const values = cursor.floats(count);
  if (timesUs ? timesUs.some((us, i) => us < timesUs[i - 1]) : stepUs === 0) {
    throw cursor.damaged(`the times of ${name} do not rise`);
  }
  if (values.every(Number.isNaN)) {
    throw cursor.damaged(
      `${name} has no shape, which is what the writer stores for one that was scaled to exactly 0`,
      'scale it by a tiny factor, such as 1e-12, and write the file again',
    );
  }
  const peak = peakOf(values);
  if (!(peak < 1.001)) throw cursor.damaged(`the shape of ${name} reaches ${peak}, and its peak must be 1`);
  return { ...(timesUs ? cornerTimes(timesUs) : uniformTimes(count, stepUs)), values };
}

function readPulse(cursor: Cursor): BasePulse | undefined {
  const kind = RF_KINDS[cursor.int(16, 'the kind of RF pulse', 0, RF_KINDS.length - 1)];
  if (!kind) return undefined;
  cursor.int(16, "the pulse's complex flag", 1, 1);
  const samples = readSamples(cursor, kind, 'the pulse');
  const phasesRad = cursor
    .floats(samples.values.length)
    .map((rad) => cursor.finite(rad, 'a phase of the pulse'));
  const lengthUs = cursor.time("the pulse's length");
  const delayUs = cursor.time("the pulse's delay");
  // The energy follows from the samples.
  cursor.skip(4);
  // The first layout has no corner points: a block pulse is two samples there, one step apart, and lasts that step.
  const { length } = phasesRad;
  const stepUs = samples.lengthUs / length;
  const asCorners = kind === 'uniform' && length <= 3 && lengthUs === (length - 1) * stepUs;
  const times = asCorners && cornerTimes(phasesRad.map((_, i) => i * stepUs));
  return { ...samples, ...times, phasesRad, delayUs };
}

function readGradient(cursor: Cursor, name: string): BaseWaveform | undefined {
  const kind = GRADIENT_KINDS[cursor.int(16, `the kind of ${name}`, 0, GRADIENT_KINDS.length - 1)];
  if (!kind) return undefined;
  const delayUs = cursor.time(`the delay of ${name}`);
  if (kind !== 'trapezoid') return { ...readSamples(cursor, kind, name), delayUs };
  const [rise, flat, fall] = ['rise', 'flat', 'fall'].map((part) =>
    cursor.time(`the ${part} time of ${name}`),
  );
  const times = cornerTimes(Float64Array.of(0, rise, rise + flat, rise + flat + fall));
  return { ...times, kind, delayUs, values: Float64Array.of(0, 1, 1, 0) };
}

function readAdc(cursor: Cursor): BaseAdc | undefined {
  if (cursor.int(16, 'the ADC flag', 0, 1) === 0) return undefined;
  const samples = cursor.int(32, 'the number of ADC samples', 1, SEQ_LIMITS.adcSamples);
  const dwellUs = cursor.time('the dwell time');
  if (dwellUs === 0) throw cursor.damaged('the dwell time is 0');
  return { samples, dwellUs, delayUs: cursor.time("the ADC's delay") };
}

function readTriggerOut(cursor: Cursor): number | undefined {
  if (cursor.int(16, 'the trigger flag', 0, 1) === 0) return undefined;
  cursor.skip(4);
  const delayUs = cursor.time("the trigger's delay");
  cursor.skip(4);
  return delayUs;
}

/** The same in every layout: the older ones only lack some kinds of event. */
export function readBaseBlock(cursor: Cursor, id: number): BaseBlock {
  cursor.part = `base block ${id}`;
  cursor.int(32, 'the id', id, id);
  const durationUs = cursor.time('the duration');
  const rf = readPulse(cursor);
  const gradients = ['gx', 'gy', 'gz'].map((name) => readGradient(cursor, name));
  const adc = readAdc(cursor);
  const triggerOutUs = readTriggerOut(cursor);
  const ends = [rf, ...gradients].map((waveform) => (waveform ? waveform.delayUs + waveform.lengthUs : 0));
  const endUs = Math.max(...ends, adc ? adc.delayUs + adc.samples * adc.dwellUs : 0);
  if (endUs > durationUs + OVERRUN_US) {
    throw cursor.damaged(`the block lasts ${durationUs} µs, but its events take ${endUs} µs`);
  }
  return { durationUs, rf, gradients, adc, triggerOutUs: triggerOutUs && Math.min(triggerOutUs, durationUs) };
}
