import type { Scan } from '../scan/model.js';
import type { Core } from './createseq.js';
import type { InterpreterEvent, RawLayout } from './event-types.js';
import type { ResolvedSettings } from './settings.js';
import type { Shot } from './shot.js';
import type { VersionTraits } from './versions.js';

/** What TOPPE's interpreters and pge2 each do in their own way. All that follows takes their shots. */
export interface Interpreter {
  name: 'toppe' | 'pge2';
  /** Plays one row (from 1), with the previous one ending at `clockUs`. Nothing else carries over between rows. */
  startseq(program: Program, row: number, clockUs: number): Shot;
  /** What it builds before the scan starts, and what it does as it plays the shots. */
  events(program: Program, shots: Iterable<Shot>): Iterable<InterpreterEvent>;
}

/** A scan, loaded and ready to play. */
export interface Program {
  scan: Scan;
  interpreter: Interpreter;
  settings: ResolvedSettings;
  traits: VersionTraits;
  /** One for each line of modules.txt. */
  cores: Core[];
  layout: RawLayout;
  /** What the scanner takes RF full scale to be, up to version 3. Absent without an RF module. */
  b1ReferenceGauss?: number;
  /** Version 6: 1 for each row that the gap between segments follows. */
  segmentEnds?: Uint8Array;
}

/** The size of the raw data that the cores fill. */
export function rawLayoutOf({ loop }: Scan, cores: Core[]): RawLayout {
  const { maxSlice, maxEcho, maxView } = loop;
  return {
    frameSize: cores.reduce(
      (most, core) => (core.kind === 'daq' ? Math.max(most, core.windowSamples) : most),
      0,
    ),
    slices: maxSlice + 1,
    echoes: maxEcho + 1,
    views: maxView + (maxView % 2),
  };
}
