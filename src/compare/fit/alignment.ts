// How b is made from a, and each pair of acquisitions with that undone.
import { multiply } from '../../math/fft.js';
import type { TransformOf } from '../../recon/fourier.js';
import { mirrorsOf, type Pair } from '../pairing.js';
import type { RawData } from '../read/raw-data.js';
import { angleOf, combine, overlap, type CoilModel, type CoilWeights } from './coils.js';
import {
  conjugated,
  energyOf,
  phasors,
  reversed,
  type CoilLines,
  type SignalShift,
  Shifter,
} from './lines.js';

export interface Sides {
  a: RawData;
  b: RawData;
  pairs: Pair[];
  mirrors: Record<'slice' | 'view', number[]>;
  shifter: Shifter;
  /** A pair's acquisition of b, reversed as a whole before it is cut. */
  backward(pair: Pair): CoilLines;
}

/** Both files, cut to the samples that are compared: from 1, both ends included. */
export function sidesOf(
  [wholeA, wholeB]: RawData[],
  all: Pair[],
  transformOf: TransformOf,
  { first, last }: { first: number; last: number },
): Sides {
  const samples = last - first + 1;
  const isWhole = samples === wholeA.samples;
  const cut = (line: Float64Array): Float64Array => (isWhole ? line : line.slice(2 * (first - 1), 2 * last));
  const [a, b] = [wholeA, wholeB].map((data): RawData => ({
    ...data,
    samples,
    read: (i) => data.read(i).map(cut),
  }));
  const pairs = isWhole ? all : all.map((pair) => ({ ...pair, energy: energyOf(a.read(pair.a)) }));
  return {
    ...{ a, b, pairs, shifter: new Shifter(samples, transformOf) },
    backward: (pair) => wholeB.read(pair.b).map((line) => cut(reversed(line, pair.length))),
    mirrors: { slice: mirrorsOf(pairs, 'slice'), view: mirrorsOf(pairs, 'view') },
  };
}

/** How one acquisition lies in b. */
export interface Flips {
  reversed: boolean;
  viewsFlipped: boolean;
}

export interface Arrangement {
  conjugated: boolean;
  slicesFlipped: boolean;
  /** For each pair. */
  flips: Flips[];
}

export interface Alignment extends Arrangement, SignalShift, CoilModel {}

/** The pair whose acquisition of b holds what pair `i` holds in a. */
export function placeInB(
  { mirrors }: Sides,
  i: number,
  slicesFlipped: boolean,
  { viewsFlipped }: Flips,
): number {
  const inSlice = viewsFlipped ? mirrors.view[i] : i;
  return slicesFlipped ? mirrors.slice[inSlice] : inSlice;
}

/** What b holds for pair `i`, arranged as in a. */
export function restored(
  sides: Sides,
  arrangement: Arrangement,
  i: number,
  flips = arrangement.flips[i],
): CoilLines {
  const pair = sides.pairs[placeInB(sides, i, arrangement.slicesFlipped, flips)];
  const lines = flips.reversed ? sides.backward(pair) : sides.b.read(pair.b);
  return arrangement.conjugated ? lines.map(conjugated) : lines;
}

/** The file with more coils is combined to give those of the other, as the reverse cannot be done. */
export const combinesB = ({ a, b }: Sides): boolean => b.coils > a.coils;

/** Both acquisitions of a pair on the same coils, and the phase of its own that b has lost. */
export interface AlignedPair {
  a: CoilLines;
  b: CoilLines;
  phaseRad: number;
}

/** Gives a pair's acquisitions, ready to be subtracted, for each way in which it may lie in b. */
export function aligner(
  sides: Sides,
  alignment: Alignment,
  weights: CoilWeights,
): (i: number, ways?: Flips[]) => AlignedPair[] {
  const shift = sides.shifter.by(alignment);
  const [first, end] = sides.shifter.known(alignment);
  const inKnown = (lines: CoilLines): CoilLines => lines.map((line) => line.slice(2 * first, 2 * end));
  return (i, ways = [alignment.flips[i]]) => {
    const own = sides.a.read(sides.pairs[i].a);
    const a = inKnown((combinesB(sides) ? own : combine(own, weights)).map(shift));
    return ways.map((flips) => {
      const other = inKnown(restored(sides, alignment, i, flips));
      const b = combinesB(sides) ? combine(other, weights) : other;
      if (!alignment.ownPhases) return { a, b, phaseRad: 0 };
      const phaseRad = angleOf(overlap(a, b));
      const turn = phasors(end - first, () => -phaseRad / (2 * Math.PI));
      return { a, b: b.map((line) => multiply(line, turn)), phaseRad };
    });
  };
}

export const differenceOf = ({ a, b }: Pick<AlignedPair, 'a' | 'b'>): CoilLines =>
  b.map((line, coil) => combine([line, a[coil]], [Float64Array.of(1, 0, -1, 0)])[0]);
