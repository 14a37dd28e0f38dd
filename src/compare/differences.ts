// A fit, in the user's words.
import { groupBy } from '../math/lists.js';
import { counted } from '../scan/text.js';
import type { Alignment, Arrangement, Flips, Sides } from './fit/alignment.js';
import type { RawComparison, Discrepancy } from './model.js';
import type { Pair } from './pairing.js';

export const figure = (value: number, digits = 3): string => String(Number(value.toPrecision(digits)));
export const percent = (share: number): string => `${figure(100 * share, share < 0.1 ? 2 : 3)} %`;
export const degrees = (rad: number): number => (180 * rad) / Math.PI;

const AXES = [
  ['slice', 'slices'],
  ['echo', 'echoes'],
  ['view', 'views'],
] as const;
const MOST_NAMED = 8;

/** The slots that some pairs take, along each axis on which they do not take all. */
function placeOf(
  some: Pair[],
  all: Pair[],
): Pick<Discrepancy, 'slices' | 'echoes' | 'views'> & { words: string } {
  const place: ReturnType<typeof placeOf> = { words: '' };
  const words: string[] = [];
  let within = all;
  for (const [axis, plural] of AXES) {
    const taken = new Set(some.map((pair) => pair[axis]));
    const others = within.filter((pair) => !taken.has(pair[axis]));
    if (others.length === 0) continue;
    within = within.filter((pair) => taken.has(pair[axis]));
    const indices = (place[plural] = [...taken].sort((x, y) => x - y));
    const parity = indices[0] % 2;
    const alternate =
      indices.length > 2 &&
      indices.every((i) => i % 2 === parity) &&
      others.every((pair) => pair[axis] % 2 !== parity);
    const more = indices.length > MOST_NAMED ? ` and ${indices.length - MOST_NAMED} more` : '';
    words.push(
      alternate
        ? `the ${parity ? 'odd' : 'even'} ${plural}`
        : `${indices.length > 1 ? plural : axis} ${indices.slice(0, MOST_NAMED).join(', ')}${more}`,
    );
  }
  const part =
    some.length < within.length
      ? `${some.length} of the ${within.length} acquisitions${words.length > 0 ? ' of ' : ''}`
      : '';
  return { ...place, words: some.length < all.length ? ` in ${part}${words.reverse().join(' of ')}` : '' };
}

export function flipsFound(
  { pairs }: Sides,
  { conjugated, slicesFlipped, flips }: Arrangement,
): Discrepancy[] {
  const found = (kind: Discrepancy['kind'], flip: keyof Flips, what: string): Discrepancy[] => {
    const some = pairs.filter((_, i) => flips[i][flip]);
    if (some.length === 0) return [];
    const { words, ...place } = placeOf(some, pairs);
    return [{ kind, message: what + words, ...place }];
  };
  return [
    ...found('reversed', 'reversed', 'the samples are reversed in time'),
    ...found('views-flipped', 'viewsFlipped', 'the order of the views is flipped'),
    ...(slicesFlipped
      ? [{ kind: 'slices-flipped', message: 'the order of the slices is flipped' } as const]
      : []),
    ...(conjugated ? [{ kind: 'conjugated', message: 'the samples are conjugated' } as const] : []),
  ];
}

/** Steps of phase that agree this well are one step. */
const STEADY = 0.97;

/** The difference that `stencil` takes of the phases of neighbouring views, where that is steady. */
function steadyDifferenceDeg({ pairs }: Sides, phasesRad: number[], stencil: number[]): number | undefined {
  const sum = [0, 0, 0];
  const imageOf = (i: number): string => `${pairs[i].slice} ${pairs[i].echo} ${pairs[i].later}`;
  for (const image of groupBy(pairs.keys(), imageOf).values()) {
    image.sort((i, j) => pairs[i].view - pairs[j].view);
    for (let n = stencil.length; n <= image.length; n++) {
      const neighbours = image.slice(n - stencil.length, n);
      const weight = Math.sqrt(Math.min(...neighbours.map((i) => pairs[i].energy)));
      const step = neighbours.reduce((total, i, at) => total + stencil[at] * phasesRad[i], 0);
      [Math.cos(step), Math.sin(step), 1].forEach((part, at) => (sum[at] += weight * part));
    }
  }
  return Math.hypot(sum[0], sum[1]) < STEADY * sum[2] ? undefined : degrees(Math.atan2(sum[1], sum[0]));
}

function phasePattern(sides: Sides, phasesRad: number[]): string {
  const stepDeg = steadyDifferenceDeg(sides, phasesRad, [-1, 1]);
  if (stepDeg === undefined) {
    const incrementDeg = steadyDifferenceDeg(sides, phasesRad, [1, -2, 1]);
    return incrementDeg
      ? `the phase's step grows by ${figure(incrementDeg)}° a view, as from RF spoiling that one receiver does not follow`
      : 'each view has a phase of its own, as from another receive phase';
  }
  if (Math.abs(stepDeg) > 179) return 'the sign alternates from view to view';
  if (Math.abs(stepDeg) < 0.05) return 'the phase differs between slices or echoes, or drifts';
  return `the phase grows by ${figure(stepDeg)}° a view, as from a shift along the phase encoding`;
}

type FittedFigures = Pick<RawComparison, 'timeShiftUs' | 'frequencyShiftHz' | 'scale' | 'phaseDeg'>;
/** A scale this near 1 is rounding. */
const SAME = 1e-5;

export function differencesOf(
  sides: Sides,
  alignment: Alignment,
  figures: FittedFigures,
  phasesRad: number[],
): Discrepancy[] {
  const { delay, frequency, mixed, ownPhases } = alignment;
  const { timeShiftUs, frequencyShiftHz, scale, phaseDeg = 0 } = figures;
  const [ofA, ofB] = [sides.a, sides.b].map(({ coils }) => counted(coils, 'coil'));
  const time = `${figure(Math.abs(delay))} samples${timeShiftUs ? ` (${figure(Math.abs(timeShiftUs))} µs)` : ''}`;
  const cycles = `${figure(Math.abs(frequency) * sides.a.samples)} cycles a readout`;
  const all: [present: unknown, Discrepancy['kind'], message: string][] = [
    [delay, 'time-shift', `the signal comes ${time} ${delay > 0 ? 'later' : 'earlier'}`],
    [
      frequency,
      'frequency-shift',
      `the frequency is ${frequencyShiftHz ? `${figure(Math.abs(frequencyShiftHz), 4)} Hz (${cycles})` : cycles} ${frequency > 0 ? 'higher' : 'lower'}`,
    ],
    [ownPhases, 'view-phases', ownPhases ? phasePattern(sides, phasesRad) : ''],
    [
      mixed,
      'coils',
      `the coils differ, so ${sides.b.coils > sides.a.coils ? `b's ${ofB} are combined to give a's ${ofA}` : `a's ${ofA} are combined to give b's ${ofB}`}`,
    ],
    [Math.abs(scale - 1) > SAME, 'scale', `the signal is ${figure(scale, 6)} times as large`],
    [Math.abs(phaseDeg) > degrees(SAME), 'phase', `the phase is turned by ${figure(phaseDeg, 4)}°`],
  ];
  return [
    ...flipsFound(sides, alignment),
    ...all.filter(([present]) => present).map(([, kind, message]) => ({ kind, message })),
  ];
}
