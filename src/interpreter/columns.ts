// What a row's columns mean, in any interpreter.
import { IDENTITY, type Matrix3, type Vector3 } from '../math/vector.js';
import { COLUMN } from '../scan/columns.js';
import { FULL_SCALE } from '../scan/constants.js';
import type { Loop } from '../scan/model.js';
import type { Program } from './program.js';
import type { Receive, Transmit } from './shot.js';
import { up4 } from './timing.js';

const RADIANS_PER_UNIT = Math.PI / FULL_SCALE;
const ADD_TO_SLOT = 2;
const US_PER_MINUTE = 60e6;

export function rotationAt({ values, columns }: Loop, at: number): Matrix3 {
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

export const amplitudesAt = ({ values }: Loop, at: number): Vector3 => [
  values[at + COLUMN.gx] / FULL_SCALE,
  values[at + COLUMN.gy] / FULL_SCALE,
  values[at + COLUMN.gz] / FULL_SCALE,
];

export function transmitAt({ values }: Loop, at: number): Transmit {
  return {
    amplitude: values[at + COLUMN.rho] / FULL_SCALE,
    thetaAmplitude: values[at + COLUMN.theta] / FULL_SCALE,
    phaseRad: values[at + COLUMN.transmitPhase] * RADIANS_PER_UNIT,
    frequencyHz: values[at + COLUMN.frequency],
  };
}

export function receiveAt({ scan, traits }: Program, at: number): Receive {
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
export function nextBeatUs(clockUs: number, heartRateBpm: number): number {
  const periodUs = up4(US_PER_MINUTE / heartRateBpm);
  return Math.ceil(clockUs / periodUs) * periodUs;
}
