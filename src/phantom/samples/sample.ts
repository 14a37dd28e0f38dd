import { finding } from '../findings.js';
import type { Triple } from '../grid.js';
import type { Spins } from '../model.js';

/** Another simulator's phantom: spins, and what only tissue can use. */
export interface Sample {
  spins: Spins;
  /** For each spin. Absent where no T2* is below its T2. */
  t2PrimeMs?: Float64Array;
  /** The voxel of each spin, where the file states it. */
  edgesMm?: Triple;
}

/** Files hold T2* and T2 as float32, or rounded. */
const SAME_RATE = 1e-5;

/** T2′ from 1/T2* = 1/T2 + 1/T2′. A T2* that is unset, or no shorter than T2, adds no spread. */
export function t2PrimeOf(
  { t2Ms }: Spins,
  t2StarRatePerMs: (spin: number) => number,
): Float64Array | undefined {
  const times = t2Ms.map((t2, spin) => {
    const rate = t2StarRatePerMs(spin);
    return rate * t2 > 1 + SAME_RATE ? 1 / (rate - 1 / t2) : Infinity;
  });
  return times.some(Number.isFinite) ? times : undefined;
}

/** The sample as its own simulator takes it. */
export function asSpins({ spins, t2PrimeMs }: Sample, file: string): Spins {
  if (!t2PrimeMs) return spins;
  const message = 'T2* is set but not used: each voxel is one spin, and a single spin has no T2*';
  const note = finding('note', 'phantom-unused', message, { file, remedy: 'for T2* decay, add --as-tissue' });
  return { ...spins, diagnostics: [...(spins.diagnostics ?? []), note] };
}
