// Finds values that no tissue has, and that a neighbouring unit would explain.
import { median, rangeOf } from '../math/lists.js';
import type { Diagnostic } from '../scan/diagnostic.js';
import { quote } from '../scan/text.js';
import { finding } from './findings.js';
import { edgesOf } from './grid.js';
import type { Phantom } from './model.js';

/** The units in which a kind of file states times and places. */
export interface FileUnits {
  time: 's' | 'ms' | '1/ms';
  length: 'm' | 'mm';
}

type Quantity = 't1Ms' | 't2Ms' | 't2PrimeMs' | 'adcUm2PerMs' | 'dfHz' | 'b1';

interface Suspect {
  quantity: Quantity;
  label: string;
  /** The magnitudes, in our unit, that are suspect. People write "no relaxation" as a time of 10⁵ s or more. */
  between: [number, number];
  /** Absent for a time, whose unit is the file's. */
  unit?: string;
  remedy?: string;
}

const ADC = { quantity: 'adcUm2PerMs', label: 'ADC', unit: '× 10⁻³ mm²/s' } as const;

const SUSPECTS: Suspect[] = [
  { quantity: 't1Ms', label: 'T1', between: [1e4, 2e7] },
  { quantity: 't2Ms', label: 'T2', between: [6e3, 2e7] },
  { quantity: 't2PrimeMs', label: "T2'", between: [1e4, 2e7] },
  { quantity: 't1Ms', label: 'T1', between: [0, 5] },
  { quantity: 't2Ms', label: 'T2', between: [0, 0.2] },
  { ...ADC, between: [0, 0.01], remedy: 'water has about 3: multiply mm²/s by 1000, and m²/s by 10⁹' },
  { ...ADC, between: [20, Infinity], remedy: 'water has about 3: divide 10⁻⁶ mm²/s by 1000' },
  {
    quantity: 'b1',
    label: 'B1+',
    between: [10, Infinity],
    unit: 'times the nominal field',
    remedy: 'divide a value in percent by 100, and a flip angle by the nominal one',
  },
  {
    quantity: 'dfHz',
    label: 'the off-resonance',
    between: [1e6, Infinity],
    unit: 'Hz',
    remedy: 'subtract the centre frequency',
  },
];

/** Of an object's width, in mm. Spins closer together than the first stand for the inside of one voxel. */
const TOO_SMALL = [0.02, 0.6];
const TOO_WIDE = 5000;
const FEWEST_SPINS = 16;
const SAMPLES = 1000;

const shown = (value: number): number => Number(value.toPrecision(3));

/** Some places, evenly spread, that hold a good share of the density. */
function filledPlaces(density: ArrayLike<number>): number[] {
  const step = Math.ceil(density.length / (100 * SAMPLES));
  const places: number[] = [];
  for (let i = 0; i < density.length; i += step) if (density[i] > 0) places.push(i);
  const typical = median(places.map((i) => density[i]));
  return places
    .filter((i) => density[i] >= typical)
    .filter((_, n, all) => n % Math.ceil(all.length / SAMPLES) === 0);
}

function timeRemedy({ time }: FileUnits, isLong: boolean): string {
  if (time === '1/ms')
    return `the file holds rates in 1/ms: ${isLong ? 'check them' : 'divide 1/s by 1000, and invert a time'}`;
  if (time === 's')
    return `the file's times are in s: ${isLong ? 'divide a time in ms by 1000' : 'check that this is no rate'}`;
  return `the file's times are in ms: ${isLong ? 'divide a time in µs by 1000' : 'multiply a time in s by 1000'}`;
}

function widthsMm(phantom: Phantom): number[] {
  if (phantom.kind === 'tissue')
    return edgesOf(phantom.grid)
      .map((mm, axis) => mm * phantom.grid.size[axis])
      .filter((_, axis) => phantom.grid.size[axis] > 1);
  if (phantom.pd.length < FEWEST_SPINS) return [];
  return [phantom.xMm, phantom.yMm, phantom.zMm].map(rangeOf).map(([least, most]) => most - least);
}

function sizeWarnings(phantom: Phantom, { length }: FileUnits, file: string): Diagnostic[] {
  const [widest = 0, second = 0] = widthsMm(phantom).sort((a, b) => b - a);
  const isSmall = second > TOO_SMALL[0] && widest < TOO_SMALL[1];
  if (!isSmall && !(second > TOO_WIDE)) return [];
  const other = isSmall ? 'multiply metres by 1000' : `divide ${length === 'm' ? 'mm' : 'µm'} by 1000`;
  const remedy = `the file's positions are in ${length}: ${isSmall && length === 'm' ? 'check them' : other}`;
  return [finding('warning', 'phantom-units', `the object is ${shown(widest)} mm across`, { file, remedy })];
}

/** One warning for each suspect value, on the first tissue that has it. A map counts by its median. */
export function unitWarnings(phantom: Phantom, units: FileUnits, file: string): Diagnostic[] {
  const parts = phantom.kind === 'tissue' ? phantom.tissues : [{ ...phantom, density: phantom.pd }];
  const places = parts.map(({ density }) => filledPlaces(density));
  const warnings = SUSPECTS.flatMap(({ quantity, label, between: [least, most], unit, remedy }) => {
    for (const [p, part] of parts.entries()) {
      const field = (part as Partial<Record<Quantity, number | ArrayLike<number>>>)[quantity] ?? 0;
      const values = typeof field === 'number' ? [field] : places[p].map((i) => field[i]);
      const value = median(values);
      if (!(Math.abs(value) > least && Math.abs(value) < most)) continue;
      const amount = unit
        ? `${shown(value)} ${unit}`
        : units.time === 's'
          ? `${shown(value / 1000)} s`
          : `${shown(value)} ms`;
      const subject = phantom.kind === 'tissue' ? `${label} of tissue ${quote(part.name)}` : label;
      const about = values.some((other) => other !== value) ? 'typically ' : '';
      const message = `${subject} is ${about}${amount}, far ${least > 0 ? 'more' : 'less'} than is usual: is it in another unit?`;
      return [
        finding('warning', 'phantom-units', message, {
          file,
          remedy: remedy ?? timeRemedy(units, least > 0),
        }),
      ];
    }
    return [];
  });
  return [...warnings, ...sizeWarnings(phantom, units, file)];
}
