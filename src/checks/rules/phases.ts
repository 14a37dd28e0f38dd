// Whether the receive phase follows the transmit phase.
import type { Program } from '../../interpreter/predownload.js';
import { acquires, type Shot } from '../../interpreter/startseq.js';
import { wrapped } from '../../math/scalars.js';
import { norm } from '../../math/vector.js';
import { statedAdcEvents } from '../../scan/model.js';
import type { PlayedPulse } from '../../trajectory/coherences.js';
import type { Encoding } from '../../trajectory/encoding/model.js';
import { RowTally, type RuleFindings } from '../findings.js';

/** The receiver may follow any of this many pulses, the latest first; or, last, the phase of a spin echo. */
const PULSES = 8;
const SOURCES = PULSES + 1;
const SAME_RAD = 0.01;
/** Restarts and dummy shots break step now and then; a receiver that does not follow breaks it more often than this. */
const MOST_MISSED = 0.25;
const MOST_STREAMS = 1024;

/** An angle, within ±π. */
const isZero = (rad: number): boolean => Math.abs(wrapped(rad)) < SAME_RAD;

/**
 * The acquisitions that are compared with each other: one echo of one slice.
 * Only changes of phase count, so a constant offset does no harm.
 */
class Stream {
  /** The rows out of step with the latest pulse. */
  readonly missed = new RowTally();
  private steps = -1;
  private changes = 0;
  /** On those rows: how often each other source changed, and how often the receiver kept step with it. */
  private readonly others = Array.from({ length: SOURCES - 1 }, () => ({ changes: 0, hits: 0 }));
  private readonly sent = new Float64Array(SOURCES);
  private received = NaN;
  private step = NaN;
  private drift = NaN;

  note(sent: Float64Array, received: number, row: number): void {
    const receiveStep = received - this.received;
    const step = sent[0] - this.sent[0];
    const drift = receiveStep - step;
    if (++this.steps > 0 && !Number.isNaN(step)) {
      if (!isZero(step)) this.changes++;
      if (!isZero(drift) && !this.shiftsView(step, drift)) this.miss(sent, receiveStep, row);
    }
    for (let i = 0; i < SOURCES; i++) this.sent[i] = sent[i];
    this.received = received;
    this.step = step;
    this.drift = drift;
  }

  /** Whether the latest pulse's phase cycles, and the receiver follows no source that does. */
  strays(): boolean {
    const misses = this.missed.count;
    const followed = this.others.some(
      ({ changes, hits }) => changes > MOST_MISSED * misses && misses - hits <= MOST_MISSED * misses,
    );
    return (
      this.changes > Math.max(MOST_MISSED * this.steps, 1) && misses > MOST_MISSED * this.changes && !followed
    );
  }

  private miss(sent: Float64Array, receiveStep: number, row: number): void {
    this.missed.add(row);
    for (let i = 1; i < SOURCES; i++) {
      const step = sent[i] - this.sent[i];
      const other = this.others[i - 1];
      if (Math.abs(wrapped(step)) >= SAME_RAD) other.changes++;
      if (isZero(receiveStep - step)) other.hits++;
    }
  }

  /** A steady drift against RF spoiling moves the field of view; but by the spoiling's own increment, it is a pulse ahead. */
  private shiftsView(step: number, drift: number): boolean {
    const increment = step - this.step;
    return isZero(drift - this.drift) && !isZero(increment) && !isZero(drift - increment);
  }
}

export class PhaseWatch {
  /** The phase of each source. */
  private readonly sent = new Float64Array(SOURCES).fill(NaN);
  /** By the excitation's frequency, then by the place after it. */
  private readonly streams = new Map<number, Stream[]>();
  private streamCount = 0;
  private current: Stream[] = [];
  private frequencyHz = NaN;
  private readouts = 0;
  private nextEvent = 0;

  constructor(private readonly program: Program) {}

  /** A row's own phase moves with the 4 µs grid where there is a frequency offset; an ADC event's does not. */
  private receivedRad(row: number, ownRad: number): number {
    const events = statedAdcEvents(this.program.scan) ?? [];
    while (events[this.nextEvent]?.row < row) this.nextEvent++;
    return events[this.nextEvent]?.phaseRad ?? ownRad;
  }

  play(shot: Shot, pulses: readonly PlayedPulse[]): void {
    const { sent } = this;
    if (shot.rf) {
      const { frequencyHz } = shot.rf;
      const excitation = pulses.findLast(({ role }) => role === 'excitation');
      if (excitation) {
        for (let i = PULSES - 1; i > 0; i--) sent[i] = sent[i - 1];
        sent[0] = sent[PULSES] = excitation.phaseRad;
        if (frequencyHz !== this.frequencyHz) this.tuneTo(frequencyHz);
        this.readouts = 0;
      }
      for (const { role, phaseRad } of pulses)
        if (role === 'refocusing') sent[PULSES] = 2 * phaseRad - sent[PULSES];
    }
    if (!shot.daq) return;
    const place = this.readouts++;
    if (!acquires(shot) || place >= MOST_STREAMS) return;
    if (!this.current[place] && this.streamCount++ >= MOST_STREAMS) return;
    (this.current[place] ??= new Stream()).note(
      sent,
      this.receivedRad(shot.row, shot.daq.phaseRad),
      shot.row,
    );
  }

  private tuneTo(frequencyHz: number): void {
    this.frequencyHz = frequencyHz;
    this.current = this.streams.get(frequencyHz) ?? [];
    if (this.streams.size < MOST_STREAMS) this.streams.set(frequencyHz, this.current);
  }

  report(findings: RuleFindings, encoding?: Encoding): void {
    if (encoding?.stacks.every(({ shiftMm, receiverFollows }) => receiverFollows && norm(shiftMm) > 0))
      return;
    const straying = [...this.streams.values()].flat().filter((stream) => stream.strays());
    findings.addRows(RowTally.joined(straying.map(({ missed }) => missed)), () => ({
      rule: 'phase-mismatch',
      severity: 'warning',
      message:
        "the transmit phase cycles, but the receive phase follows neither it nor an earlier pulse's, so the image will ghost or shift",
      remedy: this.program.scan.adcEvents
        ? "give the block's ADC event the phase offset of the RF event whose echo it reads"
        : 'set the receive phase (column 13) to the transmit phase (column 12) of the pulse whose echo the row reads',
    }));
  }
}
