import type { Dataset, File } from 'h5wasm';
import { InputError } from '../scan/diagnostic.js';

export type NumberSet = Dataset & { shape: number[] };

/**
 * Opens an HDF5 file for `read`. The library sees only a copy of the bytes in its own memory, so no link in the file leads
 * to another. `refuse` makes the error for a file that the library cannot read.
 */
export async function withHdf5<Result>(
  bytes: Uint8Array,
  refuse: (message: string) => InputError,
  read: (hdf5: File) => Result,
): Promise<Result> {
  const h5wasm = await import('h5wasm');
  const library = await h5wasm.ready;
  library.activate_throwing_error_handler();
  const copy = '/input.h5';
  library.FS.writeFile(copy, bytes);
  try {
    const hdf5 = new h5wasm.File(copy, 'r');
    try {
      return read(hdf5);
    } finally {
      hdf5.close();
    }
  } catch (error) {
    throw error instanceof InputError ? error : refuse('this is not an HDF5 file, or it is damaged');
  } finally {
    library.FS.unlink(copy);
  }
}

/** The array of integers or floats at `group/name`, if there is one. */
export function numbersAt(hdf5: File, group: string, name: string): NumberSet | undefined {
  const found = hdf5.keys().includes(group) ? (hdf5.get(`${group}/${name}`) as Dataset | null) : null;
  // Classes 0 and 1 are integers and floats.
  return found?.shape && found.metadata.type <= 1 ? (found as NumberSet) : undefined;
}

export const countOf = ({ shape }: NumberSet): number => shape.reduce((a, b) => a * b, 1);

/** The library keeps the file, and the data that it reads, in one 32-bit memory. */
const PART_VALUES = 1 << 24;

export function valuesOf(set: NumberSet): Float64Array {
  if (set.shape.length === 0) return Float64Array.of(Number(set.value));
  const values = new Float64Array(countOf(set));
  const perRow = values.length / set.shape[0];
  const rows = Math.ceil(PART_VALUES / perRow);
  for (let row = 0; row < set.shape[0] && perRow > 0; row += rows) {
    const part = set.slice([[row, Math.min(row + rows, set.shape[0])]]) as Float64Array | BigInt64Array;
    values.set(
      typeof part[0] === 'bigint' ? Array.from(part as BigInt64Array, Number) : (part as Float64Array),
      row * perRow,
    );
  }
  return values;
}
