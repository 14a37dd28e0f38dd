// Time segmentation (Noll et al. 1991). Under a B0 or T2′ map the object changes with the time spent dephasing. That time is cut into segments; in each, the
// spectrum is tabulated at a few Chebyshev nodes and interpolated between them. Without such maps there is one segment and one node.
import { rangeOf } from '../../../math/lists.js';
import { remembered } from '../../../math/memo.js';
import { clamp } from '../../../math/scalars.js';
import { FADED, SEGMENT_NODES } from '../../thresholds.js';
import { dephasesUnevenly } from '../plan/material.js';
import type { PlaneTrajectory } from './trajectories.js';
import type { TissuePlan } from '../plan/tissue-plan.js';

/** Samples first … end − 1 of a trajectory. */
export interface TrajectorySpan {
  trajectory: PlaneTrajectory;
  first: number;
  end: number;
}

export interface TimeSegment {
  nodesUs: number[];
  spans: TrajectorySpan[];
}

const factorial = (n: number): number => (n > 1 ? n * factorial(n - 1) : 1);

/** The half-width, in radians, over which `nodes` nodes interpolate a phase to within `error`. */
const halfWidthRad = (nodes: number, error: number): number =>
  2 * ((error * factorial(nodes)) / 2) ** (1 / nodes);

export const dephasedAt = ({ dephasedUs, dwellUs }: PlaneTrajectory, sample: number): number =>
  dephasedUs + sample * dwellUs;

export function segmentsOf(spans: TrajectorySpan[], { material, resolution }: TissuePlan): TimeSegment[] {
  if (!dephasesUnevenly(material)) return spans.length > 0 ? [{ nodesUs: [0], spans }] : [];

  const { dfHz, r2PrimePerUs } = material;
  const radPerUs = Math.hypot(
    2e-6 * Math.PI * dfHz.farDeviation,
    r2PrimePerUs.map ? r2PrimePerUs.mean + r2PrimePerUs.farDeviation : 0,
  );
  const segmentUs = (2 * halfWidthRad(SEGMENT_NODES, resolution.readoutError)) / radPerUs;
  // A segment starts at 0, where T2′ has its kink.
  const segments = new Map<number, TrajectorySpan[]>();
  for (const { trajectory, first, end } of spans) {
    for (let from = first; from < end;) {
      const segment = Math.floor(dephasedAt(trajectory, from) / segmentUs);
      const next = Math.ceil(((segment + 1) * segmentUs - trajectory.dephasedUs) / trajectory.dwellUs);
      const to = clamp(next, from + 1, end);
      const nearestUs = Math.min(Math.abs(segment), Math.abs(segment + 1)) * segmentUs;
      if (nearestUs * r2PrimePerUs.least < FADED)
        remembered(segments, segment, () => []).push({ trajectory, first: from, end: to });
      from = to;
    }
  }

  return [...segments.values()].map((spans) => {
    const [fromUs, toUs] = rangeOf(
      spans.flatMap(({ trajectory, first, end }) => [first, end - 1].map((j) => dephasedAt(trajectory, j))),
    );
    const halfUs = (toUs - fromUs) / 2;
    let count = 1;
    while (count < SEGMENT_NODES && halfWidthRad(count, resolution.readoutError) < halfUs * radPerUs) count++;
    return {
      spans,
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
