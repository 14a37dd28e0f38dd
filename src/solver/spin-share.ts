import type { Spins } from '../phantom/model.js';
import type { SolveOptions } from './api.js';

const COLUMNS = ['xMm', 'yMm', 'zMm', 'pd', 't1Ms', 't2Ms', 'dfHz', 'b1'] as const;

/** Spins as they are sent to a thread. */
export type SpinColumns = Pick<Spins, (typeof COLUMNS)[number]>;

/** Σ|pd|, by which the weights are divided so that sums stay in the range in which they are exact. */
export const weightScale = ({ pd }: Spins): number =>
  pd.reduce((sum, value) => sum + Math.abs(value), 0) || 1;

export function pickSpins(spins: Spins, indices: Uint32Array, scale: number): SpinColumns {
  const pick = (name: keyof SpinColumns): [string, Float64Array] => {
    const [from, to] = [spins[name], new Float64Array(indices.length)];
    const divisor = name === 'pd' ? scale : 1;
    for (let i = 0; i < to.length; i++) to[i] = from[indices[i]] / divisor;
    return [name, to];
  };
  return Object.fromEntries(COLUMNS.map(pick)) as SpinColumns;
}

/** The part of `count` things, as [first, end), that falls to one of several equal shares. */
export function shareOf(
  count: number,
  share: SolveOptions['shard'] = { index: 0, count: 1 },
): [number, number] {
  return [
    Math.floor((count * share.index) / share.count),
    Math.floor((count * (share.index + 1)) / share.count),
  ];
}
