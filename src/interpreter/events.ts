import type { Matrix3, Vector3 } from '../math/vector.js';
import { RASTER_US } from '../scan/constants.js';
import type { Scan } from '../scan/model.js';
import type { Core } from './createseq.js';
import { predownload, type RawLayout } from './predownload.js';
import type { Settings } from './settings.js';
import { shots, type Receive, type Shot, type Transmit } from './startseq.js';
import type { ModuleKind } from './timing.js';

interface RowEvent<Type> {
  type: Type;
  /** On the sequencer's clock. */
  timeUs: number;
  /** From 1. */
  row: number;
}

interface LastingEvent<Type> extends RowEvent<Type> {
  durationUs: number;
}

/** What the interpreter does, as plain values in time order. */
export type InterpreterEvent =
  | ({ type: 'predownload'; timeUs: 0; version: number; rows: number } & RawLayout)
  | {
      type: 'createseq';
      timeUs: 0;
      module: number;
      file: string;
      kind: ModuleKind;
      samples: number;
      waveforms: number;
      minimumUs: number;
      /** Of a row without `textra`. */
      durationUs: number;
    }
  | LastingEvent<'trigger-wait'>
  | (RowEvent<'loaddab'> & Pick<Receive, 'slice' | 'echo' | 'view' | 'mode'>)
  | (LastingEvent<'startseq'> & { module: number; waveform: number; textraUs: number })
  | (LastingEvent<'gradient'> & { amplitudes: Vector3; rotation: Matrix3 })
  | (LastingEvent<'rf'> & Transmit)
  | (LastingEvent<'daq'> & { samples: number } & Pick<Receive, 'mode' | 'phaseRad' | 'frequencyHz'>)
  | RowEvent<'trigger-out'>;

function createseqEvent({ module, file, kind, mod, minimumUs, rowUs }: Core): InterpreterEvent {
  const shape = { samples: mod.samples, waveforms: mod.waveforms.length };
  return { type: 'createseq', timeUs: 0, module, file, kind, ...shape, minimumUs, durationUs: rowUs(0) };
}

function eventsOfShot(shot: Shot): InterpreterEvent[] {
  const { row, startUs, durationUs, triggerWaitUs, textraUs, core, waveform, amplitudes, rotation, rf, daq } =
    shot;
  const events: InterpreterEvent[] = [];
  if (triggerWaitUs > 0) {
    events.push({ type: 'trigger-wait', timeUs: startUs - triggerWaitUs, row, durationUs: triggerWaitUs });
  }
  if (daq) {
    const { slice, echo, view, mode } = daq;
    events.push({ type: 'loaddab', timeUs: startUs, row, slice, echo, view, mode });
  }
  events.push({
    type: 'startseq',
    timeUs: startUs,
    row,
    durationUs,
    module: core?.module ?? 0,
    waveform,
    textraUs,
  });
  if (!core) return events;

  const waves = { timeUs: startUs + core.gradientStartUs, row, durationUs: core.mod.samples * RASTER_US };
  events.push({ type: 'gradient', ...waves, amplitudes, rotation });
  const window = { timeUs: startUs + core.windowStartUs, row, durationUs: core.windowSamples * RASTER_US };
  if (rf) events.push({ type: 'rf', ...window, ...rf });
  if (daq) {
    const { mode, phaseRad, frequencyHz } = daq;
    events.push({ type: 'daq', ...window, samples: core.windowSamples, mode, phaseRad, frequencyHz });
  }
  if (shot.triggerOut && core.triggerUs !== undefined) {
    events.push({ type: 'trigger-out', timeUs: startUs + Math.min(core.triggerUs, durationUs), row });
  }
  return events.sort((a, b) => a.timeUs - b.timeUs);
}

/** Plays a scan as the interpreter would: a deterministic, lazy stream of events. */
export function* play(scan: Scan, settings: Settings = {}): Generator<InterpreterEvent> {
  const program = predownload(scan, settings);
  yield { type: 'predownload', timeUs: 0, version: scan.version, rows: scan.loop.rows, ...program.layout };
  yield* program.cores.map(createseqEvent);
  for (const shot of shots(program)) yield* eventsOfShot(shot);
}
