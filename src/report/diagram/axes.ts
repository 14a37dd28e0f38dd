import type { TimeRange } from './timeline.js';

const TIME_UNITS = [
  ['s', 1e6],
  ['ms', 1e3],
  ['µs', 1],
] as const;

/** Beyond this many digits on a tick, the axis counts from an origin. */
const MOST_TICK_DIGITS = 5;

/** A number to so many significant digits, with a true minus sign and no trailing zeros. */
export const numeral = (value: number, digits = 4): string =>
  String(Number(value.toPrecision(digits))).replace(/^-/, '−');

const unitFor = (us: number): (typeof TIME_UNITS)[number] =>
  TIME_UNITS.find(([, size]) => Math.abs(us) >= size) ?? TIME_UNITS[2];

/** A time in the unit that suits it, to the µs unless fewer digits are asked for. */
export function timeText(us: number, digits = 15): string {
  const [unit, size] = unitFor(us);
  return `${numeral(Math.round(us) / size, digits)} ${unit}`;
}

function roundUpTo(steps: number[], value: number): number {
  const decade = 10 ** Math.floor(Math.log10(value));
  return Number((decade * (steps.find((step) => step * decade >= value * (1 - 1e-6)) ?? 10)).toPrecision(3));
}

/** A round end for an axis that must reach `peak`. */
export const roundLimit = (peak: number): number => roundUpTo([1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8], peak);

/** Round values in a range, at most about `most` of them, and no closer than `leastStep`. */
export function ticksIn(from: number, to: number, most: number, leastStep = 0): number[] {
  const step = Math.max(roundUpTo([1, 2, 5], (to - from) / most), leastStep);
  const first = Math.ceil(from / step - 1e-9);
  const length = Math.floor(to / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, index) => (first + index) * step);
}

export interface TimeAxis {
  title: string;
  ticks: { timeUs: number; text: string }[];
}

export function timeAxis({ fromUs, toUs }: TimeRange, most: number): TimeAxis {
  const times = ticksIn(fromUs, toUs, most, 1);
  const spanUs = toUs - fromUs;
  const [unit, size] = unitFor(spanUs / 2);
  const textsFrom = (originUs: number): string[] => times.map((us) => numeral((us - originUs) / size, 15));
  const long = textsFrom(0).some((text) => text.replace('.', '').length > MOST_TICK_DIGITS);
  const decadeUs = 10 ** Math.ceil(Math.log10(spanUs));
  const originUs = long ? Math.floor(fromUs / decadeUs) * decadeUs : 0;
  return {
    title: `Time${originUs > 0 ? ` after ${timeText(originUs)}` : ''} (${unit})`,
    ticks: textsFrom(originUs).map((text, index) => ({ timeUs: times[index], text })),
  };
}
