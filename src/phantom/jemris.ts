import type { Dataset, File } from 'h5wasm';
import { AXES } from '../math/vector.js';
import { InputError, inputError } from '../scan/diagnostic.js';
import { finding } from './findings.js';
import { perAxis, voxelCount, type Triple } from './grid.js';
import { requireWithinLimit } from './limits.js';
import type { Spins } from './model.js';
import { FINITE, NOT_NEGATIVE, isIn } from './ranges.js';
import { spinsOf } from './spins.js';

/** What a sample holds for each voxel. */
const QUANTITIES = [
  ['M0', NOT_NEGATIVE],
  ['1/T1', NOT_NEGATIVE],
  ['1/T2', NOT_NEGATIVE],
  ['1/T2*', NOT_NEGATIVE],
  ['the off-resonance', FINITE],
] as const;

/** The library keeps the file, and the data that it reads, in one 32-bit memory. */
const PART_VALUES = 1 << 24;

interface Sample {
  size: Triple;
  values: Float64Array;
  resolutionMm: Triple;
  offsetMm: Triple;
}

function sampleError(file: string, message: string): InputError {
  const remedy = 'a JEMRIS sample has sample/data (z, y, x, 5), sample/resolution and sample/offset';
  return inputError('phantom-format', message, { file, remedy });
}

function readSample(hdf5: File, file: string): Sample {
  const dataset = (name: string): Dataset & { shape: number[] } => {
    const found = hdf5.keys().includes('sample') ? (hdf5.get(`sample/${name}`) as Dataset | null) : null;
    // Classes 0 and 1 are integers and floats.
    if (found?.shape && found.metadata.type <= 1) return found as Dataset & { shape: number[] };
    throw sampleError(file, `the file has no array of numbers at sample/${name}`);
  };
  const vector = (name: string): Triple => {
    const found = dataset(name);
    const length = found.shape.reduce((a, b) => a * b, 1);
    if (length !== 1 && length !== 3) throw sampleError(file, `sample/${name} has ${length} values, not 3`);
    const value = found.value as ArrayLike<number> | number;
    const triple = perAxis((axis) => Number(typeof value === 'object' ? value[axis % length] : value));
    if (triple.every((mm) => isIn(mm, FINITE))) return triple;
    throw sampleError(file, `sample/${name} is (${triple.join(', ')}); it must be finite`);
  };

  const data = dataset('data');
  const [perVoxel, ...spatial] = data.shape.toReversed();
  if (perVoxel !== QUANTITIES.length || spatial.length > 3) {
    throw sampleError(file, `sample/data has the shape (${data.shape.join(', ')})`);
  }
  const size = perAxis((axis) => spatial[axis] ?? 1);
  requireWithinLimit('spins', voxelCount({ size }), file);
  const values = new Float64Array(voxelCount({ size }) * perVoxel);
  const perRow = values.length / data.shape[0];
  const rows = Math.ceil(PART_VALUES / perRow);
  for (let row = 0; row < data.shape[0] && perRow > 0; row += rows) {
    const part = data.slice([[row, Math.min(row + rows, data.shape[0])]]) as Float64Array | BigInt64Array;
    values.set(
      typeof part[0] === 'bigint' ? Array.from(part as BigInt64Array, Number) : (part as Float64Array),
      row * perRow,
    );
  }
  return { size, values, resolutionMm: vector('resolution'), offsetMm: vector('offset') };
}

/** The library sees only a copy of the bytes in its own memory, so no link in the file leads to another. */
async function openSample(bytes: Uint8Array, file: string): Promise<Sample> {
  const h5wasm = await import('h5wasm');
  const library = await h5wasm.ready;
  library.activate_throwing_error_handler();
  const copy = '/sample.h5';
  library.FS.writeFile(copy, bytes);
  try {
    const hdf5 = new h5wasm.File(copy, 'r');
    try {
      return readSample(hdf5, file);
    } finally {
      hdf5.close();
    }
  } catch (error) {
    throw error instanceof InputError
      ? error
      : sampleError(file, 'this is not an HDF5 file, or it is damaged');
  } finally {
    library.FS.unlink(copy);
  }
}

function spinsOfSample({ size, values, resolutionMm, offsetMm }: Sample, file: string): Spins {
  const indexOn = (axis: number, voxel: number): number =>
    Math.floor(voxel / [1, size[0], size[0] * size[1]][axis]) % size[axis];
  const at = (voxel: number, quantity: number): number => values[voxel * QUANTITIES.length + quantity];
  const filled: number[] = [];
  for (let voxel = 0; voxel < values.length / QUANTITIES.length; voxel++) {
    if (at(voxel, 0) === 0) continue;
    QUANTITIES.forEach(([label, range], q) => {
      if (isIn(at(voxel, q), range)) return;
      const where = `voxel (${perAxis((axis) => indexOn(axis, voxel)).join(', ')})`;
      const message = `${label} is ${at(voxel, q)} at ${where}; it must be ${range.wanted}`;
      throw inputError('phantom-value', message, { file });
    });
    filled.push(voxel);
  }
  if (filled.length === 0) throw inputError('phantom-empty', 'M0 is 0 in every voxel', { file });
  if (AXES.some((axis) => size[axis] > 1 && !(resolutionMm[axis] > 0))) {
    throw sampleError(file, `sample/resolution is (${resolutionMm.join(', ')}); it must be above 0`);
  }

  const position = (axis: number) => (voxel: number) =>
    offsetMm[axis] + (indexOn(axis, voxel) - (size[axis] - 1) / 2) * resolutionMm[axis];
  const valueOf = {
    xMm: position(0),
    yMm: position(1),
    zMm: position(2),
    pd: (voxel: number) => at(voxel, 0),
    t1Ms: (voxel: number) => 1 / Math.abs(at(voxel, 1)),
    t2Ms: (voxel: number) => 1 / Math.abs(at(voxel, 2)),
    dfHz: (voxel: number) => at(voxel, 4) / (2 * Math.PI),
    b1: () => 1,
  };
  const message = 'T2* is set but not used: each voxel is one spin, and a single spin has no T2*';
  const remedy = "for T2* decay, use a tissue phantom with T2'";
  const hasT2Star = filled.some((voxel) => at(voxel, 3) > 0);
  return {
    ...spinsOf(file, ({ key }) => Float64Array.from(filled, valueOf[key])),
    diagnostics: hasT2Star ? [finding('note', 'phantom-unused', message, { file, remedy })] : [],
  };
}

/** Reads a JEMRIS sample: one spin for each voxel whose M0 is above 0. */
export async function readJemrisSample(bytes: Uint8Array, file: string): Promise<Spins> {
  return spinsOfSample(await openSample(bytes, file), file);
}
