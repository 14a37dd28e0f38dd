import { inputError } from '../scan/diagnostic.js';
import { validateGrid, voxelCount } from './grid.js';
import { requireWithinLimit } from './limits.js';
import type { Field, Grid, Phantom, Tissue } from './model.js';
import { FINITE, NOT_NEGATIVE, RELAXATION, VELOCITY, fieldFault, isIn, type AllowedRange } from './ranges.js';
import { validateSpins } from './spins.js';

const TISSUE_RANGES = {
  t1Ms: RELAXATION,
  t2Ms: RELAXATION,
  t2PrimeMs: RELAXATION,
  adcUm2PerMs: NOT_NEGATIVE,
  dfHz: FINITE,
  b1: NOT_NEGATIVE,
} as const;

function validateTissue(tissue: Tissue, grid: Grid): void {
  const voxels = voxelCount(grid);
  const validate = (label: string, field: Field, range: AllowedRange, density?: Float32Array): void => {
    const subject = `${label} of tissue "${tissue.name}"`;
    const isUniform = typeof field === 'number' && density !== undefined;
    if (!isUniform && !(field instanceof Float32Array)) {
      throw inputError('phantom-value', `${subject} must be ${density ? 'a number or ' : ''}a Float32Array`);
    }
    if (typeof field !== 'number' && field.length !== voxels) {
      const needed = `the ${grid.size.join(' × ')} grid has ${voxels} voxels`;
      throw inputError('phantom-size', `${subject} has ${field.length} values, but ${needed}`);
    }
    const fault = fieldFault(field, range, grid, density);
    if (fault) throw inputError('phantom-value', `${subject} ${fault}`);
  };
  validate('density', tissue.density, NOT_NEGATIVE);
  for (const [key, range] of Object.entries(TISSUE_RANGES)) {
    validate(key, tissue[key as keyof typeof TISSUE_RANGES], range, tissue.density);
  }
  const { velocityMmPerS: velocity = [0, 0, 0] } = tissue;
  if (velocity?.length !== 3 || !velocity.every((part) => isIn(part, VELOCITY)))
    throw inputError(
      'phantom-value',
      `the velocity of tissue "${tissue.name}" must be x, y and z, each ${VELOCITY.wanted}`,
    );
  tissue.receive?.forEach(({ re, im }, channel) => {
    validate(`receive[${channel}].re`, re, FINITE, tissue.density);
    validate(`receive[${channel}].im`, im, FINITE, tissue.density);
  });
}

/** Throws an InputError for a phantom that breaks the rules of its type or a stated limit. */
export function validatePhantom(phantom: Phantom): void {
  if (phantom?.kind === 'spins') return validateSpins(phantom);
  if (phantom?.kind !== 'tissue') {
    throw inputError('phantom-format', 'this is not a phantom: its kind is neither "spins" nor "tissue"', {
      remedy: 'make one with loadPhantom, builtinPhantom, spinsFrom, phantomFromShapes or phantomFromArrays',
    });
  }
  const { grid, tissues } = phantom;
  validateGrid(grid);
  if (!tissues?.length) throw inputError('phantom-empty', 'the phantom has no tissue');
  requireWithinLimit('tissues', tissues.length);
  const channels = tissues.map((tissue) => tissue.receive?.length);
  if (channels.some((count) => count !== channels[0] || count === 0)) {
    const counts = channels.map((count) => count ?? 'no').join(', ');
    throw inputError('phantom-size', `the tissues have ${counts} receive maps`, {
      remedy: 'give every tissue the same number, one or more, or leave them out of all',
    });
  }
  requireWithinLimit('channels', channels[0] ?? 1);
  for (const tissue of tissues) validateTissue(tissue, grid);
}
