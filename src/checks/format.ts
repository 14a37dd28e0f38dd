import { formatCount } from '../scan/text.js';

export const whole = (value: number): string => formatCount(Math.round(value));

/** To a number of significant digits, but never coarser than whole. */
export function figure(value: number, digits = 3): string {
  return Math.abs(value) >= 10 ** (digits - 1) ? whole(value) : String(Number(value.toPrecision(digits)));
}

export function duration(us: number): string {
  if (us < 1e3) return `${figure(us)} µs`;
  if (us < 1e6) return `${figure(us / 1e3, 5)} ms`;
  if (us < 60e6) return `${figure(us / 1e6, 4)} s`;
  const tenths = Math.round(us / 1e5);
  return `${whole(Math.floor(tenths / 600))} min ${(tenths % 600) / 10} s`;
}

export const AXES = ['x', 'y', 'z'] as const;
