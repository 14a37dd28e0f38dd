import type { ModuleShot } from '../../interpreter/fields.js';
import type { Program } from '../../interpreter/predownload.js';
import type { SampleWindow } from '../../interpreter/windows.js';
import type { SampleRange } from '../../physics/pulses.js';
import { RASTER_US } from '../../scan/constants.js';
import { statedAdcEvents, type AdcEvent } from '../../scan/model.js';
import { readoutFinder } from '../readout.js';
import { strokesOf, type Stroke } from '../strokes.js';
import type { Echo } from '../tracker.js';

/** A stroke, an ADC event, or a stroke of an ADC event. A row that has neither has one empty pass. */
export interface Pass {
  stroke?: Stroke;
  event?: AdcEvent;
  /** Among the scan's ADC events. */
  eventIndex?: number;
}

/** Gives the passes of a row that acquires. Call the result with the rows in order. */
export function passFinder(
  program: Program,
  chosen?: SampleRange,
): (shot: ModuleShot, echo?: Echo) => Pass[] {
  const events = statedAdcEvents(program.scan) ?? [];
  const sweepsOf = readoutFinder(program, chosen);
  let next = 0;
  return (shot, echo) => {
    const strokes = echo ? strokesOf(shot, echo, sweepsOf(shot, echo)) : [];
    while (events[next]?.row < shot.row) next++;
    if (events[next]?.row !== shot.row)
      return strokes.length > 0 ? strokes.map((stroke) => ({ stroke })) : [{}];
    const passes: Pass[] = [];
    for (let eventIndex = next, s = 0; events[eventIndex]?.row === shot.row; eventIndex++) {
      const [event, before] = [events[eventIndex], passes.length];
      while (s < strokes.length && (strokes[s].sweep.event ?? 0) <= eventIndex - next)
        passes.push({ stroke: strokes[s++], event, eventIndex });
      if (passes.length === before) passes.push({ event, eventIndex });
    }
    return passes;
  };
}

export type SampleTimes = Pick<SampleWindow, 'samples' | 'firstSampleUs' | 'dwellUs'>;

/** The samples of a window that lie between two places of its row's waveforms. */
export function samplesWithin(window: SampleTimes, { first, end }: SampleRange): SampleRange {
  const sampleAt = (place: number): number => {
    const sample = Math.ceil((place * RASTER_US - window.firstSampleUs) / window.dwellUs);
    return Math.min(Math.max(sample, 0), window.samples);
  };
  return { first: sampleAt(first), end: sampleAt(end) };
}

export type Demodulation = SampleTimes & Pick<SampleWindow, 'phaseRad' | 'frequencyHz' | 'modulationRad'>;

/** The phase that the receiver takes off at a sample of a window, which need not be a whole one. */
export function receiverPhaseRad(window: Demodulation, sample: number): number {
  const { phaseRad, frequencyHz, dwellUs, modulationRad, samples } = window;
  const modulation = modulationRad?.[Math.min(Math.max(Math.round(sample), 0), samples - 1)] ?? 0;
  return phaseRad + modulation - 2e-6 * Math.PI * frequencyHz * (sample + 0.5) * dwellUs;
}

/** The sample of a window, not always a whole one, at which a stroke comes nearest the centre. */
export const echoSampleOf = (window: SampleTimes, { echoPlace }: Stroke): number =>
  (echoPlace * RASTER_US - window.firstSampleUs) / window.dwellUs;
