// A scan as the spins and the receiver meet it, whatever rows or blocks it is made of.
import { place, type PlacedRow } from '../checks/played.js';
import { playsModule, waveformOf, type ModuleShot } from '../interpreter/fields.js';
import type { Program } from '../interpreter/predownload.js';
import { shots, waitsForTrigger, type Shot } from '../interpreter/startseq.js';
import { windowFinder, type SampleWindow } from '../interpreter/windows.js';
import { remembered } from '../math/memo.js';
import type { Vector3 } from '../math/vector.js';
import { pathOf } from '../physics/moments.js';
import type { SampleRange } from '../physics/pulses.js';
import { rfEventsOf } from '../physics/rf-events.js';
import { RASTER_US } from '../scan/constants.js';
import { tracker, type TrackedRow } from '../trajectory/tracker.js';

interface EventTimes {
  row: number;
  /** When it starts, and the samples of its row's waveforms that it spans, on the scan's clock. */
  startUs: number;
  fromUs: number;
  toUs: number;
}

export interface PulseEvent extends EventTimes {
  type: 'pulse';
  shot: ModuleShot;
  /** One object for each RF event of each waveform. */
  range: SampleRange;
  flipDeg?: number;
}

export interface ReadoutEvent extends EventTimes {
  type: 'readout';
  window: SampleWindow;
  /** At its middle, in cycles/mm. Absent where nothing has been excited. */
  k?: Vector3;
}

export type PlayedEvent = PulseEvent | ReadoutEvent;

export interface PlayedTrigger {
  row: number;
  atUs: number;
}

/** A pulse below this many gauss stands for none, as pge2's users write it. */
const NO_PULSE_GAUSS = 1e-9;

/** Gives the pulses and readouts of a row. Call the result with the rows in order. */
function eventFinder(program: Program): (shot: Shot, tracked?: TrackedRow) => PlayedEvent[] {
  const { asWritten = false } = program.scan;
  const windowsOf = windowFinder(program, asWritten);
  const ranges = new Map<number, SampleRange[]>();
  return (shot, tracked) => {
    if (!playsModule(shot)) return [];
    const { row, core, rf } = shot;
    const originUs = shot.startUs + core.gradientStartUs;
    if (rf) {
      if (Math.abs(rf.amplitude) * core.b1MaxGauss < NO_PULSE_GAUSS) return [];
      const key = shot.waveform * program.cores.length + core.module;
      return remembered(ranges, key, () => rfEventsOf(core, waveformOf(shot))).map((range) => {
        const [fromUs, toUs] = [originUs + range.first * RASTER_US, originUs + range.end * RASTER_US];
        const own = tracked?.pulses.find(({ shape }) => shape.first < range.end && shape.end > range.first);
        return { type: 'pulse', row, startUs: fromUs, fromUs, toUs, shot, range, flipDeg: own?.flipDeg };
      });
    }
    return windowsOf(shot)
      .filter(({ kind, samples }) => samples > 0 && (kind === 'adc') === asWritten)
      .map((window) => {
        const { firstSampleUs, dwellUs, samples } = window;
        const [opensUs, lengthUs] = [firstSampleUs - dwellUs / 2, samples * dwellUs];
        const fromUs = originUs + Math.round(opensUs / RASTER_US) * RASTER_US;
        const toUs = fromUs + Math.floor(lengthUs / RASTER_US) * RASTER_US;
        const k = tracked?.echo && pathOf(shot, tracked.echo.startK)((opensUs + lengthUs / 2) / RASTER_US);
        return { type: 'readout', row, startUs: originUs + opensUs, fromUs, toUs, window, k };
      });
  };
}

/** Plays a scan lazily, and keeps only the rows whose gradients have not been compared yet. */
export class Playback {
  /** The pulses and readouts that are still to come, `event` among them. */
  readonly left = { pulse: 0, readout: 0 };
  readonly triggers = { input: [] as PlayedTrigger[], output: [] as PlayedTrigger[] };
  /** Of the pulses so far. */
  readonly pulses = { startsUs: [] as number[], rows: [] as number[] };
  rows: PlacedRow[] = [];
  clockUs = 0;
  /** The next one. At the end there is none, and all rows have been read. */
  event?: PlayedEvent;
  private readonly queue: PlayedEvent[] = [];
  private readonly shots: Iterator<Shot>;
  private readonly eventsOf: ReturnType<typeof eventFinder>;
  private readonly track: ReturnType<typeof tracker>;

  constructor(readonly program: Program) {
    const counted = eventFinder(program);
    for (const shot of shots(program)) for (const { type } of counted(shot)) this.left[type]++;
    [this.shots, this.eventsOf, this.track] = [shots(program), eventFinder(program), tracker(program)];
    this.advance();
  }

  advance(): void {
    if (this.event) this.left[this.event.type]--;
    while (!(this.queue[0]?.toUs <= this.clockUs)) {
      const { done, value } = this.shots.next();
      if (done) break;
      this.read(value);
    }
    this.event = this.queue.shift();
    if (this.event?.type !== 'pulse') return;
    this.pulses.startsUs.push(this.event.startUs);
    this.pulses.rows.push(this.event.row);
  }

  forgetBefore(us: number): void {
    if (this.rows[0]?.endUs <= us) this.rows = this.rows.filter(({ endUs }) => endUs > us);
  }

  private read(shot: Shot): void {
    const { row, startUs, durationUs, core } = shot;
    const { input, output } = this.triggers;
    this.clockUs = startUs + durationUs;
    if (waitsForTrigger(this.program, row) && input.at(-1)?.atUs !== startUs)
      input.push({ row, atUs: startUs });
    if (shot.triggerOut && core?.triggerUs !== undefined)
      output.push({ row, atUs: startUs + Math.min(core.triggerUs, durationUs) });
    if (playsModule(shot)) this.rows.push(place(shot));
    this.queue.push(...this.eventsOf(shot, this.track(shot)));
  }
}
