import { nearestEven } from '../../design/rounding.js';
import { COLUMN } from '../../scan/columns.js';
import { FULL_SCALE } from '../../scan/constants.js';
import type { Use } from '../modules/library.js';
import { leadOf, transmitPhaseRad } from '../modules/pulses.js';
import { phaseUnits, type Span } from '../span.js';
import type { TemplateSlot } from './modules.js';

const amplitudeUnits = (factor: number): number => nearestEven(factor * FULL_SCALE);
const evenPhase = (radians: number): number => nearestEven(phaseUnits(radians));

/** The columns that say what a row plays. */
export function writeRow(
  row: Int32Array,
  span: Span,
  use: Use,
  { module, waveform, shares }: TemplateSlot,
): void {
  row[COLUMN.module] = module;
  row[COLUMN.waveform] = waveform;
  use.amplitudes.forEach(
    (amplitude, axis) => (row[COLUMN.gx + axis] = amplitudeUnits(amplitude * shares[axis])),
  );
  row[COLUMN.rotation] = evenPhase(use.angleRad + Math.atan2(use.rotation[3], use.rotation[0]));
  if (span.kind === 'rf') {
    const lead = leadOf(span);
    row[COLUMN.rho] = amplitudeUnits(use.rfAmplitude);
    row[COLUMN.theta] = FULL_SCALE;
    row[COLUMN.frequency] = Math.round(lead.rf.frequencyHz);
    row[COLUMN.transmitPhase] = evenPhase(transmitPhaseRad(lead, row[COLUMN.frequency], span.startNs));
  } else if (span.kind === 'daq') {
    row[COLUMN.receivePhase] = evenPhase(-span.readouts[0].adc.phaseRad);
  }
}
