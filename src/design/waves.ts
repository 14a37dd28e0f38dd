import { RASTER_US } from '../scan/constants.js';
import { demandFits, demandNumber, refuse } from './arguments.js';

/** Waveforms that play together, one value every 4 µs. A channel that is short or absent is filled with zeros. */
export interface Waves {
  /** It may be negative. */
  b1Gauss?: ArrayLike<number>;
  b1PhaseDeg?: ArrayLike<number>;
  gxMtPerM?: ArrayLike<number>;
  gyMtPerM?: ArrayLike<number>;
  gzMtPerM?: ArrayLike<number>;
  /** The time of a pulse's centre or of a readout's echo. Default: the peak of B1, or else the middle. */
  centreUs?: number;
  /** A Cartesian readout's flat top, from sample 0. It goes into the header, for the toolbox's recon. */
  plateau?: { first: number; samples: number; oversampling: number };
}

export const CHANNELS = ['b1Gauss', 'b1PhaseDeg', 'gxMtPerM', 'gyMtPerM', 'gzMtPerM'] as const;
export type Channel = (typeof CHANNELS)[number];

/** All five channels, of one length. */
export type FullWaves = Waves & Record<Channel, Float64Array>;

export const samplesOf = (waves: Waves): number =>
  Math.max(...CHANNELS.map((channel) => waves[channel]?.length ?? 0));

export const sumOf = (values: Iterable<number>): number => {
  let sum = 0;
  for (const value of values) sum += value;
  return sum;
};

/** Other fields pass, as designed waveforms carry facts of their own, unless one looks like a misspelt channel. */
export function demandWaves(what: string, waves: Waves): void {
  for (const [name, value] of Object.entries(waves)) {
    const isList = Array.isArray(value) || ArrayBuffer.isView(value);
    if (CHANNELS.includes(name as Channel)) {
      if (!isList && value !== undefined)
        refuse(`${name} of ${what} is no array`, 'give one value for every 4 µs');
      const bad = ((value ?? []) as number[]).findIndex((sample) => !Number.isFinite(sample));
      if (bad >= 0) demandNumber(`${name}[${bad}] of ${what}`, value[bad]);
    } else if (isList) refuse(`${what} has no channel "${name}"`, `use ${CHANNELS.join(', ')}`);
  }
  if (waves.centreUs !== undefined) demandNumber(`centreUs of ${what}`, waves.centreUs);
}

/** Waveforms one after another. The centre and the plateau are those of the first part that has them. */
export function joinWaves(...parts: Waves[]): FullWaves {
  parts.forEach((part, index) => demandWaves(`part ${index + 1}`, part));
  const samples = sumOf(parts.map(samplesOf));
  demandFits('the joined waveforms', samples);
  const joined = Object.fromEntries(
    CHANNELS.map((name) => [name, new Float64Array(samples)]),
  ) as unknown as FullWaves;
  let at = 0;
  for (const part of parts) {
    const { centreUs, plateau } = part;
    for (const channel of CHANNELS) joined[channel].set(part[channel] ?? [], at);
    if (centreUs !== undefined) joined.centreUs ??= at * RASTER_US + centreUs;
    if (plateau) joined.plateau ??= { ...plateau, first: at + plateau.first };
    at += samplesOf(part);
  }
  return joined;
}

export const silence = (samples: number): Waves => ({ gxMtPerM: new Float64Array(samples) });
