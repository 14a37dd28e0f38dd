import type { Field, Grid } from './model.js';

/** The values that a property may take. NaN is in no range. */
export interface AllowedRange {
  least: number;
  most: number;
  /** Completes "it must be …". */
  wanted: string;
}

// The largest float32, as the maps and the fast solvers hold nothing larger.
const LARGEST = 3.4e38;

export const FINITE: AllowedRange = { least: -LARGEST, most: LARGEST, wanted: 'a finite number' };
export const NOT_NEGATIVE: AllowedRange = { least: 0, most: LARGEST, wanted: 'finite and not negative' };
export const RELAXATION: AllowedRange = {
  least: Number.MIN_VALUE,
  most: Infinity,
  wanted: 'above 0 (infinite for no decay)',
};

/** Ten times the fastest jet of blood. */
export const VELOCITY: AllowedRange = { least: -1e5, most: 1e5, wanted: 'a number within ±100,000 mm/s' };

export const isIn = (value: number, range: AllowedRange): boolean =>
  value >= range.least && value <= range.most;

/** The index of the first value out of range, or −1. Where `density` is 0, only NaN counts. */
export function firstOutside(values: ArrayLike<number>, range: AllowedRange, density?: Float32Array): number {
  const { least, most } = range;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (!(value >= least && value <= most) && (Number.isNaN(value) || density?.[i] !== 0)) return i;
  }
  return -1;
}

/** What is wrong with a field, as in "is -5 at voxel (1, 2, 0); it must be …"; `unit` divides the value shown. */
export function fieldFault(
  field: Field,
  range: AllowedRange,
  grid: Grid,
  density?: Float32Array,
  unit = 1,
): string | undefined {
  const uniform = typeof field === 'number';
  const index = uniform ? firstOutside([field], range) : firstOutside(field, range, density);
  if (index < 0) return undefined;
  const [nx, ny] = grid.size;
  const voxel = [index % nx, Math.floor(index / nx) % ny, Math.floor(index / (nx * ny))];
  const value = Number(((uniform ? field : field[index]) / unit).toPrecision(6));
  return `is ${value}${uniform ? '' : ` at voxel (${voxel.join(', ')})`}; it must be ${range.wanted}`;
}

/** Fitting tools write NaN for "no data here". Sets it to 0 where `isOutside` the object, and tells whether there was any. */
export function clearNaN(map: Float32Array, isOutside: (voxel: number) => boolean): boolean {
  let cleared = false;
  for (let i = 0; i < map.length; i++) {
    if (map[i] === map[i] || !isOutside(i)) continue;
    map[i] = 0;
    cleared = true;
  }
  return cleared;
}
