import { massOf } from '../../math/lists.js';
import type { Vector3 } from '../../math/vector.js';
import type { Spins } from '../../phantom/model.js';
import { VELOCITY_KEYS } from '../../phantom/spins.js';
import { shared } from '../pool/shared.js';

const COLUMNS = ['xMm', 'yMm', 'zMm', 'pd', 't1Ms', 't2Ms', 'dfHz', 'b1', ...VELOCITY_KEYS] as const;

/** Spins as threads read them. */
export type SharedSpins = Pick<Spins, (typeof COLUMNS)[number]> & {
  /** Σ|pd|, by which the weights are divided so that sums stay in the range in which they are exact. */
  scale: number;
};

export function shareSpins(spins: Spins): SharedSpins {
  return {
    ...Object.fromEntries(COLUMNS.map((name) => [name, spins[name] && shared(spins[name])])),
    scale: massOf(spins.pd) || 1,
  } as SharedSpins;
}

export const positionOf = ({ xMm, yMm, zMm }: SharedSpins, i: number): Vector3 => [xMm[i], yMm[i], zMm[i]];

export const velocityOf = ({ vxMmPerS, vyMmPerS, vzMmPerS }: SharedSpins, i: number): Vector3 => [
  vxMmPerS?.[i] ?? 0,
  vyMmPerS?.[i] ?? 0,
  vzMmPerS?.[i] ?? 0,
];
