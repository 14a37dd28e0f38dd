import { RASTER_US } from '../../scan/constants.js';
import { demandFields, demandFits } from '../arguments.js';
import { joinWaves, type Waves } from '../waves.js';
import type { CartesianReadoutDesign } from './cartesian-readout.js';
import { centreIndex, demandEncoding, encodeCyclesPerMm, lineOf, moveBy } from './encoding.js';
import { demandLimits, type DesignLimits } from './limits.js';
import { leastSamples, lobe, lobeOfArea, rampSamples } from './lobe.js';

/**
 * A single-shot echo-planar train, with no net area on any axis. Lines run from −ky to +ky, the first toward +kx.
 * The blips play under the ramps, which are slowed to keep the echo spacing out of the limits' forbidden bands.
 */
export function makeEpiReadout(
  design: CartesianReadoutDesign,
  limits: DesignLimits,
): Waves & { echoSpacingUs: number } {
  demandFields('an EPI readout', design, ['fovMm', 'matrix', 'dwellUs']);
  demandLimits(limits);
  demandEncoding(design, 3);
  const { mtPerM, cyclesPerMmPerSample, samples } = lineOf(design, design.dwellUs ?? RASTER_US, limits);
  const lines = design.matrix[1];
  const blipCyclesPerMm = 1 / design.fovMm[1];
  const blipHalf = Math.ceil(leastSamples(blipCyclesPerMm, limits) / 2);
  const forbidden = (us: number): boolean =>
    limits.forbiddenEchoSpacingUs?.some(([from, to]) => us >= from && us <= to) ?? false;
  let ramp = Math.max(rampSamples(mtPerM, limits), blipHalf);
  for (; forbidden((samples + 2 * ramp) * RASTER_US); ramp++) demandFits('the echo train', ramp);
  const spacing = samples + 2 * ramp;
  demandFits('the echo train', lines * spacing);

  const gxMtPerM = new Float64Array(lines * spacing);
  const gyMtPerM = new Float64Array(lines * spacing);
  const blip = lobeOfArea(blipCyclesPerMm, limits, 2 * blipHalf);
  for (let line = 0; line < lines; line++) {
    gxMtPerM.set(lobe(line % 2 === 0 ? mtPerM : -mtPerM, ramp, samples), line * spacing);
    if (line > 0) gyMtPerM.set(blip, line * spacing - blipHalf);
  }
  // Lines in both directions sample the same kx, so the echo comes at mirrored times in them.
  const toEcho = centreIndex(samples) + 0.5;
  const centreLine = centreIndex(lines);
  const centre = centreLine * spacing + ramp + (centreLine % 2 === 0 ? toEcho : samples - toEcho);
  const startX = -cyclesPerMmPerSample * (ramp / 2 + toEcho);
  const endX = startX + (lines % 2) * cyclesPerMmPerSample * (ramp + samples);
  const kz = encodeCyclesPerMm(design, 2);
  const waves = joinWaves(
    moveBy([startX, -centreLine * blipCyclesPerMm, kz], limits),
    { gxMtPerM, gyMtPerM, centreUs: centre * RASTER_US },
    moveBy([-endX, (centreLine + 1 - lines) * blipCyclesPerMm, -kz], limits),
  );
  return { ...waves, echoSpacingUs: spacing * RASTER_US };
}
