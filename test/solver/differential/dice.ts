import { uniform } from '../support.js';

/** Seeded draws. One whole number names a case, so that a failure can be played again. */
export function diceOf(seed: number) {
  const between = uniform(1 + ((Math.imul(seed + 1, 0x9e3779b1) >>> 0) % 2147483646));
  between(0, 1);
  return {
    between,
    log: (least: number, most: number) => Math.exp(between(Math.log(least), Math.log(most))),
    chance: (share: number) => between(0, 1) < share,
    pick: <T>(items: readonly T[]) => items[Math.floor(between(0, items.length))],
  };
}
export type Dice = ReturnType<typeof diceOf>;
