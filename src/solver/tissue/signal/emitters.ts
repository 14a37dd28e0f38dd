// The states that a window's path takes into the object's band.
import { clamp } from '../../../math/scalars.js';
import { dot, plus, type Vector3 } from '../../../math/vector.js';
import type { PhaseGraph } from '../epg/graph.js';
import { dephasesUnevenly } from '../plan/material.js';
import type { TissuePlan } from '../plan/tissue-plan.js';
import type { ReadoutWindow } from './paths.js';
import { bandOf } from './trajectories.js';

/** A state at a window's first sample. `q` is that at the last pulse's centre, and `k` is in cycles a site. */
export interface Emitter {
  row: number;
  size: number;
  gain: number;
  q: Vector3;
  k: Vector3;
  dephasedUs: number;
}

export function emittersIn(window: ReadoutWindow, graph: PhaseGraph, plan: TissuePlan): Emitter[] {
  const { siteGrid, stack, material } = plan;
  const gap = graph.gapTo(window.gap);
  const box = window.paths.map(({ least, most }, i) => {
    const band = i === 2 ? stack.band : bandOf(siteGrid[i]);
    const moved = dot(gap.k, siteGrid[i].stepMm);
    return { along: siteGrid[i].stepMm, least: -band - most - moved, most: band - least - moved };
  });
  const lengthUs = window.shape.samples * window.shape.dwellUs;
  // Without maps, T2′ is the same curve for all echoes that do not refocus within the window, but for a factor.
  const uneven = dephasesUnevenly(material);
  const { least, mean } = material.r2PrimePerUs;
  const emitters: Emitter[] = [];
  for (const { row, size, k: q, us: before } of graph.statesWithin(box)) {
    const us = before + gap.us;
    const perMm = plus(q, gap.k);
    const nearestUs = clamp(us, -lengthUs, 0);
    const faded = Math.exp(-least * Math.abs(us - nearestUs));
    emitters.push({
      row,
      size: size * faded,
      gain: uneven ? 1 : faded,
      q,
      k: [dot(perMm, siteGrid[0].stepMm), dot(perMm, siteGrid[1].stepMm), dot(perMm, siteGrid[2].stepMm)],
      dephasedUs: uneven ? us : mean && nearestUs,
    });
  }
  return emitters;
}
