// Under a B0 or T2′ map the object changes with the time spent dephasing. That time is cut into eras; in each, the
// spectrum is tabulated at a few Chebyshev nodes and interpolated between them. Without such maps there is one era and one node.
import { remembered } from '../../math/memo.js';
import { dephasesUnevenly } from './material.js';
import type { Route } from './routes.js';
import type { Setting } from './setting.js';

/** Samples first … end − 1 of a route. */
export interface Leg {
  route: Route;
  first: number;
  end: number;
}

export interface Era {
  nodesUs: number[];
  legs: Leg[];
}

const MOST_NODES = 4;
/** More than this many T2′ from its echo, a state adds nothing. */
const FADED = 12;

const factorial = (n: number): number => (n > 1 ? n * factorial(n - 1) : 1);

/** The half-width, in radians, over which `nodes` nodes interpolate a phase to within `error`. */
const halfWidthRad = (nodes: number, error: number): number =>
  2 * ((error * factorial(nodes)) / 2) ** (1 / nodes);

export const dephasedAt = ({ dephasedUs, dwellUs }: Route, sample: number): number =>
  dephasedUs + sample * dwellUs;

export function erasOf(routes: Iterable<Route>, { material, accuracy }: Setting): Era[] {
  const legs = [...routes].flatMap((route) =>
    route.echoes.length > 0 ? route.runs.map(([first, end]) => ({ route, first, end })) : [],
  );
  if (!dephasesUnevenly(material)) return legs.length > 0 ? [{ nodesUs: [0], legs }] : [];

  const { dfHz, r2PrimePerUs } = material;
  const radPerUs = Math.hypot(
    2e-6 * Math.PI * dfHz.farDeviation,
    r2PrimePerUs.map ? r2PrimePerUs.mean + r2PrimePerUs.farDeviation : 0,
  );
  const eraUs = (2 * halfWidthRad(MOST_NODES, accuracy.timeNodes)) / radPerUs;
  // An era starts at 0, where T2′ has its kink.
  const eras = new Map<number, Leg[]>();
  for (const { route, first, end } of legs) {
    for (let from = first; from < end;) {
      const era = Math.floor(dephasedAt(route, from) / eraUs);
      const to = Math.min(
        Math.max(Math.ceil(((era + 1) * eraUs - route.dephasedUs) / route.dwellUs), from + 1),
        end,
      );
      const nearestUs = Math.min(Math.abs(era), Math.abs(era + 1)) * eraUs;
      if (nearestUs * r2PrimePerUs.least < FADED)
        remembered(eras, era, () => []).push({ route, first: from, end: to });
      from = to;
    }
  }

  return [...eras.values()].map((legs) => {
    const fromUs = legs.reduce(
      (least, { route, first }) => Math.min(least, dephasedAt(route, first)),
      Infinity,
    );
    const toUs = legs.reduce((most, { route, end }) => Math.max(most, dephasedAt(route, end - 1)), -Infinity);
    const halfUs = (toUs - fromUs) / 2;
    let count = 1;
    while (count < MOST_NODES && halfWidthRad(count, accuracy.timeNodes) < halfUs * radPerUs) count++;
    return {
      legs,
      nodesUs: Array.from(
        { length: count },
        (_, n) => fromUs + halfUs * (1 + Math.cos((Math.PI * (n + 0.5)) / count)),
      ),
    };
  });
}

/** A node's weight at a time. */
export function nodeWeight(nodesUs: number[], node: number, us: number): number {
  let weight = 1;
  for (let other = 0; other < nodesUs.length; other++) {
    if (other !== node) weight *= (us - nodesUs[other]) / (nodesUs[node] - nodesUs[other]);
  }
  return weight;
}
