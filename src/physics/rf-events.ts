import type { Core } from '../interpreter/createseq.js';
import { GUARD_US } from '../interpreter/pge2/timing.js';
import { RASTER_US } from '../scan/constants.js';
import type { Waveform } from '../scan/model.js';
import { pulseShapes, type SampleRange } from './pulses.js';

/** A transmitter needs this long between two events, so closer pulses are played as one. */
const LEAST_GAP_US = GUARD_US.afterRf + GUARD_US.beforeRf;

/** The RF of a waveform as Pulseq's events: one for each pulse, without the silence around it. */
export function rfEventsOf(core: Core, waveform: Waveform): SampleRange[] {
  const rho = waveform.rho[0];
  const starts = pulseShapes(core, waveform)
    .filter(({ first }, i, all) => i > 0 && (first - all[i - 1].end) * RASTER_US >= LEAST_GAP_US)
    .map(({ first }) => first);
  return [core.windowFirst, ...starts].flatMap((first, i) => {
    let end = starts[i] ?? core.windowFirst + core.windowSamples;
    // The lowest bit only marks the end of a waveform.
    while (first < end && Math.abs(rho[first]) <= 1) first++;
    while (first < end && Math.abs(rho[end - 1]) <= 1) end--;
    return first < end ? [{ first, end }] : [];
  });
}
