import type { ModuleKind } from '../interpreter/timing.js';
import { COLUMN, COLUMN_COUNT } from '../scan/columns.js';
import { FULL_SCALE } from '../scan/constants.js';
import { V2B_MOST } from '../scan/limits.js';
import { demandFields, demandNumber, demandWhole } from './arguments.js';
import type { ModuleDesign } from './module.js';
import { angleUnits, nearestEven } from './rounding.js';

/** One playing of a module. Nothing carries over from the row before. */
export interface Row {
  module: ModuleDesign;
  /** From 1. Default: 1. */
  waveform?: number;
  /** Factors from −1 to 1, applied before the rotation. Default: 1. */
  gxScale?: number;
  gyScale?: number;
  gzScale?: number;
  /** Turns the gradients about z, from x toward y. */
  rotationDeg?: number;
  /** RF: the transmit phase at the pulse's centre. DAQ: the receive phase. */
  phaseDeg?: number;
  /** A wait at the end, rounded to 4 µs. */
  delayUs?: number;
  /** In a repetition: the time to this row's centre from the centre of the first RF row. */
  atUs?: number;

  /** RF: factors from −1 to 1 on B1 and on its phase waveform. Default: 1. */
  b1Scale?: number;
  b1PhaseScale?: number;
  /** RF: the transmit frequency offset, rounded to 1 Hz. */
  frequencyHz?: number;

  /** DAQ: false for a dummy shot, whose slot is ignored. Default: true. */
  acquire?: boolean;
  /** DAQ: the slot in the Pfile. Slices and views count from 1, and echoes from 0. Default: the first. */
  slice?: number;
  echo?: number;
  view?: number;
}

const SHARED = ['module', 'waveform', 'gxScale', 'gyScale', 'gzScale', 'rotationDeg', 'delayUs', 'atUs'];
const FIELDS: Record<ModuleKind, string[]> = {
  gradient: SHARED,
  rf: [...SHARED, 'phaseDeg', 'b1Scale', 'b1PhaseScale', 'frequencyHz'],
  daq: [...SHARED, 'phaseDeg', 'acquire', 'slice', 'echo', 'view'],
};
const SCALES = [
  ['b1Scale', COLUMN.rho],
  ['b1PhaseScale', COLUMN.theta],
  ['gxScale', COLUMN.gx],
  ['gyScale', COLUMN.gy],
  ['gzScale', COLUMN.gz],
] as const;
/** Each slot's first and last value. The Pfile counts views in 16 bits. */
const SLOTS = [
  ['slice', 1, 2048],
  ['echo', 0, 15],
  ['view', 1, 32_766],
] as const;

/** A row's centre, from its first sample. */
export const centreUsOf = ({ module, waveform = 1 }: Row): number => module.waveforms[waveform - 1].centreUs;

/** A row's columns, but for `textra`. `place` names the row in errors. */
export function encodeRow(row: Row, moduleNumber: number, place: string): Int32Array {
  const { module, waveform = 1, rotationDeg = 0, phaseDeg = 0, frequencyHz = 0, delayUs = 0 } = row;
  const of = (field: string): string => `${field} of ${place}`;
  demandFields(place, row, FIELDS[module.kind]);
  demandWhole(of('waveform'), waveform, 1, module.waveforms.length);
  demandNumber(of('rotationDeg'), rotationDeg);
  demandNumber(of('phaseDeg'), phaseDeg);
  demandNumber(of('frequencyHz'), frequencyHz, Math.abs(frequencyHz) <= V2B_MOST.integer, 'an offset in Hz');
  demandNumber(of('delayUs'), delayUs, delayUs >= 0, 'a time of 0 or more');

  const values = new Int32Array(COLUMN_COUNT[2]);
  values[COLUMN.module] = moduleNumber;
  values[COLUMN.waveform] = waveform;
  values[COLUMN.rotation] = angleUnits(rotationDeg);
  for (const [field, column] of SCALES) {
    const scale = row[field] ?? 1;
    demandNumber(of(field), scale, Math.abs(scale) <= 1 + 1e-9, 'a factor from −1 to 1');
    values[column] = nearestEven(scale * FULL_SCALE);
  }
  const acquires = module.kind === 'daq' && Boolean(row.acquire ?? true);
  values[COLUMN.acquire] = Number(acquires);
  for (const [field, first, last] of SLOTS) {
    const slot = acquires ? (row[field] ?? first) : first;
    demandWhole(of(field), slot, first, last);
    values[COLUMN[field]] = slot;
  }
  if (module.kind === 'daq') values[COLUMN.receivePhase] = angleUnits(phaseDeg);
  if (module.kind === 'rf') {
    values[COLUMN.frequency] = Math.round(frequencyHz);
    // The offset's phase runs from the start of the module. Left in, it would differ from slice to slice.
    const offsetDeg = 360 * values[COLUMN.frequency] * centreUsOf(row) * 1e-6;
    values[COLUMN.transmitPhase] = angleUnits(phaseDeg + offsetDeg);
  }
  return values;
}
