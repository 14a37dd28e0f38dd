import { RASTER_US } from '../scan/constants.js';
import { inputError } from '../scan/diagnostic.js';
import { V2B_MOST } from '../scan/limits.js';
import { nearMatch } from '../scan/names.js';

export function refuse(message: string, remedy: string): never {
  throw inputError('design', message, { remedy });
}

export function demandNumber(name: string, value: number, holds = true, wanted = 'a finite number'): void {
  if (Number.isFinite(value) && holds) return;
  refuse(`${name} is ${typeof value === 'string' ? `the text "${value}"` : value}`, `give ${wanted}`);
}

export function demandPositive(values: Record<string, number>): void {
  for (const [name, value] of Object.entries(values))
    demandNumber(name, value, value > 0, 'a number above 0');
}

export function demandWhole(name: string, value: number, least: number, most: number): void {
  if (Number.isInteger(value) && value >= least && value <= most) return;
  demandNumber(name, value, false, `a whole number from ${least} to ${most}`);
}

export function demandChoice(name: string, value: string, choices: readonly string[]): void {
  if (choices.includes(value)) return;
  refuse(
    `${name} is ${typeof value === 'string' ? `"${value}"` : value}`,
    `give one of ${choices.join(', ')}`,
  );
}

/** A misspelt field would otherwise take its default without a word. */
export function demandFields(what: string, given: object, known: readonly string[]): void {
  for (const [name, value] of Object.entries(given)) {
    if (value === undefined || known.includes(name)) continue;
    const near = nearMatch(name, known) ?? known.find((field) => field.startsWith(name));
    refuse(`${what} has no field "${name}"`, near ? `write ${near}` : `use ${known.join(', ')}`);
  }
}

export function demandFits(what: string, samples: number): void {
  if (samples <= V2B_MOST.samples) return;
  refuse(
    `${what} would last ${Math.ceil(samples) * RASTER_US} µs, and a module holds ${V2B_MOST.samples * RASTER_US} µs`,
    'shorten it, or split it over several modules',
  );
}

/** The samples in a duration, which must lie on the raster. */
export function samplesIn(name: string, durationUs: number): number {
  const onRaster = durationUs > 0 && durationUs % RASTER_US === 0;
  demandNumber(name, durationUs, onRaster, `a multiple of ${RASTER_US} µs, above 0`);
  demandFits(name, durationUs / RASTER_US);
  return durationUs / RASTER_US;
}
