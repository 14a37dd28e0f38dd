import { inputError } from '../scan/diagnostic.js';
import { formatCount } from '../scan/text.js';

/** The largest phantoms that are taken. docs/reference/phantoms.md states them. */
export const PHANTOM_LIMITS = {
  spins: 20_000_000,
  /** In one grid. */
  voxels: 2 ** 26,
  /** In all the maps of a phantom together. */
  mapValues: 2 ** 30,
  tissues: 256,
  /** Transmit or receive maps of one tissue. */
  channels: 128,
  /** A table or an HDF5 file, which is read whole. */
  fileBytes: 2 ** 31 - 1,
  /** All NIfTI files together, unpacked. They are read as a stream. */
  niftiBytes: 2 ** 33,
  /** A table that must be decoded has to fit in one string. */
  decodedBytes: 500 * 2 ** 20,
  jsonBytes: 2 ** 22,
  funcCharacters: 1000,
} as const;

const COUNTED: Record<keyof typeof PHANTOM_LIMITS, [noun: string, remedy: string]> = {
  spins: ['spins', 'use fewer spins, or a tissue phantom'],
  voxels: ['voxels', 'use larger voxels, or crop the grid'],
  mapValues: ['values in its maps', 'use larger voxels, or numbers in place of uniform maps'],
  tissues: ['tissues', 'join them into one tissue with maps of T1 and T2'],
  channels: ['channels', 'use fewer channels'],
  fileBytes: ['bytes', 'use fewer spins'],
  niftiBytes: ['bytes', 'use larger voxels, or leave out the volumes that no tissue names'],
  decodedBytes: ['bytes of text to decode', 'save it as plain ASCII, with LF or CRLF'],
  jsonBytes: ['bytes', 'keep the maps in NIfTI files'],
  funcCharacters: ['characters in a func', 'compute the map beforehand'],
};

export function requireWithinLimit(limit: keyof typeof PHANTOM_LIMITS, count: number, file?: string): void {
  if (count <= PHANTOM_LIMITS[limit]) return;
  const [noun, remedy] = COUNTED[limit];
  const [has, most] = [count, PHANTOM_LIMITS[limit]].map(formatCount);
  throw inputError('too-large', `the phantom has ${has} ${noun}; the limit is ${most}`, { file, remedy });
}
