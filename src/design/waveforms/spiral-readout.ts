import { demandFields, demandFits, demandWhole } from '../arguments.js';
import { joinWaves, sumOf, type Waves } from '../waves.js';
import { demandEncoding, encodeCyclesPerMm, moveBy, type Encoding } from './encoding.js';
import { CYCLES_PER_MM_PER_SAMPLE, demandLimits, stepMtPerM, type DesignLimits } from './limits.js';
import { leastSamples, lobeOfArea, rampSamples } from './lobe.js';

export interface SpiralReadoutDesign extends Encoding {
  /** Default: 1. Turn each by a further 360°/interleaves, with the row's `rotationDeg`. */
  interleaves?: number;
}

/** Integration steps in each sample. */
const SUBSTEPS = 32;

/**
 * The fastest run along k = pitch·θ·exp(iθ) out to `radius`, as gradients. Lengths are in mT/m × samples.
 * Whatever slew the curve does not take goes into speed.
 */
function spiralOut(pitch: number, radius: number, topSpeed: number, step: number): [number[], number[]] {
  const [gx, gy]: number[][] = [[], []];
  const turnRate = (theta: number, speed: number): number => speed / (pitch * Math.sqrt(1 + theta ** 2));
  const curvature = (theta: number): number =>
    (2 + theta ** 2) / (pitch * (1 + theta ** 2) * Math.sqrt(1 + theta ** 2));
  let [theta, speed, x, y] = [0, 0, 0, 0];
  // One more sample is taken than reaches the radius, as each is read at its middle.
  for (let reached = 0; reached < 2; reached += Number(pitch * theta >= radius)) {
    demandFits('the spiral', gx.length + 1);
    for (let i = 0; i < SUBSTEPS; i++) {
      const spare = Math.sqrt(Math.max(step ** 2 - (speed ** 2 * curvature(theta)) ** 2, 0));
      const faster = Math.min(speed + spare / SUBSTEPS, topSpeed, Math.sqrt(step / curvature(theta)));
      const mean = (speed + faster) / 2;
      theta += turnRate(theta + turnRate(theta, mean) / SUBSTEPS / 2, mean) / SUBSTEPS;
      speed = faster;
    }
    const [nextX, nextY] = [pitch * theta * Math.cos(theta), pitch * theta * Math.sin(theta)];
    gx.push(nextX - x);
    gy.push(nextY - y);
    [x, y] = [nextX, nextY];
  }
  return [gx, gy];
}

/**
 * One interleaf of an Archimedean spiral from the centre outward, with no net area on any axis.
 * It stays within the limits at any rotation. With a z in the matrix, `gzScale` picks the partition.
 */
export function makeSpiralReadout(design: SpiralReadoutDesign, limits: DesignLimits): Waves {
  demandFields('a spiral readout', design, ['fovMm', 'matrix', 'interleaves']);
  demandLimits(limits);
  demandEncoding(design, 3);
  const { fovMm, matrix, interleaves = 1 } = design;
  demandWhole('interleaves', interleaves, 1, 4096);
  const nyquist = 1 / (Math.max(fovMm[0], fovMm[1]) * CYCLES_PER_MM_PER_SAMPLE);
  const radius = Math.max(matrix[0] / fovMm[0], matrix[1] / fovMm[1]) / (2 * CYCLES_PER_MM_PER_SAMPLE);
  // Rounding may lengthen the vector, which a rotation then brings onto one axis.
  const inPlane = { ...limits, maxGradientMtPerM: 0.999 * limits.maxGradientMtPerM };
  const topSpeed = Math.min(inPlane.maxGradientMtPerM, nyquist);
  const [gx, gy] = spiralOut((interleaves * nyquist) / (2 * Math.PI), radius, topSpeed, stepMtPerM(limits));

  const [lastX, lastY] = [gx[gx.length - 1], gy[gy.length - 1]];
  const ramp = rampSamples(Math.hypot(lastX, lastY), limits);
  for (let i = ramp - 0.5; i > 0; i--) {
    gx.push((lastX * i) / ramp);
    gy.push((lastY * i) / ramp);
  }
  const [endX, endY] = [sumOf(gx), sumOf(gy)];
  const end = Math.hypot(endX, endY);
  const kz = encodeCyclesPerMm(design, 2);
  const homeward = -end * CYCLES_PER_MM_PER_SAMPLE;
  const samples = Math.max(leastSamples(homeward, inPlane), leastSamples(kz, limits));
  const rewinder = lobeOfArea(homeward, inPlane, samples);
  return joinWaves(
    moveBy([0, 0, kz], limits),
    { gxMtPerM: gx, gyMtPerM: gy, centreUs: 0 },
    {
      gxMtPerM: rewinder.map((mtPerM) => (mtPerM * endX) / end),
      gyMtPerM: rewinder.map((mtPerM) => (mtPerM * endY) / end),
      gzMtPerM: lobeOfArea(-kz, limits, samples),
    },
  );
}
