import type { PfileHeader } from '../receiver/pfile/header.js';
import { inputError } from '../scan/diagnostic.js';
import { RECON_LIMITS, type ReconOptions } from './model.js';

const isWithin = (value: number, most: number): boolean =>
  Number.isInteger(value) && value >= 1 && value <= most;

export function demandWithin(name: string, value: number | undefined, most: number): void {
  if (value === undefined || isWithin(value, most)) return;
  throw inputError('setting', `there is no ${name} ${value}`, {
    remedy: most > 1 ? `give one from 1 to ${most}` : 'there is only one',
  });
}

function demandAxes(
  name: string,
  values: number[] | undefined,
  holds: (value: number) => boolean,
  each: string,
): void {
  if (!values || (values.length >= 1 && values.length <= 3 && values.every(holds))) return;
  throw inputError('setting', `the ${name} is ${values.join(', ')}`, {
    remedy: `give one to three values, each ${each}`,
  });
}

/** Refuses options that have no meaning for this Pfile. */
export function demandOptions(options: ReconOptions, { coils, frameSize }: PfileHeader): void {
  const { fovMm, matrix, samples, coil, acquisitionsPerImage } = options;
  demandAxes('field of view', fovMm, (mm) => mm > 0 && Number.isFinite(mm), 'above 0');
  demandAxes(
    'matrix',
    matrix,
    (n) => isWithin(n, RECON_LIMITS.matrix),
    `a whole number up to ${RECON_LIMITS.matrix}`,
  );
  demandWithin('coil', coil, coils);
  demandWithin('sample', samples?.first, frameSize);
  if (samples?.last !== Infinity) demandWithin('sample', samples?.last, frameSize);
  if (acquisitionsPerImage !== undefined && !isWithin(acquisitionsPerImage, Infinity)) {
    throw inputError('setting', `an image cannot have ${acquisitionsPerImage} acquisitions`, {
      remedy: 'give a whole number, 1 or more',
    });
  }
}
