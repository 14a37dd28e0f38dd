import { RASTER_US } from '../../scan/constants.js';
import type { Core } from '../createseq.js';
import type { InterpreterEvent } from '../event-types.js';
import type { Program } from '../program.js';
import type { Shot } from '../shot.js';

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

export function* events(
  { scan, layout, cores }: Program,
  shots: Iterable<Shot>,
): Generator<InterpreterEvent> {
  yield { type: 'predownload', timeUs: 0, version: scan.version, rows: scan.loop.rows, ...layout };
  yield* cores.map(createseqEvent);
  for (const shot of shots) yield* eventsOfShot(shot);
}
