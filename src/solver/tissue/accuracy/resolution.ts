// Every approximation of the tissue solver belongs to one source of error, and has a ladder of ever finer levels.
import * as limits from '../../thresholds.js';

/** The likeliest first. */
export const ERROR_SOURCES = ['lineWidth', 'slice', 'maps', 'states', 'plane', 'extent', 'readout'] as const;
export type ErrorSource = (typeof ERROR_SOURCES)[number];

/** 0 is tried first. */
export type Levels = Record<ErrorSource, number>;

/** Finer levels would not fit in memory, or be lost in float32's rounding. */
export const FINEST: Levels = {
  states: 6,
  slice: 16,
  plane: 8,
  extent: 5,
  maps: 8,
  readout: 5,
  lineWidth: 5,
};

export const levelsOf = (level: (source: ErrorSource) => number): Levels =>
  Object.fromEntries(ERROR_SOURCES.map((source) => [source, level(source)])) as Levels;

export const stepped = (levels: Levels, sources: readonly ErrorSource[]): Levels =>
  levelsOf((source) => levels[source] + (sources.includes(source) ? 1 : 0));

/** What some levels mean. */
export interface Resolution {
  /** The size below which a state is dropped, as long as the number kept lies between the two counts. */
  floor: number;
  fewestStates: number;
  mostStates: number;
  /** An echo this strong, against its window's strongest, is kept however far out in k-space. */
  notableEcho: number;
  /** The points through a slice and within a plane, over what single pulses need. */
  sliceDensity: number;
  planeDensity: number;
  /** Side lobes below this part of the flip angle are left out, but the excited range is at least so much wider than at first. */
  sideLobes: number;
  rangeGrowth: number;
  /** In planes. */
  sincReach: number;
  /** The bound on the error between map nodes, and the factor on the length over which the signal is taken as smooth. */
  mapError: number;
  mapScale: number;
  /** The same along a pattern. One that needs more points within the plane needs more nodes too. */
  patternScale: number;
  readoutError: number;
  /** Pulses that are long against T2′ are cut into so many parts. It is odd, so that one holds the pulse's middle. */
  pulseParts: number;
}

/** `strongestEcho` is a share of the equilibrium magnetisation. Each step at least halves its source's error. */
export function resolutionAt(levels: Levels, tolerance: number, strongestEcho: number): Resolution {
  const { states, slice, plane, extent, maps, readout, lineWidth } = levels;
  return {
    floor: (limits.STATE_FLOOR * tolerance * Math.min(strongestEcho, 1 / 3)) / 4 ** states / 3 ** lineWidth,
    fewestStates: limits.FEWEST_STATES * 2 ** states,
    mostStates: Math.ceil(limits.MOST_STATES * 3 ** states),
    notableEcho: (limits.NOTABLE_ECHO * tolerance) / 2 ** states,
    sliceDensity: limits.GRID_RATIO ** slice,
    planeDensity: limits.GRID_RATIO ** plane,
    sideLobes: (limits.SIDE_LOBES * tolerance) / 4 ** extent,
    rangeGrowth: 1.5 ** extent,
    sincReach: limits.SINC_REACH * 2 ** extent,
    mapError: Math.max((limits.MAP_ERROR * tolerance) / 3 ** maps, limits.LEAST_MAP_ERROR),
    mapScale: 1.2 ** -maps,
    patternScale: 1.2 ** -maps / limits.GRID_RATIO ** Math.max(plane - 1, 0),
    readoutError: (limits.READOUT_ERROR * tolerance) / 3 ** readout,
    pulseParts: 3 ** lineWidth,
  };
}
