import type { Scanner } from '../interpreter/scanners.js';
import { peakOf } from '../math/lists.js';
import { smallTip } from '../physics/envelope.js';
import { FULL_SCALE, MT_PER_M_PER_GAUSS_PER_CM, RASTER_US } from '../scan/constants.js';
import { floatParamsOf, padParams } from '../scan/mod-header.js';
import type { Module, Waveform } from '../scan/model.js';
import { refuse } from './arguments.js';
import type { ModuleDesign } from './module.js';
import { angleUnits, roundKeepingArea } from './rounding.js';
import { joinWaves, silence, type Channel, type FullWaves } from './waves.js';

/** The interpreter cannot load a module whose RF is all zero, even though it never plays it. */
const DUMMY_GAUSS = 0.01;
const DUMMY_FLIP_DEG = 90;
/** The float parameter in which the toolbox's recon looks for the receive bandwidth, and its value at 4 µs. */
const BANDWIDTH_PARAM = 19;
const FULL_BANDWIDTH_KHZ = 125;

function withDummyRf(waves: FullWaves, { maxB1Gauss }: Scanner): FullWaves {
  const b1Gauss = new Float64Array(waves.b1Gauss.length).fill(Math.min(DUMMY_GAUSS, maxB1Gauss), 1, -1);
  return { ...waves, b1Gauss };
}

function encodeWaveform(file: string, waves: FullWaves, scanner: Scanner): Waveform {
  const { name, maxB1Gauss, maxGradientMtPerM, maxSlewTPerMPerS } = scanner;
  const unitsOf = (channel: Channel, fullScale: number): Float64Array => {
    const peak = peakOf(waves[channel]);
    if (peak > fullScale * (1 + 1e-9)) {
      refuse(
        `${channel} of ${file} reaches ${Number(peak.toPrecision(5))}, and full scale on the ${name} is ${fullScale}`,
        'lengthen the waveform, or build for another scanner',
      );
    }
    return waves[channel].map((value) => (value / fullScale) * FULL_SCALE);
  };
  const mostStep = ((maxSlewTPerMPerS * RASTER_US * 1e-3) / maxGradientMtPerM) * FULL_SCALE;
  const gradient = (channel: Channel): Int16Array =>
    roundKeepingArea(unitsOf(channel, maxGradientMtPerM), mostStep);
  const signed = roundKeepingArea(unitsOf('b1Gauss', maxB1Gauss));
  return {
    rho: [signed.map(Math.abs)],
    theta: [signed.map((b1, i) => angleUnits(waves.b1PhaseDeg[i] + (b1 < 0 ? 180 : 0)))],
    gx: gradient('gxMtPerM'),
    gy: gradient('gyMtPerM'),
    gz: gradient('gzMtPerM'),
  };
}

/** On resonance, at the isocentre and for a small tip. */
function flipDegOf({ b1Gauss, b1PhaseDeg }: FullWaves): number {
  const { flipRad } = smallTip({ re: b1Gauss, im: b1Gauss.map(() => 0) }, (i) => b1PhaseDeg[i] / 360);
  return (flipRad * 180) / Math.PI;
}

/** A module in a scanner's integers, filled with zeros to `samples`. */
export function encodeModule(design: ModuleDesign, scanner: Scanner, samples: number): Module {
  const { file, kind, durationUs, description } = design;
  const waveforms = design.waveforms
    .map((waves) => joinWaves(waves, silence(samples - design.samples)))
    .map((waves) => (kind === 'rf' ? waves : withDummyRf(waves, scanner)));
  const first = waveforms.find(({ b1Gauss }) => peakOf(b1Gauss) > 0) ?? waveforms[0];
  const { plateau } = first;
  const flipDeg = kind === 'rf' ? flipDegOf(first) : DUMMY_FLIP_DEG;
  const floatParams = floatParamsOf(first.b1Gauss, scanner.maxB1Gauss, flipDeg);
  if (plateau) floatParams[BANDWIDTH_PARAM] = FULL_BANDWIDTH_KHZ / plateau.oversampling;
  return {
    file,
    durationUs,
    hasRf: kind === 'rf',
    hasDaq: kind === 'daq',
    mod: {
      description,
      format: 2,
      samples,
      b1MaxGauss: scanner.maxB1Gauss,
      gMaxGaussPerCm: scanner.maxGradientMtPerM / MT_PER_M_PER_GAUSS_PER_CM,
      intParams: padParams([0, samples, ...(plateau ? [plateau.first + 1, plateau.samples] : [])]),
      floatParams,
      waveforms: waveforms.map((waves) => encodeWaveform(file, waves, scanner)),
    },
  };
}
