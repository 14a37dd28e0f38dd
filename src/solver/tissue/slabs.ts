// Finds the part of space that the pulses reach, so that the rest of the phantom costs nothing.
import { cross, dot, norm, times, type Vector3 } from '../../math/vector.js';
import { MAP_BYTES, QUAD_BYTES } from '../simd/layout.js';
import { Machine } from '../simd/machine.js';
import { integratePulse, mapIndex, quadsFor, setLane, storePulse } from '../simd/quads.js';
import { directionsOf, reachOf, type PulseSpread } from './pulse-spread.js';

/** The space where `least` ≤ normal·r ≤ `most`. */
export interface Slab {
  normal: Vector3;
  least: number;
  most: number;
}

/** What the probe needs to know of the phantom. */
export interface Extremes {
  /** No tissue lies further from the isocentre. */
  radiusMm: number;
  /** The least and the most. */
  dfHz: number[];
  b1: number;
}

/** A selective pulse's profile along its gradient: sin(flip / 2), over the most that it could be. */
interface Profile {
  normal: Vector3;
  stepMm: number;
  /** At (i − (length − 1) / 2) steps. */
  tips: Float64Array;
}

const POINTS_PER_CYCLE = 5;
const MOST_POINTS = 1 << 14;
/** Past this many pulses, probing would cost more than it saves. */
const MOST_PULSES = 512;

function probe(
  machine: Machine,
  pulse: PulseSpread,
  normal: Vector3,
  { radiusMm, dfHz, b1 }: Extremes,
): Profile | undefined {
  const stepMm = 1 / (POINTS_PER_CYCLE * reachOf([pulse], ({ k }) => dot(k, normal)));
  const half = Math.ceil(radiusMm / stepMm) + 1;
  if (half > MOST_POINTS) return undefined;
  const tips = new Float64Array(2 * half + 1);
  const start = machine.top;
  const quadCount = quadsFor(tips.length);
  const [quads, maps] = [machine.allocate(quadCount * QUAD_BYTES), machine.allocate(quadCount * MAP_BYTES)];
  const stored = storePulse(machine, pulse.samples);
  // Off-resonance is stepped finely enough for a spectrally selective pulse.
  const steps = Math.min(Math.ceil(2 * (dfHz[1] - dfHz[0]) * reachOf([pulse], ({ us }) => us * 1e-6)), 32);
  for (let step = 0; step <= steps; step++) {
    const df = dfHz[0] + ((dfHz[1] - dfHz[0]) * step) / (steps || 1);
    tips.forEach((_, i) =>
      setLane(machine, quads, i, {
        positionMm: times(normal, (i - half) * stepMm),
        dfHz: df,
        r1PerUs: 0,
        r2PerUs: 0,
        b1,
      }),
    );
    integratePulse(machine, quads, quadCount, maps, stored);
    tips.forEach((most, i) => {
      const [x, y, z] = [0, 1, 2].map((row) => machine.f32[mapIndex(maps, i, row, 2)]);
      tips[i] = Math.max(
        most,
        Math.sin(Math.atan2(Math.hypot(x, y), z) / 2) / Math.min((b1 * pulse.flipRad) / 2, 1),
      );
    });
  }
  machine.top = start;
  return { normal, stepMm, tips };
}

/**
 * Gives the slabs outside which no pulse tips a spin by a given part of its flip angle.
 * They are absent where a pulse is not selective along a single direction, and so may reach anywhere.
 */
export function slabFinder(
  pulses: PulseSpread[],
  extremes: Extremes,
  leastCyclesPerMm: number,
): (part: number) => Slab[] | undefined {
  const normals =
    pulses.length <= MOST_PULSES ? pulses.map((pulse) => directionsOf([pulse], leastCyclesPerMm)) : [[]];
  if (normals.some(({ length }) => length !== 1)) return () => undefined;
  const machine = new Machine();
  const profiles = pulses.map((pulse, i) => probe(machine, pulse, normals[i][0], extremes));
  if (!profiles.every((profile) => profile !== undefined)) return () => undefined;

  return (part) => {
    const slabs: Slab[] = [];
    for (const { normal, stepMm, tips } of profiles) {
      const first = tips.findIndex((tip) => tip > part);
      if (first < 0) continue;
      const ends = [first - 1, tips.findLastIndex((tip) => tip > part) + 1].map(
        (i) => (i - (tips.length - 1) / 2) * stepMm,
      );
      let slab = slabs.find((other) => norm(cross(other.normal, normal)) < 1e-6);
      if (!slab) slabs.push((slab = { normal, least: Infinity, most: -Infinity }));
      const along = ends.map((mm) => mm * dot(normal, slab.normal));
      slab.least = Math.min(slab.least, ...along);
      slab.most = Math.max(slab.most, ...along);
    }
    return slabs;
  };
}

/** The parts of the line start + i·step, for first ≤ i ≤ last, that lie in a slab: ascending, and apart. */
export function spansInSlabs(
  slabs: Slab[] | undefined,
  start: Vector3,
  step: Vector3,
  first: number,
  last: number,
): [number, number][] {
  if (!slabs) return [[first, last]];
  const spans = slabs.map(({ normal, least, most }): [number, number] => {
    const [at, slope] = [dot(normal, start), dot(normal, step)];
    if (Math.abs(slope) < 1e-12) return at >= least && at <= most ? [first, last] : [last + 1, last];
    const ends = [(least - at) / slope, (most - at) / slope];
    return [Math.max(Math.ceil(Math.min(...ends)), first), Math.min(Math.floor(Math.max(...ends)), last)];
  });
  const joined: [number, number][] = [];
  for (const span of spans.filter(([from, to]) => from <= to).sort((a, b) => a[0] - b[0])) {
    const previous = joined.at(-1);
    if (previous && span[0] <= previous[1]) previous[1] = Math.max(previous[1], span[1]);
    else joined.push(span);
  }
  return joined;
}

export const inSlabs = (slabs: Slab[] | undefined, positionMm: Vector3): boolean =>
  slabs?.some(
    ({ normal, least, most }) => dot(normal, positionMm) >= least && dot(normal, positionMm) <= most,
  ) ?? true;
