// Cuts tissues into units, and deals them to shards and threads. The units never depend on how many of either there are.
import { dot } from '../../math/vector.js';
import type { SolveOptions } from '../api.js';
import { positionOf } from './frame.js';
import type { Setting } from './setting.js';
import { fineBounds } from './sites.js';
import type { Unit } from './unit.js';

/** Each unit repeats the graph's bookkeeping, which is small beside this many classes. */
const PLANES_PER_UNIT = 24;
const CLASSES_PER_UNIT = 1024;
const MOST_UNITS = { byPlanes: 4, byClasses: 16 };

/** The planes of a tissue that some pulse reaches. */
function planesOf({ material, frame, slabs }: Setting): number[] {
  const [u, v, [first, last]] = frame.map((axis) => fineBounds(material, axis));
  const reached = (plane: number): boolean =>
    slabs?.some(({ normal, least, most }) => {
      const corners = u.flatMap((i) => v.map((j) => dot(normal, positionOf(frame, [i, j, plane]))));
      return Math.max(...corners) >= least && Math.min(...corners) <= most;
    }) ?? true;
  return Array.from({ length: last - first + 1 }, (_, i) => first + i).filter(reached);
}

function cutIntoUnits(setting: Setting): number[][] {
  const planes = planesOf(setting);
  const { dimensions } = setting.lattice;
  const stack = dimensions.find((d) => d.kind === 'position' && d.perIndex[2] !== 0);
  const classes = dimensions.reduce(
    (product, d) => product * (d === stack && d.order === 1 ? planes.length : d.nodes.length),
    1,
  );
  const wanted = Math.max(
    Math.min(planes.length / PLANES_PER_UNIT, MOST_UNITS.byPlanes),
    stack
      ? Math.min(
          classes / CLASSES_PER_UNIT,
          MOST_UNITS.byClasses,
          stack.order > 1 ? stack.nodes.length / 6 : Infinity,
        )
      : 0,
  );
  const count = Math.min(2 * Math.ceil(wanted / 2), planes.length);
  // Interleaved planes cost alike. But planes that share their classes belong together.
  const unitOf = (i: number): number =>
    stack?.order === 4 ? Math.floor((i * count) / planes.length) : i % count;
  return Array.from({ length: count }, (_, unit) => planes.filter((_, i) => unitOf(i) === unit));
}

export interface Deal {
  threads: number;
  shard: SolveOptions['shard'];
  windows: number;
  pulseBudgetNs: number;
}

/** The units of each thread. There is always at least one thread, though it may have none. */
export function dealUnits(
  settings: Setting[],
  { threads, shard = { index: 0, count: 1 }, windows, pulseBudgetNs }: Deal,
): Unit[][] {
  const cuts = settings.map(cutIntoUnits);
  const budgetNs = pulseBudgetNs / cuts.flat().length;

  // A shard takes its part of every tissue, as tissues differ widely in cost. Where that cuts a unit, it takes some of its windows.
  const mine = cuts.flatMap((units, tissue) => {
    const [from, to] = [shard.index, shard.index + 1].map((index) => (index * units.length) / shard.count);
    const windowAt = (share: number): number => Math.round(windows * Math.min(Math.max(share, 0), 1));
    return units
      .map((planes, i): Unit => ({
        setting: settings[tissue],
        planes,
        budgetNs,
        windows: [windowAt(from - i), windowAt(to - i)],
      }))
      .filter((unit) => unit.windows[1] > unit.windows[0]);
  });
  const hands = Array.from({ length: Math.max(Math.min(threads, mine.length), 1) }, (): Unit[] => []);
  mine.forEach((unit, i) => hands[i % hands.length].push(unit));
  return hands;
}
