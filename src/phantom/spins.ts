import { inputError } from '../scan/diagnostic.js';
import { requireWithinLimit } from './limits.js';
import type { Spins } from './model.js';
import { FINITE, NOT_NEGATIVE, RELAXATION, VELOCITY, firstOutside, type AllowedRange } from './ranges.js';

/** One isochromat. What is left out is a unit spin at the isocentre, on resonance, that does not relax. */
export interface Spin {
  xMm?: number;
  yMm?: number;
  zMm?: number;
  pd?: number;
  t1Ms?: number;
  t2Ms?: number;
  dfHz?: number;
  b1?: number;
  vxMmPerS?: number;
  vyMmPerS?: number;
  vzMmPerS?: number;
}

export const VELOCITY_KEYS = ['vxMmPerS', 'vyMmPerS', 'vzMmPerS'] as const;
type VelocityKey = (typeof VELOCITY_KEYS)[number];

export interface SpinProperty<Key = Exclude<keyof Spin, VelocityKey>> {
  key: Key;
  /** Its heading in a spin table. */
  column: string;
  range: AllowedRange;
  fallback: number;
}

export const SPIN_PROPERTIES: readonly SpinProperty[] = [
  { key: 'xMm', column: 'x_mm', range: FINITE, fallback: 0 },
  { key: 'yMm', column: 'y_mm', range: FINITE, fallback: 0 },
  { key: 'zMm', column: 'z_mm', range: FINITE, fallback: 0 },
  { key: 'pd', column: 'pd', range: NOT_NEGATIVE, fallback: 1 },
  { key: 't1Ms', column: 't1_ms', range: RELAXATION, fallback: Infinity },
  { key: 't2Ms', column: 't2_ms', range: RELAXATION, fallback: Infinity },
  { key: 'dfHz', column: 'df_hz', range: FINITE, fallback: 0 },
  { key: 'b1', column: 'b1', range: NOT_NEGATIVE, fallback: 1 },
];

/** Spins at rest have no arrays for these. */
export const VELOCITY_PROPERTIES: readonly SpinProperty<VelocityKey>[] = VELOCITY_KEYS.map((key) => ({
  key,
  column: `${key.slice(0, 2)}_mm_per_s`,
  range: VELOCITY,
  fallback: 0,
}));

export const ALL_SPIN_PROPERTIES: readonly SpinProperty<keyof Spin>[] = [
  ...SPIN_PROPERTIES,
  ...VELOCITY_PROPERTIES,
];

export const velocitiesOf = (spins: Pick<Spins, VelocityKey>): (Float64Array | undefined)[] =>
  VELOCITY_KEYS.map((key) => spins[key]);

/** Spins whose arrays come from `values`, one property at a time. */
export function spinsOf(name: string, values: (property: SpinProperty) => Float64Array): Spins {
  const arrays = Object.fromEntries(SPIN_PROPERTIES.map((property) => [property.key, values(property)]));
  return { kind: 'spins', name, ...(arrays as Record<SpinProperty['key'], Float64Array>) };
}

export function validateSpins(spins: Spins): void {
  const count = spins.xMm?.length;
  for (const { key, range } of ALL_SPIN_PROPERTIES) {
    const values = spins[key];
    if (values === undefined && range === VELOCITY) continue;
    if (!(values instanceof Float64Array) || values.length !== count) {
      throw inputError('phantom-size', `${key} must be a Float64Array with one value for each spin`);
    }
    requireWithinLimit('spins', count);
    const i = firstOutside(values, range);
    if (i >= 0) {
      throw inputError('phantom-value', `${key} of spin ${i} is ${values[i]}; it must be ${range.wanted}`);
    }
  }
}

/** A phantom of point spins. */
export function spinsFrom(list: readonly Spin[], name = 'spins'): Spins {
  const spins = spinsOf(name, ({ key, fallback }) =>
    Float64Array.from(list, (spin) => spin[key] ?? fallback),
  );
  for (const key of VELOCITY_KEYS)
    if (list.some((spin) => (spin[key] ?? 0) !== 0))
      spins[key] = Float64Array.from(list, (spin) => spin[key] ?? 0);
  validateSpins(spins);
  return spins;
}
