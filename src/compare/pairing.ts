// Which acquisition of one file answers to which of the other.
import { best, groupBy, rangeOf } from '../math/lists.js';
import { inputError, type Diagnostic } from '../scan/diagnostic.js';
import { counted } from '../scan/text.js';
import { energyOf } from './fit/lines.js';
import type { RawData, SlotAddress } from './read/raw-data.js';

export interface Pair extends SlotAddress {
  /** Its acquisition in each file. */
  a: number;
  b: number;
  /** Its own samples. */
  length: number;
  /** How many later acquisitions have the same slot. */
  later: number;
  /** Its energy in a. */
  energy: number;
}

export interface Pairing {
  pairs: Pair[];
  by: 'slot' | 'order' | 'guessed order';
  diagnostics: Diagnostic[];
}

type Match = [a: number, b: number];
type SlotAxis = keyof SlotAddress;

const keyOf = ({ slice, echo, view }: SlotAddress, later: number): string =>
  `${slice} ${echo} ${view} ${later}`;
const indicesOf = (count: number): number[] => Array.from({ length: count }, (_, i) => i);

/** For each slot, how often it comes again. A Pfile holds the last. */
function laterCounts(slots: SlotAddress[]): number[] {
  const counts: number[] = [];
  for (const same of groupBy(slots.keys(), (i) => keyOf(slots[i], 0)).values())
    same.forEach((i, place) => (counts[i] = same.length - 1 - place));
  return counts;
}

function bySlot(a: SlotAddress[], b: SlotAddress[]): Match[] {
  const inB = new Map(laterCounts(b).map((later, i) => [keyOf(b[i], later), i]));
  return laterCounts(a).flatMap((later, i): Match[] => {
    const other = inB.get(keyOf(a[i], later));
    return other === undefined ? [] : [[i, other]];
  });
}

function energiesOf(data: RawData): number[] {
  return indicesOf(data.acquisitions).map((i) => {
    const energy = energyOf(data.read(i));
    if (Number.isFinite(energy)) return energy;
    throw inputError('file-syntax', `acquisition ${i + 1} holds NaN or an infinite value`, {
      file: data.file,
      remedy: 'put 0 in its place',
    });
  });
}

const NESTINGS: SlotAxis[][] = [
  ['slice', 'echo', 'view'],
  ['slice', 'view', 'echo'],
  ['view', 'slice', 'echo'],
  ['view', 'echo', 'slice'],
  ['echo', 'slice', 'view'],
  ['echo', 'view', 'slice'],
];

/** A Pfile's slots against an array in the order played: the nesting of the loops under which their energies agree best. */
function guessOrder(slots: SlotAddress[], ofSlots: number[], ofArray: number[]): Match[] {
  const stored = indicesOf(slots.length);
  const candidates = NESTINGS.flatMap((axes) =>
    [stored, stored.filter((i) => slots[i].slice > 0 && slots[i].view > 0)].flatMap((used) => {
      const order = used.toSorted(
        (i, j) => axes.map((axis) => slots[i][axis] - slots[j][axis]).find(Boolean) ?? 0,
      );
      const spare = ofArray.length - order.length;
      // Dummy shots come first, or else last.
      return spare < 0 || order.length === 0
        ? []
        : [spare, 0].map((first) => order.map((slot, i): Match => [slot, first + i]));
    }),
  );
  const agreement = (matches: Match[]): number => {
    const sum = (of: (match: Match) => number): number =>
      matches.reduce((total, match) => total + of(match), 0);
    const cosine =
      sum(([i, j]) => Math.sqrt(ofSlots[i] * ofArray[j])) /
      Math.sqrt(sum(([i]) => ofSlots[i]) * sum(([, j]) => ofArray[j]));
    return Math.round(1e7 * cosine) || 0;
  };
  return best(candidates, agreement) ?? [];
}

const sizeOf = ({ acquisitions, coils, samples, format }: RawData): string =>
  `${counted(acquisitions, format === 'Pfile' ? 'view' : 'acquisition')} × ${counted(coils, 'coil')} × ${counted(samples, 'sample')}`;

function matchesOf(a: RawData, b: RawData, energies: number[][]): [Pairing['by'], Match[]] {
  const hasPfile = a.format === 'Pfile' || b.format === 'Pfile';
  const isInOrder = !hasPfile && a.acquisitions === b.acquisitions;
  const inOrder = indicesOf(a.acquisitions).map((i): Match => [i, i]);
  if (a.slots && b.slots) {
    const matches = bySlot(a.slots, b.slots);
    const countAlike = !a.fromCounters === !b.fromCounters && matches.length === a.acquisitions;
    return isInOrder && !countAlike ? ['order', inOrder] : ['slot', matches];
  }
  if (!hasPfile) return ['order', isInOrder ? inOrder : []];
  if (a.slots) return ['guessed order', guessOrder(a.slots, energies[0], energies[1])];
  return ['guessed order', guessOrder(b.slots!, energies[1], energies[0]).map(([i, j]) => [j, i])];
}

export function pairingOf(a: RawData, b: RawData): Pairing {
  const refuse = (remedy: string): Error =>
    inputError(
      'compare-shape',
      `these are not from one scan: ${a.file} has ${sizeOf(a)}, and ${b.file} has ${sizeOf(b)}`,
      { remedy },
    );
  if (a.samples !== b.samples) {
    throw refuse(
      "give two of one scan; a Pfile holds 4 µs frames, and a .seq file's --raw holds the ADC's own samples",
    );
  }
  const energies = [a, b].map(energiesOf);
  const [by, matches] = matchesOf(a, b, energies);
  if (matches.length === 0) {
    throw refuse(
      by === 'slot'
        ? 'they share no slot; give two of one scan'
        : 'give two of one scan, or that scan as --scan',
    );
  }
  [a, b].forEach(({ file }, side) => {
    if (matches.some((match) => energies[side][match[side]] > 0)) return;
    throw inputError('no-signal', 'every sample to be compared is 0', {
      file,
      remedy: 'give data that hold a signal',
    });
  });
  const slots = matches.map(([i, j]) => a.slots?.[i] ?? b.slots?.[j] ?? { slice: 1, echo: 0, view: i + 1 });
  const later = laterCounts(slots);
  const pairs = matches.map(([i, j], n) => ({
    ...{ ...slots[n], a: i, b: j, later: later[n], energy: energies[0][i] },
    length: a.lengths?.[i] ?? b.lengths?.[j] ?? a.samples,
  }));

  const diagnostics: Diagnostic[] = [];
  const tell = (severity: Diagnostic['severity'], message: string, more: Partial<Diagnostic>): unknown =>
    diagnostics.push({ rule: 'compare-shape', severity, message, count: 1, ...more });
  [a, b].forEach(({ file }, side) => {
    const used = new Set(matches.map((match) => match[side]));
    const left = energies[side].filter((energy, i) => energy > 0 && !used.has(i)).length;
    if (left > 0)
      tell('note', `the other file has no counterpart for ${counted(left, 'acquisition')} of this one`, {
        file,
      });
  });
  if (by === 'guessed order') {
    tell('note', "the array has no slots, so the order in which the Pfile's were played is guessed", {
      remedy: 'give --scan, or compare with a .mat or .h5 file',
    });
  }
  if (a.dwellUs && b.dwellUs && Math.abs(a.dwellUs / b.dwellUs - 1) > 1e-4) {
    tell(
      'warning',
      `the samples of ${a.file} are ${a.dwellUs} µs apart, and those of ${b.file} ${b.dwellUs} µs`,
      {
        remedy: 'check that both are from one scan',
      },
    );
  }
  return { pairs, by, diagnostics };
}

/** For each pair, the one whose slot is its mirror image along an axis. One that has none keeps its place. */
export function mirrorsOf(pairs: Pair[], axis: 'slice' | 'view'): number[] {
  const indices = new Map(pairs.map((pair, i) => [keyOf(pair, pair.later), i]));
  const [first, last] = rangeOf(pairs.map((pair) => pair[axis]).filter((index) => index > 0));
  return pairs.map(
    (pair, i) => indices.get(keyOf({ ...pair, [axis]: first + last - pair[axis] }, pair.later)) ?? i,
  );
}
