import { predownload } from '../../interpreter/predownload.js';
import type { Settings } from '../../interpreter/settings.js';
import { acquires, shots } from '../../interpreter/startseq.js';
import { best } from '../../math/lists.js';
import { clamp } from '../../math/scalars.js';
import { norm } from '../../math/vector.js';
import { RASTER_US } from '../../scan/constants.js';
import type { Scan } from '../../scan/model.js';
import { passFinder } from '../../trajectory/encoding/passes.js';
import { SAME_K } from '../../trajectory/strokes.js';
import { tracker } from '../../trajectory/tracker.js';

/** For each row that acquires, from the start of its waveforms. */
function echoTimesUs(scan: Scan, settings: Settings): Map<number, number> {
  const program = predownload(scan, settings);
  const [track, passesOf] = [tracker(program), passFinder(program)];
  const timesUs = new Map<number, number>();
  /** When the spins come back into phase without any gradient. */
  let rephasedUs = 0;
  for (const shot of shots(program)) {
    const { pulses, echo } = track(shot);
    for (const { role, timeUs } of pulses) {
      if (role === 'excitation') rephasedUs = timeUs;
      else if (role === 'refocusing') rephasedUs = 2 * timeUs - rephasedUs;
    }
    if (!acquires(shot)) continue;
    const all = passesOf(shot, echo);
    const imaging = all.filter(({ event }) => !event?.labels?.NAV);
    const passes = imaging.length > 0 ? imaging : all;
    // Of equals the first counts, as with several echoes.
    const strokes = passes.flatMap(({ stroke }) => stroke ?? []);
    const central = best(strokes, ({ nearest }) => -Math.round(norm(nearest) / (2 * SAME_K)));
    const { firstSampleUs = 0, samples = 1, dwellUs = 0 } = passes[0].event ?? {};
    const ownUs = rephasedUs - shot.startUs - shot.core.gradientStartUs;
    const lastUs = firstSampleUs + (samples - 1) * dwellUs;
    timesUs.set(shot.row, central ? central.echoPlace * RASTER_US : clamp(ownUs, firstSampleUs, lastUs));
  }
  return timesUs;
}

/** Gives a row's echo: where k comes nearest the centre or, without gradients, the sample nearest the spin echo. */
export function echoFinder(scan: Scan, settings: Settings): (row: number) => number {
  let timesUs: Map<number, number> | undefined;
  return (row) => (timesUs ??= echoTimesUs(scan, settings)).get(row) ?? 0;
}
