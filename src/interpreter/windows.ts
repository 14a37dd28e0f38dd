import { RASTER_US } from '../scan/constants.js';
import type { AdcEvent } from '../scan/model.js';
import type { ModuleShot } from './fields.js';
import type { Program } from './predownload.js';
import { acquires, shots, type Receive, type Shot } from './startseq.js';

/** A run of evenly spaced samples: a row's frame, or one ADC event of a Pulseq file. */
export interface SampleWindow extends Omit<AdcEvent, 'row'> {
  kind: 'frame' | 'adc';
  shot: ModuleShot & { daq: Receive };
}

export function frameOf(shot: SampleWindow['shot']): SampleWindow {
  const { core, daq } = shot;
  return {
    kind: 'frame',
    shot,
    samples: core.windowSamples,
    // A sample is taken at the middle of its 4 µs.
    firstSampleUs: (core.windowFirst + 0.5) * RASTER_US,
    dwellUs: RASTER_US,
    phaseRad: daq.phaseRad,
    frequencyHz: daq.frequencyHz,
  };
}

/**
 * Gives each row's windows: its frame if it acquires and then, with `withAdc`, its ADC events.
 * Call the result with the rows in order.
 */
export function windowFinder(program: Program, withAdc: boolean): (shot: Shot) => SampleWindow[] {
  const events = withAdc ? (program.scan.adcEvents ?? []) : [];
  let next = 0;
  return (shot) => {
    if (!acquires(shot)) return [];
    const windows = [frameOf(shot)];
    for (; events[next]?.row === shot.row; next++) windows.push({ ...events[next], kind: 'adc', shot });
    return windows;
  };
}

/** Every window of a scan, in the order in which the solvers deliver them. */
export function* sampleWindows(program: Program, withAdc = false): Generator<SampleWindow> {
  const windowsOf = windowFinder(program, withAdc);
  for (const shot of shots(program)) yield* windowsOf(shot);
}
