import type { Matrix3, Vector3 } from '../math/vector.js';
import type { Receive, Transmit } from './shot.js';
import type { ModuleKind } from './timing.js';

/** The size of the raw data. */
export interface RawLayout {
  /** Complex samples in a view. */
  frameSize: number;
  slices: number;
  echoes: number;
  /** Not counting the baseline slot, view 0. */
  views: number;
}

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

type ToppeEvent =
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
  | (LastingEvent<'startseq'> & { module: number; waveform: number; textraUs: number });

type Pge2Event =
  | { type: 'base-block'; timeUs: 0; id: number; durationUs: number; events: string[] }
  | { type: 'segment'; timeUs: 0; segment: number; trid?: number; baseIds: number[] }
  | (LastingEvent<'instance'> & { segment: number; instance: number; rotation: Matrix3 })
  | (LastingEvent<'block'> & { block: number; baseId: number })
  | (LastingEvent<'delay'> & { block: number; variable: boolean })
  | (LastingEvent<'adc'> & { samples: number; dwellUs: number } & Pick<Receive, 'phaseRad' | 'frequencyHz'>)
  | LastingEvent<'ringdown'>;

/** What the interpreter does, as plain values in time order. */
export type InterpreterEvent =
  | ({ type: 'predownload'; timeUs: 0; version: number; rows: number } & RawLayout)
  | ToppeEvent
  | Pge2Event
  | LastingEvent<'trigger-wait'>
  | (LastingEvent<'gradient'> & { amplitudes: Vector3; rotation: Matrix3 })
  | (LastingEvent<'rf'> & Transmit)
  | (LastingEvent<'daq'> & { samples: number } & Pick<Receive, 'mode' | 'phaseRad' | 'frequencyHz'>)
  | RowEvent<'trigger-out'>;
