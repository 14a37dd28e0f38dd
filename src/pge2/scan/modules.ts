// Base blocks as the 4 µs waveforms that every later stage takes.
import { angleUnits, inIntegers, roundKeepingArea } from '../../design/rounding.js';
import { peakOf } from '../../math/lists.js';
import { LONGEST_FRAME } from '../../pulseq/ideal/modules.js';
import { demandAtMost, SEQ_LIMITS, type Place } from '../../pulseq/limits.js';
import { samplePulses } from '../../pulseq/modules/pulses.js';
import { areaOf } from '../../pulseq/polyline.js';
import { NS_PER_US, RASTER_NS, type Polyline } from '../../pulseq/sequence.js';
import { FULL_SCALE, GAMMA_HZ_PER_GAUSS, RASTER_US } from '../../scan/constants.js';
import { inputError } from '../../scan/diagnostic.js';
import type { Module } from '../../scan/model.js';
import { isOnRaster, type BaseBlock, type BasePulse, type BaseWaveform } from '../../scan/pge2.js';

/** The part of a base block that one row plays. */
export interface Part {
  module: Module;
  /** From the block's start. */
  fromUs: number;
  /** What a row's amplitude columns hold for 1 Hz/m on x, y and z, and for 1 Hz of RF. */
  unitsPerHzPerM: number[];
  unitsPerHz: number;
}

/** Rows play at any amplitude, so any full scale will do: 1 G/cm and 1 G. */
const HZ_PER_M_AT_FULL_SCALE = 100 * GAMMA_HZ_PER_GAUSS;

const timesNsOf = (delayUs: number, timesUs: Float64Array): Float64Array =>
  timesUs.map((us) => (delayUs + us) * NS_PER_US);

/** Each of a uniform waveform's values held for its step. */
function staircase({ delayUs, lengthUs }: BaseWaveform, values: Float64Array): Polyline {
  const corners = new Float64Array(2 * values.length);
  const timesUs = corners.map((_, i) => (Math.ceil(i / 2) * lengthUs) / values.length);
  return { timesNs: timesNsOf(delayUs, timesUs), values: corners.map((_, i) => values[i >> 1]) };
}

/** Samples farther apart than the hardware's are joined by lines, which run on to each end, or to zero if they point there. */
function gradientLine(waveform: BaseWaveform): Polyline {
  const { kind, delayUs, timesUs, values, lengthUs } = waveform;
  if (kind !== 'uniform') return { timesNs: timesNsOf(delayUs, timesUs), values };
  if (lengthUs <= values.length * RASTER_US) return staircase(waveform, values);
  const edge = (outer: number, inner = outer): number =>
    Math.abs(outer) <= 1.001 * Math.abs(inner - outer) ? 0 : outer + (outer - inner) / 2;
  const [times, levels] = [0, 1].map(() => new Float64Array(values.length + 2));
  times.set(timesUs, 1);
  levels.set(values, 1);
  times[values.length + 1] = lengthUs;
  levels[0] = edge(values[0], values[1]);
  levels[values.length + 1] = edge(values[values.length - 1], values.at(-2));
  return { timesNs: timesNsOf(delayUs, times), values: levels };
}

/** The mean over each 4 µs. In a block that is off the raster, the last sample takes in what is left. */
function sampleGradient(
  waveform: BaseWaveform | undefined,
  fromUs: number,
  samples: number,
  toUs: number,
): Float64Array {
  const means = new Float64Array(samples);
  if (!waveform) return means;
  const line = gradientLine(waveform);
  const edgeNs = (i: number): number => (i < samples ? fromUs + i * RASTER_US : toUs) * NS_PER_US;
  // Without the last digits' noise, a plateau is exactly flat.
  return means.map((_, i) => Math.fround(areaOf(line, edgeNs(i), edgeNs(i + 1)) / RASTER_NS));
}

function samplePulse(pulse: BasePulse, fromUs: number, samples: number): ReturnType<typeof samplePulses> {
  const [re, im] = [Math.cos, Math.sin].map((part): Polyline => {
    const values = pulse.values.map((size, i) => size * part(pulse.phasesRad[i]));
    return pulse.kind === 'uniform'
      ? staircase(pulse, values)
      : { timesNs: timesNsOf(pulse.delayUs, pulse.timesUs), values };
  });
  const shape = { id: 0, re, im, startNs: re.timesNs[0], endNs: re.timesNs[re.timesNs.length - 1] };
  return samplePulses(
    [{ shape, originNs: -fromUs * NS_PER_US, gain: 1, phaseRad: 0, frequencyHz: 0 }],
    samples,
    1,
  );
}

interface Window {
  kind: 'rf' | 'daq';
  fromUs: number;
  toUs: number;
}

function windowsOf({ rf, adc }: BaseBlock): Window[] {
  const windows: Window[] = [];
  if (rf) windows.push({ kind: 'rf', fromUs: rf.delayUs, toUs: rf.delayUs + rf.lengthUs });
  if (adc) windows.push({ kind: 'daq', fromUs: adc.delayUs, toUs: adc.delayUs + adc.samples * adc.dwellUs });
  return windows.sort((a, b) => a.fromUs - b.fromUs);
}

/** Makes the modules of base blocks, within the limits on their size. */
export class BaseBlockModules {
  private samples = 0;

  /** One part, or two for a block that both transmits and receives. `block` names its first use. */
  partsOf(base: BaseBlock, name: string, place: Place, block: string): Part[] {
    const [first, second] = windowsOf(base) as (Window | undefined)[];
    const endUs = Math.round(base.durationUs);
    if (!first || !second) return [this.partOf(base, name, place, first, 0, endUs)];
    const cutUs = Math.max(Math.ceil(first.toUs / RASTER_US), 1) * RASTER_US;
    if (second.fromUs < cutUs) {
      throw inputError(
        'pge2-guard-time',
        `${block} leaves no time between transmitting and receiving: one event lasts until ${first.toUs} µs, and the other starts at ${second.fromUs} µs`,
        {
          ...place,
          remedy: 'leave 96 µs from a pulse to an ADC event, and 72 µs from an ADC event to a pulse',
        },
      );
    }
    return [
      this.partOf(base, name, place, first, 0, cutUs),
      this.partOf(base, name, place, second, cutUs, endUs),
    ];
  }

  private partOf(
    base: BaseBlock,
    name: string,
    place: Place,
    window: Window | undefined,
    fromUs: number,
    toUs: number,
  ): Part {
    const activeUs = Math.max(
      window?.toUs ?? 0,
      ...base.gradients.map((g) => (g ? g.delayUs + g.lengthUs : 0)),
    );
    const steps = (us: number): number => (us - fromUs) / RASTER_US;
    const samples = Math.max(Math.min(Math.ceil(steps(activeUs)), Math.floor(steps(toUs))), 1);
    demandAtMost(samples, SEQ_LIMITS.rowSamples, 'samples of 4 µs in one block', place);
    demandAtMost(
      (this.samples += samples),
      SEQ_LIMITS.waveformSamples,
      'samples of 4 µs in the base blocks',
      place,
    );

    const rf = window?.kind === 'rf' && base.rf ? samplePulse(base.rf, fromUs, samples) : undefined;
    const channels = [
      ...base.gradients.map((waveform) => sampleGradient(waveform, fromUs, samples, toUs)),
      rf?.magnitudes.map(Math.fround) ?? new Float64Array(samples),
    ];
    const stored = channels.map((values, i) => {
      // Only the run-out of a coarsely sampled gradient can pass 1.
      const peak = Math.max(peakOf(values), 1);
      if (!values.some(Boolean)) return { units: new Int16Array(samples), fullScale: peak };
      if (!isOnRaster(base.gradients.at(i)))
        return {
          units: roundKeepingArea(values.map((value) => (value / peak) * FULL_SCALE)),
          fullScale: peak,
        };
      const { units, top } = inIntegers(values);
      return { units, fullScale: (peakOf(values) * FULL_SCALE) / top };
    });
    const [gx, gy, gz, rho] = stored.map(({ units }) => units);
    const peaks = stored.map(({ fullScale }) => fullScale);
    const theta = rf ? Int16Array.from(rf.phasesDeg, angleUnits) : new Int16Array(samples);

    const windowFirst = Math.min(Math.floor(steps(window?.fromUs ?? fromUs)), samples - 1);
    const windowSamples = Math.max(
      Math.min(Math.ceil(steps(window?.toUs ?? toUs)), samples) - windowFirst,
      1,
    );
    const hasDaq = window?.kind === 'daq';
    return {
      fromUs,
      unitsPerHzPerM: peaks.slice(0, 3).map((peak) => (peak * FULL_SCALE) / HZ_PER_M_AT_FULL_SCALE),
      unitsPerHz: (peaks[3] * FULL_SCALE) / GAMMA_HZ_PER_GAUSS,
      module: {
        file: name,
        durationUs: toUs - fromUs,
        hasRf: rf !== undefined,
        hasDaq,
        triggerUs: fromUs === 0 ? base.triggerOutUs : undefined,
        line: place.line,
        mod: {
          description: name,
          format: 2,
          samples,
          b1MaxGauss: 1,
          gMaxGaussPerCm: 1,
          intParams: [windowFirst, hasDaq ? Math.min(windowSamples, LONGEST_FRAME) : windowSamples],
          floatParams: [],
          waveforms: [{ rho: [rho], theta: [theta], gx, gy, gz }],
        },
      },
    };
  }
}
