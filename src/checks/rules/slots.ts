// The rules on where the data go.
import type { Program } from '../../interpreter/predownload.js';
import type { Receive } from '../../interpreter/startseq.js';
import { COLUMN } from '../../scan/columns.js';
import { statedAdcEvents, type Loop } from '../../scan/model.js';
import { counted } from '../../scan/text.js';
import { RowTally, type RuleFindings } from '../findings.js';
import { whole } from '../format.js';
import { valueAt } from './rows.js';

const SLOTS_PER_WORD = 16;

/** Follows the acquisitions into the Pfile's slots. */
export class SlotWatch {
  private readonly loop: Loop;
  /** The header of a Pulseq file's scan is the converter's, which pads the slices. */
  private readonly converted: boolean;
  /** A sparse bitmap, since a header may claim far more slots than the rows fill. */
  private readonly written = new Map<number, number>();
  private readonly outside = new RowTally();
  private readonly inZero = new RowTally();
  private readonly overwritten = new RowTally();
  private readonly overwrittenInZero = new RowTally();
  /** Slots written, of those that a recon reads. */
  private filled = 0;

  constructor({ scan }: Program) {
    this.loop = scan.loop;
    this.converted = statedAdcEvents(scan) !== undefined;
  }

  acquire(row: number, { slice, echo, view, mode }: Receive): void {
    const { maxSlice, maxEcho, maxView } = this.loop;
    if (slice < 0 || slice > maxSlice || echo < 0 || echo > maxEcho || view < 0 || view > maxView) {
      this.outside.add(row);
      return;
    }
    const zero = slice === 0 || view === 0;
    if (zero) this.inZero.add(row);
    const slot = this.slotOf(slice, echo, view);
    const key = Math.floor(slot / SLOTS_PER_WORD);
    const word = this.written.get(key) ?? 0;
    const bit = 1 << (slot % SLOTS_PER_WORD);
    if (word & bit) {
      if (mode === 'store') (zero ? this.overwrittenInZero : this.overwritten).add(row);
    } else {
      this.written.set(key, word | bit);
      if (!zero) this.filled++;
    }
  }

  report(findings: RuleFindings): void {
    const { maxSlice, maxEcho, maxView } = this.loop;
    findings.addRows(this.outside, (row) => ({
      rule: 'slot-range',
      severity: 'error',
      message: `${this.slotAt(row)} is outside the header's slices 0 to ${maxSlice}, echoes 0 to ${maxEcho} and views 0 to ${maxView}`,
      remedy: 'correct columns 7 to 9, or raise maxslice, maxecho or maxview in the header',
    }));

    const onlyZero = this.filled === 0 && this.inZero.count > 0;
    findings.addRows(this.inZero, (row) => ({
      rule: 'slice-zero',
      severity: onlyZero ? 'warning' : 'note',
      message: `${onlyZero ? 'all' : 'some'} data go to slice 0 or view 0 (here ${this.slotAt(row)}), which loadpfile skips and the scanner may flip`,
      remedy: `number slices and views from 1${onlyZero ? '' : ', unless these are dummy shots'}`,
    }));

    // Dummy shots are meant to overwrite each other in slice 0.
    findings.addRows(onlyZero ? this.overwrittenInZero : this.overwritten, (row) => ({
      rule: 'slot-overwritten',
      severity: 'note',
      message: `${this.slotAt(row)} is written again, and only the last write is kept`,
      remedy: 'give each shot its own slot, unless the earlier ones are dummy shots',
    }));

    const slots = maxSlice * (maxEcho + 1) * maxView;
    if (onlyZero || this.converted || this.filled >= slots) return;
    findings.addHeader({
      rule: 'slot-empty',
      severity: 'note',
      message: `nothing is written to ${whole(slots - this.filled)} of the ${counted(slots, 'slot')}, the first being ${this.firstEmpty()}`,
      remedy: 'unless the scan is undersampled or padded, check columns 7 to 10 against the header',
      count: slots - this.filled,
    });
  }

  private slotOf(slice: number, echo: number, view: number): number {
    return (slice * (this.loop.maxEcho + 1) + echo) * (this.loop.maxView + 1) + view;
  }

  private slotAt(row: number): string {
    const [slice, echo, view] = [COLUMN.slice, COLUMN.echo, COLUMN.view].map((column) =>
      valueAt(this.loop, row, column),
    );
    return nameSlot(slice, echo, view);
  }

  /** There is one among the first `filled` + 1. */
  private firstEmpty(): string {
    const { maxEcho, maxView } = this.loop;
    for (let index = 0; ; index++) {
      const frame = Math.floor(index / maxView);
      const place = [
        1 + Math.floor(frame / (maxEcho + 1)),
        frame % (maxEcho + 1),
        1 + (index % maxView),
      ] as const;
      const slot = this.slotOf(...place);
      const word = this.written.get(Math.floor(slot / SLOTS_PER_WORD)) ?? 0;
      if (index >= this.filled || !(word & (1 << (slot % SLOTS_PER_WORD)))) return nameSlot(...place);
    }
  }
}

const nameSlot = (slice: number, echo: number, view: number): string =>
  `slice ${slice}, echo ${echo}, view ${view}`;
