import type { ModuleKind } from '../interpreter/timing.js';
import { peakOf } from '../math/lists.js';
import { RASTER_US } from '../scan/constants.js';
import { demandFields, demandFits, demandNumber, demandWhole, refuse } from './arguments.js';
import { CHANNELS, demandWaves, joinWaves, samplesOf, silence } from './waves.js';
import type { FullWaves, Waves } from './waves.js';

export interface ModuleOptions {
  /** The duration in modules.txt. Default: the minimum. */
  durationUs?: number;
  description?: string;
}

/** A module in physical units. `buildScan` rounds it to a scanner's integers. */
export interface ModuleDesign extends Required<ModuleOptions> {
  file: string;
  kind: ModuleKind;
  samples: number;
  /** Padded, each with its centre. */
  waveforms: (FullWaves & { centreUs: number })[];
}

/** The receiver takes samples in fours. */
const SAMPLE_MULTIPLE = 4;
const PLAYED = CHANNELS.filter((channel) => channel !== 'b1PhaseDeg');

function centreOf({ b1Gauss, centreUs }: FullWaves): number {
  if (centreUs !== undefined) return centreUs;
  const peak = peakOf(b1Gauss);
  const atPeak = (b1: number): boolean => Math.abs(b1) >= peak * (1 - 1e-9);
  return ((b1Gauss.findIndex(atPeak) + b1Gauss.findLastIndex(atPeak) + 1) / 2) * RASTER_US;
}

function makeModule(
  kind: ModuleKind,
  file: string,
  waves: Waves | readonly Waves[],
  options: ModuleOptions,
): ModuleDesign {
  if (typeof file !== 'string' || !/^\w[\w.+-]*$/.test(file)) {
    refuse(`a module cannot be named "${file}"`, 'give a plain file name, such as spoiler.mod');
  }
  demandFields(`the options of ${file}`, options, ['durationUs', 'description']);
  const { durationUs = 0, description = 'Designed with toppe-sim' } = options;
  demandWhole(`durationUs of ${file}`, durationUs, 0, 2 ** 31 - 1);
  demandNumber(`durationUs of ${file}`, durationUs, durationUs % RASTER_US === 0, 'a multiple of 4 µs');

  const given = [waves].flat().map((one) => {
    demandWaves(file, one);
    demandFits(file, samplesOf(one));
    const full = joinWaves(one);
    return { ...full, centreUs: centreOf(full) };
  });
  const longest = given.reduce((most, one) => Math.max(most, samplesOf(one)), 0);
  if (longest === 0) refuse(`${file} has no samples`, `give one of ${CHANNELS.join(', ')}`);
  if (given.some(({ b1Gauss }) => peakOf(b1Gauss) > 0) !== (kind === 'rf')) {
    if (kind === 'rf') refuse(`${file} is an RF module without B1`, 'give b1Gauss');
    refuse(`${file} has B1, which only an RF module plays`, 'put the pulse in a module of its own');
  }

  // Gradients must start and end at 0, and the scanner's loader may misread a first rho that is not 0.
  const padAt = (index: number): number =>
    Number(given.some((one) => PLAYED.some((channel) => one[channel][index])));
  const lead = padAt(0);
  const samples = SAMPLE_MULTIPLE * Math.ceil((lead + longest + padAt(longest - 1)) / SAMPLE_MULTIPLE);
  demandFits(file, samples);
  const waveforms = given.map((one) => ({
    ...joinWaves(silence(lead), one, silence(samples - lead - samplesOf(one))),
    centreUs: lead * RASTER_US + one.centreUs,
  }));
  return { file, kind, durationUs, description, samples, waveforms };
}

type ModuleMaker = (file: string, waves: Waves | readonly Waves[], options?: ModuleOptions) => ModuleDesign;

const makerOf =
  (kind: ModuleKind): ModuleMaker =>
  (file, waves, options = {}) =>
    makeModule(kind, file, waves, options);

/** A module that transmits. Give a list for several waveforms. */
export const makeRfModule: ModuleMaker = makerOf('rf');

/** A module that receives, from its first sample to its last. Give a list for several waveforms. */
export const makeDaqModule: ModuleMaker = makerOf('daq');

/** A module of gradients alone. Give a list for several waveforms. */
export const makeGradientModule: ModuleMaker = makerOf('gradient');
