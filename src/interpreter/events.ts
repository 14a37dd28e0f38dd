import type { Scan } from '../scan/model.js';
import type { InterpreterEvent } from './event-types.js';
import { predownload } from './predownload.js';
import type { Settings } from './settings.js';
import { shots } from './startseq.js';

export type { InterpreterEvent };

/** Plays a scan as the interpreter would: a deterministic, lazy stream of events. */
export function* play(scan: Scan, settings: Settings = {}): Generator<InterpreterEvent> {
  const program = predownload(scan, settings);
  yield* program.interpreter.events(program, shots(program));
}
