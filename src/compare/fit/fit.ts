// The whole fit: what holds for all of b, and then the slices, echoes and views that lie another way.
import { best, groupBy } from '../../math/lists.js';
import { aligner, differenceOf, restored, type Alignment, type Flips, type Sides } from './alignment.js';
import type { CoilWeights } from './coils.js';
import { energyOf, NO_SHIFT } from './lines.js';
import { arrangementsOf, regressionAt, ROUNDING, sampleOf, search, type Candidate } from './search.js';

/** Where more than this share of the energy is left, the two are not alike, and any account of them is chance. */
const UNRELATED = 0.75;
/** A group, or one acquisition, is turned round where that leaves less than this share of its residual's energy. */
const CLEARLY = { group: 0.5, alone: 0.2 };
/** It takes this many samples, and an agreement of this share of their energy, to rule out chance. */
const LEAST = { samples: 16, agreement: 0.5 };
/** Another arrangement that leaves up to this many times the energy is as good. */
const AS_GOOD = 1.1;
const WEIGHED_SAMPLES = 1 << 16;
const ROUNDS = 3;
/** Where more than this share is left, parts that lie different ways may have misled the search. */
const MISLED = 0.01;

const WAYS: Flips[] = [false, true].flatMap((viewsFlipped) =>
  [false, true].map((reversed) => ({ reversed, viewsFlipped })),
);
const wayOf = ({ reversed, viewsFlipped }: Flips): number => Number(reversed) + 2 * Number(viewsFlipped);

export interface AlignmentFit {
  alignment: Alignment;
  weights: CoilWeights;
  related: boolean;
  /** Other arrangements of the whole that the data cannot tell from it. */
  rivals: Candidate[];
}

function weightsOf(sides: Sides, alignment: Alignment, among?: number[]): CoilWeights {
  const picked = sampleOf(sides, WEIGHED_SAMPLES / Math.min(sides.a.coils, sides.b.coils), among);
  const a = picked.map((i) => sides.a.read(sides.pairs[i].a));
  const b = picked.map((i) => restored(sides, alignment, i));
  return regressionAt(sides, a, b, alignment)(alignment).weights;
}

/** How each pair lies best, where that is clearly better than now. Undefined where none changes. */
function betterFlips(sides: Sides, alignment: Alignment, weights: CoilWeights): Flips[] | undefined {
  const { pairs, a } = sides;
  const aligned = aligner(sides, alignment, weights);
  const tried = pairs.map((_, i) =>
    aligned(i, WAYS).map((pair) => [energyOf(differenceOf(pair)), energyOf(pair.a) + energyOf(pair.b)]),
  );
  const ways = alignment.flips.map(wayOf);
  const decide = (group: number[], options: ((way: number) => number)[], clearly: number): void => {
    const total = (part: number, option = (way: number): number => way): number =>
      group.reduce((sum, i) => sum + tried[i][option(ways[i])][part], 0);
    const lefts = options.map((option) => total(0, option));
    // Of ways that are about as good, the simplest comes first.
    const n = lefts.findIndex((left) => left <= AS_GOOD * Math.min(...lefts));
    const energy = total(1, options[n]);
    const isSure = group.length * a.samples >= LEAST.samples && lefts[n] < (1 - LEAST.agreement) * energy;
    if (isSure && lefts[n] + ROUNDING * energy < clearly * total(0))
      for (const i of group) ways[i] = options[n](ways[i]);
  };
  const groups = (keyOf: (i: number) => string): Iterable<number[]> => groupBy(pairs.keys(), keyOf).values();
  const imageOf = (i: number): string => `${pairs[i].slice} ${pairs[i].echo}`;
  const turned = (way: number): number => way ^ 1;
  for (const group of groups(imageOf))
    decide(
      group,
      WAYS.map((_, way) => () => way),
      CLEARLY.group,
    );
  for (const group of groups((i) => `${imageOf(i)} ${pairs[i].view % 2}`))
    decide(group, [turned], CLEARLY.group);
  for (const i of pairs.keys()) decide([i], [turned], CLEARLY.alone);
  return ways.some((way, i) => way !== wayOf(alignment.flips[i])) ? ways.map((way) => WAYS[way]) : undefined;
}

/** Turns round what lies another way, and searches again. Undefined where nothing does. */
function withOwnFlips(sides: Sides, start: Candidate, among?: number[]): Candidate | undefined {
  let found: Candidate | undefined;
  for (let round = 0; round < ROUNDS; round++) {
    const flips = betterFlips(
      sides,
      found ?? start,
      weightsOf(sides, found ?? start, found ? undefined : among),
    );
    if (!flips) break;
    [found] = search(sides, [{ conjugated: start.conjugated, slicesFlipped: start.slicesFlipped, flips }]);
  }
  return found;
}

/** Parts that most likely lie one way throughout: the strongest view's slice and echo, and every other view of that. */
function uniformParts({ pairs }: Sides): number[][] {
  const { slice, echo, view } = best(pairs, ({ energy }) => energy)!;
  const image = [...pairs.keys()].filter((i) => pairs[i].slice === slice && pairs[i].echo === echo);
  const alternate = image.filter((i) => (pairs[i].view - view) % 2 === 0);
  return [image, alternate].filter(({ length }, n) => length < [pairs, image][n].length);
}

export function fit(sides: Sides): AlignmentFit {
  const arrangements = arrangementsOf(sides);
  const [whole, ...others] = search(sides, arrangements);
  let alignment = withOwnFlips(sides, whole) ?? whole;
  for (const part of uniformParts(sides)) {
    if (alignment.left < MISLED) break;
    const [start] = search(sides, arrangements, part);
    const found = start.left < CLEARLY.group * alignment.left ? withOwnFlips(sides, start, part) : undefined;
    if (found && found.cost < alignment.cost) alignment = found;
  }
  if (alignment.left > UNRELATED) {
    const plain = {
      ...arrangements[0],
      ...NO_SHIFT,
      mixed: sides.a.coils !== sides.b.coils,
      ownPhases: false,
    };
    return { alignment: plain, weights: weightsOf(sides, plain), related: false, rivals: [] };
  }
  const isRival = ({ left, ownPhases }: Candidate): boolean =>
    alignment === whole && ownPhases === whole.ownPhases && left < AS_GOOD * (whole.left + ROUNDING);
  return { alignment, weights: weightsOf(sides, alignment), related: true, rivals: others.filter(isRival) };
}
