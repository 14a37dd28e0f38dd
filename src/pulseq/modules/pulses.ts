import { wrapped } from '../../math/scalars.js';
import { PULSE_USES, type StatedPulse } from '../../scan/model.js';
import { resample } from '../polyline.js';
import { NS_PER_US, RASTER_NS, type RfShape } from '../sequence.js';
import type { RfBlock, Span } from '../span.js';

export const RAD_PER_HZ_NS = 2e-9 * Math.PI;

/** A frequency offset that is played in steps of 4 µs tips its slice less, by this factor. */
export function steppedGain(frequencyHz: number): number {
  const halfStepRad = (RAD_PER_HZ_NS / 2) * Math.abs(frequencyHz) * RASTER_NS;
  return halfStepRad > 0 && halfStepRad < 1 ? Math.sin(halfStepRad) / halfStepRad : 1;
}

/** A pulse of a module, relative to the one whose amplitude, phase and frequency the row sets. */
export interface HeldPulse {
  shape: Pick<RfShape, 'id' | 're' | 'im' | 'startNs' | 'endNs'>;
  originNs: number;
  gain: number;
  stated?: StatedPulse;
  /** At the start of the waveform, in Pulseq's sense. */
  phaseRad: number;
  frequencyHz: number;
}

/** The strongest pulse, which the row's columns describe. */
export const leadOf = ({ pulses }: Span): RfBlock =>
  pulses.reduce((a, b) => (Math.abs(b.rf.amplitudeHz) > Math.abs(a.rf.amplitudeHz) ? b : a));

/** A pulse's phase at a time of the sequence, in Pulseq's sense. */
const phaseAt = ({ rf, startNs }: RfBlock, timeNs: number): number =>
  rf.phaseRad + RAD_PER_HZ_NS * rf.frequencyHz * (timeNs - startNs - rf.shape.delayNs);

/** The transmit phase that is right at the pulse's centre, for a row that plays `frequencyHz` from `windowNs` on. */
export function transmitPhaseRad(lead: RfBlock, frequencyHz: number, windowNs: number): number {
  const centreNs = lead.startNs + lead.rf.centreNs;
  return RAD_PER_HZ_NS * frequencyHz * (centreNs - windowNs) - phaseAt(lead, centreNs);
}

function statedPulse({ rf, startNs }: RfBlock, span: Span): StatedPulse | undefined {
  if (!rf.stated) return undefined;
  const [fromUs, toUs, centreUs] = [rf.shape.startNs, rf.shape.endNs, rf.centreNs].map(
    (ns) => (startNs + ns - span.startNs) / NS_PER_US,
  );
  const use = PULSE_USES.find((name) => name[0] === rf.use);
  return { fromUs, toUs, centreUs, ...(use && { use }) };
}

export function heldPulses(span: Span): HeldPulse[] {
  if (span.pulses.length === 0) return [];
  const lead = leadOf(span);
  // Rounded, so that rows which differ only in the file's last digit share a waveform.
  const rounded = (value: number, digits: number): number => Number(value.toFixed(digits));
  return span.pulses.map((block) => ({
    shape: block.rf.shape,
    originNs: block.startNs - span.startNs,
    stated: statedPulse(block, span),
    gain: lead.rf.amplitudeHz === 0 ? 1 : rounded(block.rf.amplitudeHz / lead.rf.amplitudeHz, 5),
    phaseRad: rounded(wrapped(phaseAt(block, span.startNs) - phaseAt(lead, span.startNs)), 3),
    frequencyHz: rounded(block.rf.frequencyHz - lead.rf.frequencyHz, 2),
  }));
}

/** Our B1, which is the conjugate of Pulseq's, for each 4 µs. Each pulse keeps its area. */
export function samplePulses(
  pulses: HeldPulse[],
  samples: number,
  amplitude: number,
): { magnitudes: Float64Array; phasesDeg: Float64Array } {
  const [re, im] = [new Float64Array(samples), new Float64Array(samples)];
  for (const { shape, originNs, gain, phaseRad, frequencyHz } of pulses) {
    const stretch = { fromNs: shape.startNs, toNs: shape.endNs };
    const [{ first, means: a }, { means: b }] = [shape.re, shape.im].map((part) =>
      resample(part, stretch, originNs, samples),
    );
    for (let i = 0; i < a.length; i++) {
      const angle = phaseRad + RAD_PER_HZ_NS * frequencyHz * (first + i + 0.5) * RASTER_NS;
      re[first + i] += gain * (a[i] * Math.cos(angle) - b[i] * Math.sin(angle));
      im[first + i] -= gain * (a[i] * Math.sin(angle) + b[i] * Math.cos(angle));
    }
  }
  return {
    magnitudes: re.map((x, i) => amplitude * Math.hypot(x, im[i])),
    // A negative lobe is at +180° throughout, whatever the sign of the rounding error.
    phasesDeg: re.map(
      (x, i) => (Math.atan2(Math.abs(im[i]) <= 1e-9 * Math.abs(x) ? 0 : im[i], x) * 180) / Math.PI,
    ),
  };
}
