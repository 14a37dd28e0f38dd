// The figures of two scans side by side, from their checks.
import type { CheckReport } from '../checks/check.js';
import { AXES, whole } from '../checks/format.js';
import { widen, type Range } from '../checks/summary/range.js';
import type { EncodedAxis } from '../checks/summary/summary.js';
import { best } from '../math/lists.js';

/** One figure of both scans. Each side lists its values, or the two ends of their range; it is empty where there is none. */
export interface ScanEffect {
  /** Such as `TE`, `excitation flip angle` or `k-space extent on y`. */
  figure: string;
  unit: string;
  a: number[];
  b: number[];
  changed: boolean;
}

type Figures = Map<string, { unit: string; values: number[]; places: number }>;

/** A longer list of echo times is given by its ends. */
const MOST_ECHO_TIMES = 8;

const nearestAxis = ({ direction }: EncodedAxis): string =>
  AXES[best([0, 1, 2], (axis) => Math.abs(direction[axis]))!];

function figuresOf({ durationUs, acquisitions, peakPnsPercent, summary }: CheckReport): Figures {
  const figures: Figures = new Map();
  const add = (name: string, unit: string, places: number, given?: number | number[] | Range): void => {
    if (given === undefined) return;
    const range = typeof given === 'object' && 'min' in given;
    figures.set(name, { unit, places, values: range ? [given.min, given.max] : [given].flat() });
  };
  const { teUs = [], trUs, modules, kSpace } = summary;
  add('scan time', 'µs', 0, durationUs);
  add('acquisitions', '', 0, acquisitions);
  add('TE', 'µs', 0, teUs.length > MOST_ECHO_TIMES ? { min: teUs[0], max: teUs[teUs.length - 1] } : teUs);
  add('TR', 'µs', 0, trUs);
  const flips = new Map<string, Range>();
  for (const { role, flipDeg } of modules.flatMap(({ pulses }) => pulses))
    flips.set(role, widen(widen(flips.get(role), flipDeg.min), flipDeg.max));
  for (const [role, range] of flips) add(`${role} flip angle`, '°', 2, range);
  for (const axis of kSpace?.axes ?? []) {
    const { min, max } = axis.kPerMm;
    add(`k-space extent on ${nearestAxis(axis)}`, 'cycles/m', 1, { min: 1000 * min, max: 1000 * max });
    add(`field of view on ${nearestAxis(axis)}`, 'mm', 1, axis.fovMm);
  }
  add('peak PNS', '%', 1, peakPnsPercent);
  return figures;
}

export function effectsOf(a: CheckReport, b: CheckReport): ScanEffect[] {
  const both = [a, b].map(figuresOf);
  const shown = new Map([...both[0], ...both[1]]);
  return Array.from(shown, ([figure, { unit, places }]) => {
    const [x, y] = both.map((figures) => figures.get(figure)?.values ?? []);
    const changed =
      x.length !== y.length || x.some((value, i) => Math.abs(value - y[i]) > 0.5 * 10 ** -places);
    const rounded = (values: number[]): number[] => [
      ...new Set(values.map((v) => Number(v.toFixed(places)) + 0)),
    ];
    const [first, second] = [x, y].map(rounded);
    return { figure, unit, a: first, b: changed ? second : first, changed };
  }).filter(({ a, b }) => a.length + b.length > 0);
}

/** One line for each figure, such as "TE  3,730 µs becomes 3,738 µs". */
export function describeEffects(effects: ScanEffect[]): string[] {
  const width = Math.max(...effects.map(({ figure }) => figure.length));
  return effects.map(({ figure, unit, a, b, changed }) => {
    const text = (values: number[]): string => {
      const parts = values.map((value) => (Number.isInteger(value) ? whole(value) : String(value)));
      const suffix = unit === '°' || unit === '' ? unit : ` ${unit}`;
      return values.length === 0 ? 'none' : parts.join(figure === 'TE' ? ', ' : ' to ') + suffix;
    };
    return `${figure.padEnd(width)}  ${changed ? `${text(a)} becomes ${text(b)}` : `${text(a)}, unchanged`}`;
  });
}
