// Whether the receive phase follows the transmit phase.
import { acquires, type Shot } from '../interpreter/startseq.js';
import type { PlayedPulse } from '../trajectory/coherences.js';
import { RowTally, type Findings } from './findings.js';

/** The receiver may follow any of this many pulses, the latest first; or, last, the phase of a spin echo. */
const PULSES = 8;
const SOURCES = PULSES + 1;
const SAME_RAD = 0.01;
/** Restarts and dummy shots break step now and then; a receiver that does not follow breaks it more often than this. */
const MOST_MISSED = 0.25;
const MOST_STREAMS = 1024;

/** An angle, within ±π. */
const wrapped = (rad: number): number => rad - 2 * Math.PI * Math.round(rad / (2 * Math.PI));
const isZero = (rad: number): boolean => Math.abs(wrapped(rad)) < SAME_RAD;

/** One phase that the receiver may be following. Only changes count, so a constant offset does no harm. */
class Source {
  readonly missed = new RowTally();
  changes = 0;
  private sent = NaN;
  private step = NaN;
  private drift = NaN;

  constructor(private readonly latest: boolean) {}

  note(sent: number, receiveStep: number, row: number): void {
    const step = sent - this.sent;
    const drift = receiveStep - step;
    if (!Number.isNaN(drift)) {
      if (!isZero(step)) this.changes++;
      if (!isZero(drift) && !(this.latest && this.shiftsView(step, drift))) this.missed.add(row);
    }
    this.sent = sent;
    this.step = step;
    this.drift = drift;
  }

  /** A steady drift against RF spoiling moves the field of view; but by the spoiling's own increment, it is a pulse ahead. */
  private shiftsView(step: number, drift: number): boolean {
    const increment = step - this.step;
    return isZero(drift - this.drift) && !isZero(increment) && !isZero(drift - increment);
  }
}

/** The acquisitions that are compared with each other: one echo of one slice. */
class Stream {
  readonly sources = Array.from({ length: SOURCES }, (_, i) => new Source(i === 0));
  steps = -1;
  received = NaN;

  /** Whether the latest pulse's phase cycles, and the receiver follows no source that does. */
  strays(): boolean {
    const cycles = ({ changes }: Source): boolean => changes > Math.max(MOST_MISSED * this.steps, 1);
    const fits = (source: Source): boolean =>
      cycles(source) && source.missed.count <= MOST_MISSED * source.changes;
    return cycles(this.sources[0]) && !this.sources.some(fits);
  }
}

export class PhaseWatch {
  /** The phase of each source. */
  private readonly sent = new Float64Array(SOURCES).fill(NaN);
  /** By the excitation's frequency, then by the place after it. */
  private readonly streams = new Map<number, Stream[]>();
  private streamCount = 0;
  private current: Stream[] = [];
  private readouts = 0;

  play(shot: Shot, pulses: readonly PlayedPulse[]): void {
    const { sent } = this;
    if (shot.rf) {
      const { phaseRad, frequencyHz } = shot.rf;
      if (pulses.some(({ role }) => role === 'excitation')) {
        for (let i = PULSES - 1; i > 0; i--) sent[i] = sent[i - 1];
        sent[0] = sent[PULSES] = phaseRad;
        this.current = this.streams.get(frequencyHz) ?? [];
        if (this.streams.size < MOST_STREAMS) this.streams.set(frequencyHz, this.current);
        this.readouts = 0;
      }
      for (const { role } of pulses) if (role === 'refocusing') sent[PULSES] = 2 * phaseRad - sent[PULSES];
    }
    if (!shot.daq) return;
    const place = this.readouts++;
    if (!acquires(shot) || place >= MOST_STREAMS) return;
    if (!this.current[place] && this.streamCount++ >= MOST_STREAMS) return;
    const stream = (this.current[place] ??= new Stream());
    const receiveStep = shot.daq.phaseRad - stream.received;
    for (let i = 0; i < SOURCES; i++) stream.sources[i].note(sent[i], receiveStep, shot.row);
    stream.received = shot.daq.phaseRad;
    stream.steps++;
  }

  report(findings: Findings): void {
    const straying = [...this.streams.values()].flat().filter((stream) => stream.strays());
    findings.addRows(RowTally.joined(straying.map(({ sources }) => sources[0].missed)), () => ({
      rule: 'phase-mismatch',
      severity: 'warning',
      message:
        "the transmit phase cycles, but the receive phase follows neither it nor an earlier pulse's, so the image will ghost or shift",
      remedy:
        'set the receive phase (column 13) to the transmit phase (column 12) of the pulse whose echo the row reads',
    }));
  }
}
