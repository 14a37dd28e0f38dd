import { remembered } from './memo.js';

/** The item with the highest score; the first, of equals. */
export function best<T>(items: readonly T[], score: (item: T) => number): T | undefined {
  let found: T | undefined;
  let highest = -Infinity;
  for (const item of items) {
    const value = score(item);
    if (value > highest) [found, highest] = [item, value];
  }
  return found;
}

export const median = (values: ArrayLike<number>): number =>
  Float64Array.from(values).sort()[values.length >> 1];

/** Zeros where there are no values. */
export function rangeOf(values: ArrayLike<number>): [least: number, most: number] {
  let [least, most] = [Infinity, -Infinity];
  for (let i = 0; i < values.length; i++) {
    if (values[i] < least) least = values[i];
    if (values[i] > most) most = values[i];
  }
  return values.length > 0 ? [least, most] : [0, 0];
}

/** The largest magnitude. */
export function peakOf(values: ArrayLike<number>): number {
  let peak = 0;
  for (let i = 0; i < values.length; i++) peak = Math.max(peak, Math.abs(values[i]));
  return peak;
}

/** The sum of the magnitudes. */
export function massOf(values: ArrayLike<number>): number {
  let mass = 0;
  for (let i = 0; i < values.length; i++) mass += Math.abs(values[i]);
  return mass;
}

/** The Euclidean norm of some values, or of their difference from others. */
export function normOf(values: ArrayLike<number>, minus?: ArrayLike<number>): number {
  let power = 0;
  for (let i = 0; i < values.length; i++) power += (values[i] - (minus ? minus[i] : 0)) ** 2;
  return Math.sqrt(power);
}

export function inner(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** Takes `share` of some values from others, in place. */
export function subtract(from: Float64Array, values: Float64Array, share: number): void {
  for (let i = 0; i < from.length; i++) from[i] -= share * values[i];
}

/** How many of some items have a key up to `value`. The keys must rise. */
export function countUpTo<T>(
  items: ArrayLike<T>,
  value: number,
  keyOf: (item: T) => number = Number,
): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (keyOf(items[middle]) <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Gives each item in turn to the group that has the least load so far. There is always one group, though it may be empty. */
export function balanced<T>(items: T[], mostGroups: number, loadOf: (item: T) => number): T[][] {
  const groups = Array.from({ length: Math.max(Math.min(mostGroups, items.length), 1) }, (): T[] => []);
  const loads = groups.map(() => 0);
  for (const item of items) {
    const idlest = loads.indexOf(Math.min(...loads));
    groups[idlest].push(item);
    loads[idlest] += loadOf(item);
  }
  return groups;
}

/** The items under each key, with the keys in the order met. */
export function groupBy<T, Key>(items: Iterable<T>, keyOf: (item: T) => Key): Map<Key, T[]> {
  const groups = new Map<Key, T[]>();
  for (const item of items) remembered(groups, keyOf(item), (): T[] => []).push(item);
  return groups;
}
