// Pairs the pulses and readouts of two scans in order, and compares each pair and all that lies between.
import { figure, whole } from '../checks/format.js';
import type { Program } from '../interpreter/predownload.js';
import { startseq } from '../interpreter/startseq.js';
import { minus, norm } from '../math/vector.js';
import { GradientComparer, type RowsAt } from './gradients.js';
import type { DiffTolerances, NoteDifference } from './model.js';
import { Playback, type PlayedEvent, type PulseEvent, type ReadoutEvent } from './playback.js';
import { PulseComparer } from './pulses.js';
import { areSampledAlike, compareReceivers, destinationFinder } from './readouts.js';
import type { DifferenceLog } from './log.js';
import { compareTriggers } from './triggers.js';

export class Comparison {
  /** The farthest that the middle of a readout has moved, in cycles/mm. */
  kShift = 0;
  private readonly a: Playback;
  private readonly b: Playback;
  private readonly gradients: GradientComparer;
  private readonly pulses: PulseComparer;
  private readonly destinations: ReturnType<typeof destinationFinder>[];
  /** The gradients are compared up to these times. */
  private doneUs = [0, 0];
  /** How far b's clock was ahead at the last pulse or change of timing, and a's row there. */
  private anchor?: { shiftUs: number; row: number };
  /** How much longer b waits before it first plays anything. */
  private openingUs = 0;
  /** Whether a pulse had no partner since `doneUs`. Then the gradients and times around it have none either. */
  private lost = false;

  constructor(
    programs: [Program, Program],
    private readonly tolerances: DiffTolerances,
    private readonly log: DifferenceLog,
  ) {
    [this.a, this.b] = programs.map((program) => new Playback(program));
    this.destinations = programs.map((program, i) => destinationFinder(program, programs[1 - i]));
    this.pulses = new PulseComparer(tolerances);
    this.gradients = new GradientComparer(tolerances, {
      differs: (rows, size, message) => this.at(rows)('gradient', size, message),
      moves: (rows, shiftUs) => this.compareTimes(rows, shiftUs, 'a gradient starts'),
    });
  }

  run(): void {
    const { a, b } = this;
    while (a.event || b.event) {
      const [x, y] = [a.event, b.event];
      if (x?.type === 'pulse' && y?.type === 'pulse') this.comparePulses(x, y);
      else if (x?.type === 'readout' && y?.type === 'readout') this.compareReadouts(x, y);
      else {
        this.skip(x, y);
        continue;
      }
      a.advance();
      b.advance();
    }
    this.compareEnds();
    compareTriggers(a, b, this.tolerances, (rows) => this.at(rows));
  }

  /** A row that is not given is that of the scan's next event, or its last. */
  private rowsOf([inA, inB]: RowsAt): [number, number] {
    const next = ({ event, program }: Playback): number => event?.row ?? program.scan.loop.rows;
    return [inA ?? next(this.a), inB ?? next(this.b)];
  }

  private at(rows: RowsAt): NoteDifference {
    return (kind, size, message) => this.log.add(kind, this.rowsOf(rows), size, message);
  }

  /** Passes over the one of two unlike events that its scan has too many of. */
  private skip(x?: PlayedEvent, y?: PlayedEvent): void {
    const { a, b } = this;
    const spare = (event: PlayedEvent, own: Playback, other: Playback): number =>
      own.left[event.type] - other.left[event.type] + (event.type === 'pulse' ? 0.5 : 0);
    const inA = x !== undefined && (!y || spare(x, a, b) > spare(y, b, a));
    const [side, { type }] = inA ? [a, x] : [b, y!];
    const what = type === 'pulse' ? 'plays a pulse' : 'acquires';
    this.at([undefined, undefined])(`extra-${type}`, 0, () => `only ${inA ? 'a' : 'b'} ${what} here`);
    this.lost ||= type === 'pulse';
    if (this.lost) side.forgetBefore(side.event!.fromUs);
    side.advance();
  }

  /** The gradients up to an event that both scans play, and during it. b's clock is `shiftUs` ahead there. */
  private compareGradients(fromUs: number, toUs: number, shiftUs: number, between: () => void): void {
    const { a, b, doneUs, gradients } = this;
    const startUs = Math.max(fromUs, doneUs[0], doneUs[1] - shiftUs);
    const endUs = Math.max(toUs, startUs);
    if (this.lost) this.anchor = { shiftUs, row: a.event?.row ?? 1 };
    else {
      gradients.compare(
        { rows: a.rows, fromUs: doneUs[0], toUs: startUs },
        { rows: b.rows, fromUs: doneUs[1], toUs: startUs + shiftUs },
        true,
      );
    }
    this.lost = false;
    between();
    gradients.compare(
      { rows: a.rows, fromUs: startUs, toUs: endUs },
      { rows: b.rows, fromUs: startUs + shiftUs, toUs: endUs + shiftUs },
      false,
    );
    this.doneUs = [endUs, endUs + shiftUs];
    a.forgetBefore(endUs);
    b.forgetBefore(endUs + shiftUs);
  }

  private comparePulses(x: PulseEvent, y: PulseEvent): void {
    const rows: RowsAt = [x.row, y.row];
    const shiftUs = this.pulses.shiftUs(x, y);
    this.compareGradients(
      Math.max(x.fromUs, y.fromUs - shiftUs),
      Math.min(x.toUs, y.toUs - shiftUs),
      shiftUs,
      () => {
        this.compareTimes(rows, shiftUs, 'the next pulse comes');
        this.pulses.compare(x, y, this.at(rows));
      },
    );
    this.anchor = { shiftUs, row: x.row };
  }

  private compareReadouts(x: ReadoutEvent, y: ReadoutEvent): void {
    const rows: RowsAt = [x.row, y.row];
    const note = this.at(rows);
    // Unlike windows give no moment at which to join the clocks, so there the gradients wait for the next event.
    if (areSampledAlike(x.window, y.window, this.tolerances)) {
      this.compareGradients(x.fromUs, x.toUs, y.fromUs - x.fromUs, () =>
        this.compareTimes(rows, y.startUs - x.startUs, 'the next readout starts'),
      );
    }
    compareReceivers(x.window, y.window, this.tolerances, note);
    const [inA, inB] = [this.destinations[0](x.window), this.destinations[1](y.window)];
    if (inA && inB && inA !== inB) note('slot', 0, () => `the data go to ${inA} in a, and to ${inB} in b`);
    if (x.k && y.k) this.kShift = Math.max(this.kShift, norm(minus(x.k, y.k)));
  }

  private compareTimes(rows: RowsAt, shiftUs: number, what: string): void {
    const [row, other] = this.rowsOf(rows);
    if (!this.anchor) [this.anchor, this.openingUs] = [{ shiftUs, row: 1 }, shiftUs];
    const lateUs = shiftUs - this.anchor.shiftUs;
    if (Math.abs(lateUs) <= this.tolerances.timeUs) return;
    const cause = row === other ? this.firstRetimed(this.anchor.row, row) : undefined;
    const how = `${what} ${figure(Math.abs(lateUs), 7)} µs ${lateUs > 0 ? 'later' : 'earlier'} in b`;
    this.at(cause ? [cause.row, cause.row] : rows)('timing', lateUs, () =>
      cause ? `${cause.words}, so ${how}` : how,
    );
    this.anchor = { shiftUs, row };
  }

  /** Where the scans have the same rows: the first before `end` that does not last as long in both. */
  private firstRetimed(first: number, end: number): { row: number; words: string } | undefined {
    const programs = [this.a.program, this.b.program];
    if (programs.some(({ scan }) => scan.asWritten)) return undefined;
    for (let row = first; row < end; row++) {
      const [x, y] = programs.map((program) => startseq(program, row, 0).durationUs);
      if (x !== y) return { row, words: `the row lasts ${whole(x)} µs in a and ${whole(y)} µs in b` };
    }
    return undefined;
  }

  /** The waits at both ends count as one, as they would if the scan were repeated. */
  private compareEnds(): void {
    const { a, b, doneUs } = this;
    if (this.lost) return;
    this.gradients.compare(
      { rows: a.rows, fromUs: doneUs[0], toUs: a.clockUs },
      { rows: b.rows, fromUs: doneUs[1], toUs: b.clockUs },
      true,
    );
    const { shiftUs, row: since } = this.anchor ?? { shiftUs: 0, row: 1 };
    const closingUs = b.clockUs - a.clockUs - shiftUs;
    const lateUs = closingUs + this.openingUs;
    if (Math.abs(lateUs) <= this.tolerances.timeUs) return;
    const atStart = Math.abs(this.openingUs) > Math.abs(closingUs);
    const [rows, others] = this.rowsOf([undefined, undefined]);
    const cause = rows === others ? this.firstRetimed(atStart ? 1 : since, rows + 1) : undefined;
    const row = cause?.row ?? (atStart ? 1 : undefined);
    const how = `b waits ${figure(Math.abs(lateUs), 7)} µs ${lateUs > 0 ? 'longer' : 'less'} at the scan's ${atStart ? 'start' : 'end'}`;
    this.at([row, row])('timing', lateUs, () => (cause ? `${cause.words}, so ${how}` : how));
  }
}
