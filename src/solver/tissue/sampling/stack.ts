// The integral through the slice. A pulse's profile is far finer than the phantom's planes, so the phase graph is played
// at positions of its own along the stack, and each plane takes its share of them: the sinc that joins the planes, or,
// for a single plane, a box.
import { clamp } from '../../../math/scalars.js';
import { LONG_TAILS, POSITIONS_PER_PLANE, POSITIONS_PER_SLAB, BAND, GRID_RATIO } from '../../thresholds.js';
import type { Resolution } from '../accuracy/resolution.js';
import type { SiteAxis } from '../plan/site-grid.js';
import { windowedSinc, type IndexRange } from './volume.js';

/** Heights are in planes, and k in cycles a plane. */
export interface Stack {
  planes: IndexRange;
  slab: boolean;
  /** Position p lies at `first` + p × `step`. There are none where no pulse is selective along the stack. */
  positions: number;
  first: number;
  step: number;
  /** The step that single pulses need. */
  widestStep: number;
  /** How far a plane reaches. */
  reach: number;
  /** States beyond this k emit nothing. */
  band: number;
}

/** `pulseBand` is how far a pulse spreads k, and `excited` the heights that pulses reach. Gives nothing if they miss the tissue. */
export function stackFor(
  { slab, selective }: SiteAxis,
  [bottom, top]: IndexRange,
  pulseBand: number,
  excited: [number, number],
  { sliceDensity, sincReach }: Pick<Resolution, 'sliceDensity' | 'sincReach'>,
): Stack | undefined {
  const reach = slab ? 0.5 : sincReach;
  const band = slab ? Infinity : BAND;
  if (!selective)
    return { planes: [bottom, top], slab, positions: 0, first: 0, step: 1, widestStep: 0, reach, band };

  // The sum is the integral if the positions outnumber the bands of the plane, of the profile and of the echo's own k.
  const needed = (slab ? POSITIONS_PER_SLAB : POSITIONS_PER_PLANE) + 2 * pulseBand;
  const step = 1 / (slab ? Math.ceil(needed * sliceDensity) : needed * sliceDensity);
  // A slab's cells fill it. Other grids are offset, so that no two share the point on which a slice is centred.
  const origin = slab ? (step - 1) / 2 : ((sliceDensity * GRID_RATIO) % 1) * step;
  const from = Math.ceil((Math.max(bottom - reach, excited[0] - step) - origin) / step);
  const to = Math.floor((Math.min(top + reach, excited[1] + step) - origin) / step);
  if (!(from <= to)) return undefined;
  const stack = {
    slab,
    positions: to - from + 1,
    first: origin + from * step,
    step,
    widestStep: 1 / needed,
    reach,
  };
  const planes = planesReached({ ...stack, planes: [bottom, top] }, [0, to - from]);
  return planes[0] <= planes[1] ? { ...stack, planes, band: slab ? Infinity : 0.5 / step } : undefined;
}

/**
 * A slice's core first, then its tails, if these are long, as a half pulse's are. Stimulated echoes go with the square or the cube
 * of the tip, so the tails need far fewer states, and the core far fewer planes.
 */
export function zonesOf(stack: Stack, core: [number, number]): Stack[] {
  const [from, to] = core.map((height) =>
    clamp(Math.round((height - stack.first) / stack.step), 0, stack.positions),
  );
  if (!(from < to)) return [stack];
  const zones = [
    [from, to],
    [0, from],
    [to, stack.positions],
  ].map(([first, end]) => ({
    ...stack,
    first: stack.first + first * stack.step,
    positions: end - first,
    planes: planesReached(stack, [first, end - 1]),
  }));
  const [all, inner] = [stack, zones[0]].map(({ planes }) => planes[1] - planes[0] + 1);
  if (all < (1 + LONG_TAILS) * inner) return [stack];
  return zones.filter(({ positions, planes }) => positions > 0 && planes[0] <= planes[1]);
}

type Reaching = Pick<Stack, 'planes' | 'first' | 'step' | 'reach'>;

export const planesReached = (
  { planes, first, step, reach }: Reaching,
  positions: IndexRange,
): IndexRange => [
  Math.max(Math.ceil(first + positions[0] * step - reach), planes[0]),
  Math.min(Math.floor(first + positions[1] * step + reach), planes[1]),
];

export const positionsReached = (
  { positions, first, step, reach }: Stack,
  planes: IndexRange,
): IndexRange => [
  Math.max(Math.ceil((planes[0] - reach - first) / step), 0),
  Math.min(Math.floor((planes[1] + reach - first) / step), positions - 1),
];

/** A position's weight in a plane's integral. */
export const shareIn = ({ slab, first, step, reach }: Stack, plane: number, position: number): number =>
  step * (slab ? 1 : windowedSinc(first + position * step - plane, reach));
