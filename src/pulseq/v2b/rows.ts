import { COLUMN } from '../../scan/columns.js';
import { FULL_SCALE } from '../../scan/constants.js';
import type { Use } from '../modules/library.js';
import { leadOf, transmitPhaseRad } from '../modules/pulses.js';
import { angleUnits, even } from '../modules/quantise.js';
import { wrapped, type Span } from '../span.js';
import type { Place } from './modules.js';

const amplitudeUnits = (factor: number): number => even(factor * FULL_SCALE);
const phaseUnits = (radians: number): number => even(angleUnits(wrapped(radians)));

/** The columns that say what a row plays. */
export function writeRow(row: Int32Array, span: Span, use: Use, { module, waveform, shares }: Place): void {
  row[COLUMN.module] = module;
  row[COLUMN.waveform] = waveform;
  use.amplitudes.forEach(
    (amplitude, axis) => (row[COLUMN.gx + axis] = amplitudeUnits(amplitude * shares[axis])),
  );
  row[COLUMN.rotation] = phaseUnits(use.angleRad + Math.atan2(use.rotation[3], use.rotation[0]));
  if (span.kind === 'rf') {
    const lead = leadOf(span);
    row[COLUMN.rho] = amplitudeUnits(use.rfAmplitude);
    row[COLUMN.theta] = FULL_SCALE;
    row[COLUMN.frequency] = Math.round(lead.rf.frequencyHz);
    row[COLUMN.transmitPhase] = phaseUnits(transmitPhaseRad(lead, row[COLUMN.frequency], span.startNs));
  } else if (span.kind === 'daq') {
    row[COLUMN.receivePhase] = phaseUnits(-span.readouts[0].adc.phaseRad);
  }
}
