// Writes pge2's instances, and takes the gap that follows each out of the scan's own waits.
import { GUARD_US, pge2Timing, type Pge2Timing } from '../interpreter/pge2/timing.js';
import type { Program } from '../interpreter/predownload.js';
import { near4, up4 } from '../interpreter/timing.js';
import { remembered } from '../math/memo.js';
import { RASTER_US } from '../scan/constants.js';
import { triggerOf, type BlockEvents, type EventWriter } from './events.js';
import { leadUs, planInstances, type GuardedBlock, type PlannedInstance } from './instances.js';
import { NO_EVENTS, type SeqFile } from './seq-file.js';
import { timeline, type TimedMark } from './timeline.js';

/** One kind of thing that pge2 cannot play as the scan does, with the first row that it befalls. */
export interface ExportLoss {
  kind: 'segment gap' | 'last gap' | 'guard time' | 'trigger latency' | 'trigger output';
  row: number;
  count: number;
  /** The most that a wait grew by. */
  mostUs: number;
}

interface Pending extends BlockEvents {
  row: number;
  durationUs: number;
}

const delay = (row: number, durationUs: number): Pending => ({
  row,
  durationUs,
  ids: NO_EVENTS,
  extensions: [],
  form: 'delay',
});

class SegmentWriter {
  readonly losses = new Map<string, ExportLoss>();
  readonly trids = new Map<string, number>();
  private pending: Pending[] = [];
  /** Where the last block ended on the scan's clock, and how long after that the control bus is free. */
  private endUs = 0;
  private busyUs = 0;
  /** How late pge2 plays: in all, which the wait before a TR takes back; and by rounding since then. */
  private lateUs = 0;
  private roundedUs = 0;
  /** How late it started, after the scan's start or a trigger. That changes no interval. */
  private openedLateUs = 0;

  constructor(
    private readonly file: SeqFile,
    private readonly events: EventWriter,
    private readonly timing: Pge2Timing,
  ) {}

  lose(kind: ExportLoss['kind'], row: number, us = 0): void {
    const loss = remembered(this.losses, kind, () => ({ kind, row, count: 0, mostUs: 0 }));
    loss.count++;
    loss.mostUs = Math.max(loss.mostUs, us);
  }

  write({ blocks, rotation, trigger }: PlannedInstance): void {
    const { timing } = this;
    const first = blocks.at(0);
    let openingUs = first ? leadUs(first, timing) : 0;
    if (first && !trigger && this.pending.length > 0) {
      const addedUs = timing.ringdownUs + timing.deadUs + openingUs;
      this.pause(this.waitBefore(first, addedUs, up4(this.busyUs), 'segment gap'));
      this.flush();
    } else {
      if (trigger) this.closeAt(trigger);
      this.endUs = trigger?.startUs ?? 0;
      const askedUs = (first?.startUs ?? this.endUs) - this.endUs - timing.deadUs;
      openingUs = Math.max(near4(askedUs), openingUs);
      const latestUs = Math.max(this.openedLateUs, openingUs - askedUs);
      if (trigger && latestUs >= RASTER_US) this.lose('trigger latency', trigger.row, latestUs);
      [this.openedLateUs, this.lateUs, this.roundedUs] = [openingUs - askedUs, 0, 0];
    }
    this.busyUs = -Infinity;
    if (openingUs > 0 || !first) this.pending.push(delay((first ?? trigger!).row, openingUs));

    blocks.forEach((block, i) => {
      const { startUs, endUs, busUs, afterSilence } = block;
      if (i > 0) {
        const guardUs = busUs ? up4(this.busyUs - busUs[0]) : 0;
        const waitUs = afterSilence ? this.waitBefore(block, 0, guardUs, 'guard time') : 0;
        this.pause(waitUs, busUs?.[0]);
        this.busyUs -= waitUs;
      }
      this.pending.push({
        ...this.events.eventsOf(block, rotation),
        row: block.row,
        durationUs: endUs - startUs,
      });
      this.busyUs = Math.max(this.busyUs, busUs?.[1] ?? -Infinity) - (endUs - startUs);
      this.endUs = endUs;
    });
    if (trigger) this.pending[0].extensions.push(triggerOf('trigger-in', 0, this.pending[0].durationUs));
  }

  /** Ends the open instance at a trigger or at the scan's end, or as soon after as it can. */
  closeAt({ type, row, startUs }: TimedMark): void {
    if (this.pending.length === 0) {
      if (startUs === 0 && type !== 'end') return;
      this.pending.push(delay(row, 0));
      this.openedLateUs = this.timing.deadUs;
    }
    const askedUs = startUs - this.endUs - this.openedLateUs - this.lateUs - this.timing.ringdownUs;
    // Rounding up could miss a heartbeat.
    const waitUs = Math.max(type === 'end' ? near4(askedUs) : -up4(-askedUs), up4(this.busyUs), 0);
    const grownUs = waitUs - askedUs - Math.max(this.lateUs - RASTER_US, 0);
    if (grownUs >= RASTER_US) this.lose(type === 'end' ? 'last gap' : 'segment gap', row, grownUs);
    this.pause(waitUs);
    this.flush();
  }

  /** The wait to write before a block, where pge2 adds `addedUs` itself. */
  private waitBefore(
    block: GuardedBlock,
    addedUs: number,
    leastUs: number,
    kind: ExportLoss['kind'],
  ): number {
    const askedUs = block.startUs - this.endUs - addedUs;
    const owedUs = block.startsTr ? this.lateUs : askedUs % RASTER_US === 0 ? 0 : this.roundedUs;
    const roundUs = Math.max(near4(askedUs - owedUs), 0);
    const waitUs = Math.max(roundUs, leastUs);
    const lengthened = waitUs - askedUs >= RASTER_US;
    if (lengthened) this.lose(kind, block.row, waitUs - askedUs);
    this.lateUs += waitUs - askedUs;
    this.roundedUs = block.startsTr ? 0 : this.roundedUs + (lengthened ? 0 : waitUs - askedUs);
    return waitUs;
  }

  /** A delay block may vary between instances, but then it needs the control bus. So the block before it waits for that. */
  private pause(us: number, nextTakesUs = 0): void {
    const last = this.pending[this.pending.length - 1];
    const heldUs = up4(Math.max(this.busyUs, 0));
    const ownBlock = last.form !== 'delay' && us - heldUs >= GUARD_US.wait + Math.max(-nextTakesUs, 0);
    last.durationUs += ownBlock ? heldUs : us;
    if (ownBlock) this.pending.push(delay(last.row, us - heldUs));
  }

  private flush(): void {
    const { pending, trids } = this;
    const segment = pending.map(({ form, durationUs }) =>
      form === 'delay' ? form : `${form} ${durationUs}`,
    );
    const trid = remembered(trids, segment.join('|'), () => trids.size + 1);
    pending[0].extensions.push(['LABELSET', `${trid} TRID`]);
    for (const { row, durationUs, ids, extensions } of pending)
      this.file.addBlock(row, durationUs, ids, extensions);
    this.pending = [];
  }
}

export function writeSegments(
  program: Program,
  file: SeqFile,
  events: EventWriter,
): { segments: number; losses: ExportLoss[] } {
  const timing = pge2Timing({ ...program.settings, timing: 'pge2' });
  const writer = new SegmentWriter(file, events, timing);
  for (const item of planInstances(timeline(program), timing, ({ row }) =>
    writer.lose('trigger output', row),
  )) {
    if ('blocks' in item) writer.write(item);
    else writer.closeAt(item);
  }
  return { segments: writer.trids.size, losses: [...writer.losses.values()] };
}
