// Finds the simplest account of how b differs from a, on a sample of their acquisitions.
import { best } from '../../math/lists.js';
import { clamp } from '../../math/scalars.js';
import { combinesB, restored, type Alignment, type Arrangement, type Sides } from './alignment.js';
import { combine, principalCoils, regression, type CoilModel } from './coils.js';
import { guessShifts, MOST_DELAY, vertexOf } from './correlation.js';
import { NO_SHIFT, type CoilLines, type SignalShift } from './lines.js';

/** A difference is taken to be there where undoing it divides the residual's energy by more than this. */
const WORTH = { flip: 1.1, shift: 1.02, mixed: 1.5, ownPhases: 2 };
/** A residual's energy below this share of the signal's is rounding. */
export const ROUNDING = 1e-11;
const MOST_COILS = 4;
/** Under this many samples, a phase for each acquisition would fit anything. */
const LEAST_FOR_PHASES = 8;
/** The first guesses that are refined, and the steps in which they are, in samples and in cycles a readout. */
const REFINED = 4;
const STEPS = [0.3, 0.05, 0.005];
const MOST_ROUNDS = 6;
/** A shift of less than this, in the same units, stays in the residual. */
const LEAST_SHIFT = 0.01;

export interface Candidate extends Alignment {
  /** The share of the energy that it leaves. */
  left: number;
  cost: number;
}

/** About `samples` samples: half in the strongest acquisitions, and half spread over all. */
export function sampleOf({ pairs, a }: Sides, samples: number, among = [...pairs.keys()]): number[] {
  const half = Math.max(Math.ceil(samples / a.samples / 2), 2);
  const strongest = among.toSorted((i, j) => pairs[j].energy - pairs[i].energy);
  if (among.length <= 2 * half) return strongest;
  const spread = Array.from(
    { length: half },
    (_, n) => among[Math.floor(among.length * (((n + 0.5) * Math.SQRT1_2) % 1))],
  );
  return [...new Set([...strongest.slice(0, half), ...spread])];
}

export function regressionAt(
  sides: Sides,
  a: CoilLines[],
  b: CoilLines[],
  shift: SignalShift,
): ReturnType<typeof regression> {
  const shifted = sides.shifter.by(shift);
  const [moved, known] = [a.map((lines) => lines.map(shifted)), sides.shifter.known(shift)];
  return combinesB(sides) ? regression(b, moved, known) : regression(moved, b, known);
}

/** Every way in which the whole of b may be arranged. */
export function arrangementsOf({ pairs, mirrors }: Sides): Arrangement[] {
  const either = (possible = true): boolean[] => (possible ? [false, true] : [false]);
  const moves = (to: number[]): boolean => to.some((other, i) => other !== i);
  return either(moves(mirrors.slice)).flatMap((slicesFlipped) =>
    either(moves(mirrors.view)).flatMap((viewsFlipped) =>
      either().flatMap((reversed) => {
        const flips = new Array(pairs.length).fill({ reversed, viewsFlipped });
        return either().map((conjugated) => ({ conjugated, slicesFlipped, flips }));
      }),
    ),
  );
}

function costOf(alignment: Alignment, left: number, canBeUnmixed: boolean): number {
  const { conjugated, slicesFlipped, flips, delay, frequency, mixed, ownPhases } = alignment;
  const count = (...present: unknown[]): number => present.filter(Boolean).length;
  const flipped = count(
    conjugated,
    slicesFlipped,
    flips.some((one) => one.reversed),
    flips.some((one) => one.viewsFlipped),
    flips.some((one) => one !== flips[0]),
  );
  return (
    (left + ROUNDING) *
    WORTH.flip ** flipped *
    WORTH.shift ** count(delay, frequency) *
    WORTH.mixed ** count(mixed && canBeUnmixed) *
    WORTH.ownPhases ** count(ownPhases)
  );
}

/** Descends on the residual itself, which unlike a correlation is not biased by the ends of the readout. */
function refined(start: SignalShift, samples: number, leftAt: (shift: SignalShift) => number): SignalShift {
  let [shift, left] = [start, leftAt(start)];
  const units = { delay: 1, frequency: 1 / samples };
  const descend = (name: keyof SignalShift, step: number): boolean => {
    const [from, before] = [shift, left];
    const leftAfter = (steps: number): number => {
      const moved = { ...from };
      moved[name] += steps * step * units[name];
      moved.delay = clamp(moved.delay, -MOST_DELAY * samples, MOST_DELAY * samples);
      const found = leftAt(moved);
      if (found < left) [shift, left] = [moved, found];
      return found;
    };
    leftAfter(vertexOf(leftAfter(-1), before, leftAfter(1)));
    return Math.abs(shift[name] - from[name]) > 0.9 * step * units[name];
  };
  for (const step of STEPS) {
    // A whole step says that the least lies further on.
    for (let round = 0, goesOn = true; goesOn && round < MOST_ROUNDS; round++)
      goesOn = [descend('delay', step), descend('frequency', step)].includes(true);
  }
  return shift;
}

const SEARCHED_SAMPLES = 8192;

/** The best shift and coil model under each of the arrangements, the best of all first. */
export function search(sides: Sides, arrangements: Arrangement[], among?: number[]): Candidate[] {
  const { samples } = sides.shifter;
  const picked = sampleOf(sides, SEARCHED_SAMPLES, among);
  const canBeUnmixed = sides.a.coils === sides.b.coils;
  const models = [false, true]
    .flatMap((ownPhases) => [false, true].map((mixed): CoilModel => ({ mixed, ownPhases })))
    .filter(({ mixed }) => (mixed ? sides.a.coils * sides.b.coils > 1 : canBeUnmixed))
    .filter(({ ownPhases }) => !ownPhases || (picked.length > 1 && samples >= LEAST_FOR_PHASES));

  const wholeA = picked.map((i) => sides.a.read(sides.pairs[i].a));
  const coilsOfA = principalCoils(wholeA, MOST_COILS);
  const a = wholeA.map((lines) => combine(lines, coilsOfA));
  const guesses = arrangements.flatMap((arrangement) => {
    const wholeB = picked.map((i) => restored(sides, arrangement, i));
    const coilsOfB = canBeUnmixed ? coilsOfA : principalCoils(wholeB, MOST_COILS);
    const b = wholeB.map((lines) => combine(lines, coilsOfB));
    const candidates = ({ delay, frequency }: SignalShift): Candidate[] => {
      const shift = {
        delay: Math.abs(delay) >= LEAST_SHIFT ? delay : 0,
        frequency: Math.abs(frequency) * samples >= LEAST_SHIFT ? frequency : 0,
      };
      const fit = regressionAt(sides, a, b, shift);
      return models.map((model) => {
        const [alignment, { left }] = [{ ...arrangement, ...shift, ...model }, fit(model)];
        return { ...alignment, left, cost: costOf(alignment, left, canBeUnmixed) };
      });
    };
    const found = [NO_SHIFT, ...guessShifts(a, b, sides.shifter)].flatMap(candidates);
    return models.map((_, m) => ({
      guess: best(
        found.filter((_, n) => n % models.length === m),
        ({ cost }) => -cost,
      )!,
      refine(): Candidate[] {
        const leftAt = (shift: SignalShift): number => regressionAt(sides, a, b, shift)(models[m]).left;
        const { delay, frequency } = refined(
          { delay: this.guess.delay, frequency: this.guess.frequency },
          samples,
          leftAt,
        );
        const shifts = [
          { delay, frequency },
          { delay, frequency: 0 },
          { delay: 0, frequency },
        ];
        return shifts.flatMap(candidates);
      },
    }));
  });
  guesses.sort((x, y) => x.guess.cost - y.guess.cost);
  const isExact = guesses[0].guess.left < ROUNDING;
  const all = guesses.flatMap((one, rank) => [
    one.guess,
    ...(rank < REFINED && !isExact ? one.refine() : []),
  ]);
  all.sort((x, y) => x.cost - y.cost);
  return all.filter(
    (one, n) =>
      all.findIndex(({ flips, conjugated }) => flips === one.flips && conjugated === one.conjugated) === n,
  );
}
