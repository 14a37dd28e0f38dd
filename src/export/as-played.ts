// Writes a scan as its interpreter plays it, with every gap as a delay block.
import type { Program } from '../interpreter/predownload.js';
import { shots } from '../interpreter/startseq.js';
import { IDENTITY } from '../math/vector.js';
import { RASTER_US } from '../scan/constants.js';
import { triggerOf, type EventWriter } from './events.js';
import { rotationIn } from './rotation.js';
import { NO_EVENTS, type EventIds, type ExtensionEntry, type SeqFile } from './seq-file.js';
import { timeline } from './timeline.js';

/** The coarsest raster that holds every row's length, so that no time is rounded. */
export function blockRasterUs(program: Program): number {
  let rasterUs = RASTER_US;
  for (const { durationUs } of shots(program))
    while (rasterUs > 1 && durationUs % rasterUs !== 0) rasterUs /= 2;
  return rasterUs;
}

/** With `mixed`, rows are turned in their shapes and not by rotation events. */
export function writeAsPlayed(program: Program, file: SeqFile, events: EventWriter, mixed: boolean): void {
  let waits = false;
  let outputUs: number | undefined;
  const add = (
    row: number,
    endUs: number,
    ids: EventIds = NO_EVENTS,
    extensions: ExtensionEntry[] = [],
  ): void => {
    const startUs = file.durationUs;
    if (waits) extensions.push(triggerOf('trigger-in', 0, endUs - startUs));
    waits = false;
    if (outputUs !== undefined && (outputUs < endUs || outputUs === startUs)) {
      extensions.push(triggerOf('trigger-out', outputUs - startUs, endUs - outputUs));
      outputUs = undefined;
    }
    file.addBlock(row, endUs - startUs, ids, extensions);
  };

  for (const item of timeline(program)) {
    const { row, startUs } = item;
    if (startUs > file.durationUs) add(row, startUs);
    if (item.type === 'block') {
      const { ids, extensions } = mixed
        ? events.eventsOf(item, IDENTITY, 0)
        : events.eventsOf(item, rotationIn(item.shot.rotation));
      add(row, item.endUs, ids, extensions);
      continue;
    }
    // A trigger that no block has taken gets an empty one.
    const ends = item.type === 'end';
    if (outputUs !== undefined || (ends && (waits || file.rows.length === 0))) add(row, file.durationUs);
    if (item.type === 'trigger-in') waits = true;
    else if (!ends) outputUs = Math.max(startUs + item.delayUs!, file.durationUs);
  }
}
