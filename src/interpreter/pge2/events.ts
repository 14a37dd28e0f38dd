import { RASTER_US } from '../../scan/constants.js';
import { VARIABLE_DELAY, type BaseBlock, type SegmentedLoop } from '../../scan/pge2.js';
import type { InterpreterEvent } from '../event-types.js';
import type { Program } from '../program.js';
import type { SegmentPlace, Shot } from '../shot.js';
import { pge2Timing, type Pge2Timing } from './timing.js';

/** pge2 is the seventh of TOPPE's interpreters. */
const VERSION = 7;

type PlacedShot = Shot & { place: SegmentPlace };

/** Such as "rf" and "gz". */
export function eventNamesOf({
  rf,
  gradients,
  adc,
}: {
  rf?: unknown;
  gradients: readonly unknown[];
  adc?: unknown;
}): string[] {
  return ['rf', 'gx', 'gy', 'gz', 'adc'].filter((_, i) => [rf, ...gradients, adc][i]);
}

/** The events of a block with waveforms, which starts at `timeUs` and plays as one or two rows. */
function blockEvents(
  rows: PlacedShot[],
  base: BaseBlock,
  timeUs: number,
  timing: Pge2Timing,
): InterpreterEvent[] {
  const events: InterpreterEvent[] = [];
  for (const { row, startUs, core, amplitudes, rotation, rf, daq } of rows) {
    if (core && base.gradients.some(Boolean)) {
      const waves = { timeUs: startUs + core.gradientStartUs, row, durationUs: core.mod.samples * RASTER_US };
      events.push({ type: 'gradient', ...waves, amplitudes, rotation });
    }
    if (rf && base.rf) {
      const { delayUs, lengthUs } = base.rf;
      events.push({
        type: 'rf',
        timeUs: timeUs + delayUs + timing.rfWaitUs,
        row,
        durationUs: lengthUs,
        ...rf,
      });
    }
    if (daq && base.adc) {
      const { delayUs, samples, dwellUs } = base.adc;
      const span = { timeUs: timeUs + delayUs + timing.adcWaitUs, row, durationUs: samples * dwellUs };
      events.push({
        type: 'adc',
        ...span,
        samples,
        dwellUs,
        phaseRad: daq.phaseRad,
        frequencyHz: daq.frequencyHz,
      });
    }
    if (core?.triggerUs !== undefined)
      events.push({ type: 'trigger-out', timeUs: startUs + core.triggerUs, row });
  }
  return events;
}

function instanceEvents(
  rows: PlacedShot[],
  segmented: SegmentedLoop,
  timing: Pge2Timing,
): InterpreterEvent[] {
  const [{ row, startUs, triggerWaitUs, rotation, place }] = rows;
  const last = rows[rows.length - 1];
  const endUs = last.startUs + last.durationUs;
  const events: InterpreterEvent[] = [];
  if (triggerWaitUs > 0) {
    events.push({ type: 'trigger-wait', timeUs: startUs - triggerWaitUs, row, durationUs: triggerWaitUs });
  }
  const { segment, instance } = place;
  events.push({
    type: 'instance',
    timeUs: startUs,
    row,
    durationUs: endUs - startUs,
    segment,
    instance,
    rotation,
  });
  rows.forEach((shot, i) => {
    const { block, opens } = shot.place;
    if (rows[i - 1]?.place.block === block) return;
    const at = { timeUs: shot.startUs + (opens ? timing.deadUs : 0), row: shot.row };
    const baseId = segmented.baseIds[shot.row - 1];
    const base: BaseBlock | undefined = segmented.baseBlocks[baseId - 1];
    if (!base) {
      events.push({
        type: 'delay',
        ...at,
        durationUs: shot.textraUs,
        block,
        variable: baseId === VARIABLE_DELAY,
      });
      return;
    }
    const own = rows.slice(i, i + 2).filter((other) => other.place.block === block);
    events.push({ type: 'block', ...at, durationUs: base.durationUs, block, baseId });
    events.push(...blockEvents(own, base, at.timeUs, timing));
  });
  events.push({
    type: 'ringdown',
    timeUs: endUs - timing.ringdownUs,
    row: last.row,
    durationUs: timing.ringdownUs,
  });
  // The waits can carry a pulse or a readout past the start of the next block.
  return events.sort((a, b) => a.timeUs - b.timeUs);
}

export function* eventsOf(
  program: Program,
  segmented: SegmentedLoop,
  shots: Iterable<Shot>,
): Generator<InterpreterEvent> {
  const timing = pge2Timing(program.settings);
  yield { type: 'predownload', timeUs: 0, version: VERSION, rows: program.scan.loop.rows, ...program.layout };
  for (const [index, { durationUs, rf, gradients, adc }] of segmented.baseBlocks.entries()) {
    yield {
      type: 'base-block',
      timeUs: 0,
      id: index + 1,
      durationUs,
      events: eventNamesOf({ rf, gradients, adc }),
    };
  }
  for (const [index, segment] of segmented.segments.entries()) {
    yield { type: 'segment', timeUs: 0, segment: index + 1, ...segment };
  }
  let rows: PlacedShot[] = [];
  for (const shot of shots as Iterable<PlacedShot>) {
    rows.push(shot);
    if (!shot.place.closes) continue;
    yield* instanceEvents(rows, segmented, timing);
    rows = [];
  }
}
