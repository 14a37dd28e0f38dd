import type { Matrix3, Vector3 } from '../math/vector.js';
import type { Core } from './createseq.js';

export interface Transmit {
  /** The factors on rho and on theta. */
  amplitude: number;
  thetaAmplitude: number;
  phaseRad: number;
  frequencyHz: number;
}

/** The arguments of `loaddab()`, and the receiver's phase and frequency. */
export interface Receive {
  slice: number;
  echo: number;
  view: number;
  mode: 'off' | 'store' | 'add';
  phaseRad: number;
  frequencyHz: number;
}

/** Where a row lies in pge2's segments. All numbers count from 1. */
export interface SegmentPlace {
  segment: number;
  instance: number;
  /** Its block in the file. */
  block: number;
  /** Whether it is its instance's first row, and its last. */
  opens: boolean;
  closes: boolean;
}

/** One row as played: one call of `startseq()`. */
export interface Shot {
  /** From 1. */
  row: number;
  /** After any wait for a trigger. */
  startUs: number;
  /** With `textra` and any gap around a segment. */
  durationUs: number;
  /** The wait for a heartbeat that came before `startUs`. */
  triggerWaitUs: number;
  triggerOut: boolean;
  textraUs: number;
  /** Absent for a delay row. */
  core?: Core;
  /** From 1. */
  waveform: number;
  /** The factors on gx, gy and gz, which apply before the rotation. */
  amplitudes: Vector3;
  rotation: Matrix3;
  rf?: Transmit;
  daq?: Receive;
  /** Under pge2. */
  place?: SegmentPlace;
}
