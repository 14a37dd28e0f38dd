import { IDENTITY, type Matrix3, type Vector3 } from '../math/vector.js';
import { COLUMN, fileNamesOf, lineOfRow } from '../scan/columns.js';
import { FULL_SCALE } from '../scan/constants.js';
import { inputError, type InputError } from '../scan/diagnostic.js';
import type { Loop } from '../scan/model.js';
import type { Core } from './createseq.js';
import type { Program } from './predownload.js';
import { up4 } from './timing.js';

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

/** One row as played: one call of `startseq()`. */
export interface Shot {
  /** From 1. */
  row: number;
  /** After any wait for a trigger. */
  startUs: number;
  /** With `textra` and any gap after a segment. */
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
}

const RADIANS_PER_UNIT = Math.PI / FULL_SCALE;
const ADD_TO_SLOT = 2;
const US_PER_MINUTE = 60e6;

function rotationAt({ values, columns }: Loop, at: number): Matrix3 {
  if (columns > COLUMN.matrix) {
    const r = (i: number): number => values[at + COLUMN.matrix + i] / FULL_SCALE;
    return [r(0), r(1), r(2), r(3), r(4), r(5), r(6), r(7), r(8)];
  }
  const angle = values[at + COLUMN.rotation] * RADIANS_PER_UNIT;
  if (angle === 0) return IDENTITY;
  const cos = Math.cos(angle);
  const sin = Math.sin(angle);
  return [cos, -sin, 0, sin, cos, 0, 0, 0, 1];
}

function transmitAt({ values }: Loop, at: number): Transmit {
  return {
    amplitude: values[at + COLUMN.rho] / FULL_SCALE,
    thetaAmplitude: values[at + COLUMN.theta] / FULL_SCALE,
    phaseRad: values[at + COLUMN.transmitPhase] * RADIANS_PER_UNIT,
    frequencyHz: values[at + COLUMN.frequency],
  };
}

function receiveAt({ scan, traits }: Program, at: number): Receive {
  const { values } = scan.loop;
  const acquire = values[at + COLUMN.acquire];
  const stores = traits.accumulates && acquire === ADD_TO_SLOT ? 'add' : 'store';
  return {
    slice: values[at + COLUMN.slice],
    echo: values[at + COLUMN.echo],
    view: values[at + COLUMN.view],
    mode: acquire === 0 ? 'off' : stores,
    phaseRad: values[at + COLUMN.receivePhase] * RADIANS_PER_UNIT,
    frequencyHz: traits.receiveFrequency ? values[at + COLUMN.frequency] : 0,
  };
}

/** The first heartbeat at or after a time. The heart beats at time 0. */
function nextBeatUs(clockUs: number, heartRateBpm: number): number {
  const periodUs = up4(US_PER_MINUTE / heartRateBpm);
  return Math.ceil(clockUs / periodUs) * periodUs;
}

function noSuch({ scan }: Program, row: number, what: string, index: number, count: number): InputError {
  return inputError(`${what}-index`, `row ${row} names ${what} ${index}, which does not exist`, {
    remedy: `use a ${what} from 1 to ${count}`,
    file: fileNamesOf(scan).loop,
    line: lineOfRow(scan.loop, row),
  });
}

/** Plays one row (from 1), with the previous one ending at `clockUs`. Nothing else carries over between rows. */
export function startseq(program: Program, row: number, clockUs: number): Shot {
  const { scan, cores, traits, settings, segmentEnds } = program;
  const { loop } = scan;
  const { values, columns } = loop;
  const at = (row - 1) * columns;

  const module = values[at + COLUMN.module];
  const core: Core | undefined = cores[module - 1];
  if (!core && !(module === 0 && traits.segmented))
    throw noSuch(program, row, 'module', module, cores.length);
  const waveform = core && columns > COLUMN.waveform ? values[at + COLUMN.waveform] : 1;
  if (core && !core.mod.waveforms[waveform - 1]) {
    throw noSuch(program, row, 'waveform', waveform, core.mod.waveforms.length);
  }

  const triggered = columns > COLUMN.triggerIn && values[at + COLUMN.triggerIn] !== 0;
  const startUs = triggered ? nextBeatUs(clockUs, settings.heartRateBpm) : clockUs;
  const textraUs = Math.max(values[at + COLUMN.textra], 0);
  const gapUs = segmentEnds?.[row - 1] ? traits.segmentGapUs : 0;
  return {
    row,
    startUs,
    durationUs: (core ? core.rowUs(textraUs) : textraUs) + gapUs,
    triggerWaitUs: startUs - clockUs,
    triggerOut: columns > COLUMN.triggerOut && values[at + COLUMN.triggerOut] !== 0,
    textraUs,
    core,
    waveform,
    amplitudes: [
      values[at + COLUMN.gx] / FULL_SCALE,
      values[at + COLUMN.gy] / FULL_SCALE,
      values[at + COLUMN.gz] / FULL_SCALE,
    ],
    rotation: rotationAt(loop, at),
    rf: core?.kind === 'rf' ? transmitAt(loop, at) : undefined,
    daq: core?.kind === 'daq' ? receiveAt(program, at) : undefined,
  };
}

/** Whether a row's samples are kept. */
export function acquires(shot: Shot): shot is Shot & { core: Core; daq: Receive } {
  return shot.daq !== undefined && shot.daq.mode !== 'off';
}

/** The scan, row by row, lazily. */
export function* shots(program: Program): Generator<Shot> {
  let clockUs = 0;
  for (let row = 1; row <= program.scan.loop.rows; row++) {
    const shot = startseq(program, row, clockUs);
    clockUs = shot.startUs + shot.durationUs;
    yield shot;
  }
}

/** The clock before each row and, last, the scan's duration: `startseq(program, row, clocks[row - 1])` plays any row. */
export function rowClocksUs(program: Program): Float64Array {
  const clocks = new Float64Array(program.scan.loop.rows + 1);
  for (const shot of shots(program)) clocks[shot.row] = shot.startUs + shot.durationUs;
  return clocks;
}
