import { inputError } from '../scan/diagnostic.js';
import type { ReconOptions } from './model.js';

const isWithin = (value: number, most: number): boolean =>
  Number.isInteger(value) && value >= 1 && value <= most;

export function demandWithin(name: string, value: number | undefined, most: number): void {
  if (value === undefined || isWithin(value, most)) return;
  throw inputError('setting', `there is no ${name} ${value}`, {
    remedy: most > 1 ? `give one from 1 to ${most}` : 'there is only one',
  });
}

/** Refuses options that have no meaning for these data. */
export function demandOptions(options: ReconOptions, coils: number, frameSize: number): void {
  const { samples, coil, acquisitionsPerImage } = options;
  demandWithin('coil', coil, coils);
  demandWithin('sample', samples?.first, frameSize);
  if (samples?.last !== Infinity) demandWithin('sample', samples?.last, frameSize);
  if (acquisitionsPerImage !== undefined && !isWithin(acquisitionsPerImage, Infinity)) {
    throw inputError('setting', `an image cannot have ${acquisitionsPerImage} acquisitions`, {
      remedy: 'give a whole number, 1 or more',
    });
  }
}
