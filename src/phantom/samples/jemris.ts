import type { File } from 'h5wasm';
import { countOf, numbersAt, valuesOf, withHdf5, type NumberSet } from '../../files/hdf5.js';
import { AXES, vectorOf } from '../../math/vector.js';
import { inputError, type InputError } from '../../scan/diagnostic.js';
import { voxelCount, type Triple } from '../grid.js';
import { requireWithinLimit } from '../limits.js';
import { FINITE, NOT_NEGATIVE, isIn } from '../ranges.js';
import { spinsOf } from '../spins.js';
import { t2PrimeOf, type Sample } from './sample.js';

/** What a sample holds for each voxel. */
const QUANTITIES = [
  ['M0', NOT_NEGATIVE],
  ['1/T1', NOT_NEGATIVE],
  ['1/T2', NOT_NEGATIVE],
  ['1/T2*', NOT_NEGATIVE],
  ['the off-resonance', FINITE],
] as const;

interface Stored {
  size: Triple;
  values: Float64Array;
  resolutionMm: Triple;
  offsetMm: Triple;
}

function sampleError(file: string, message: string): InputError {
  const remedy = 'a JEMRIS sample has sample/data (z, y, x, 5), sample/resolution and sample/offset';
  return inputError('phantom-format', message, { file, remedy });
}

function readStored(hdf5: File, file: string): Stored {
  const dataset = (name: string): NumberSet => {
    const found = numbersAt(hdf5, 'sample', name);
    if (found) return found;
    throw sampleError(file, `the file has no array of numbers at sample/${name}`);
  };
  const vector = (name: string): Triple => {
    const length = countOf(dataset(name));
    if (length !== 1 && length !== 3) throw sampleError(file, `sample/${name} has ${length} values, not 3`);
    const values = valuesOf(dataset(name));
    const triple = vectorOf((axis) => values[axis % length]);
    if (triple.every((mm) => isIn(mm, FINITE))) return triple;
    throw sampleError(file, `sample/${name} is (${triple.join(', ')}); it must be finite`);
  };

  const data = dataset('data');
  const [perVoxel, ...spatial] = data.shape.toReversed();
  if (perVoxel !== QUANTITIES.length || spatial.length > 3) {
    throw sampleError(file, `sample/data has the shape (${data.shape.join(', ')})`);
  }
  const size = vectorOf((axis) => spatial[axis] ?? 1);
  requireWithinLimit('spins', voxelCount({ size }), file);
  return { size, values: valuesOf(data), resolutionMm: vector('resolution'), offsetMm: vector('offset') };
}

function sampleOf({ size, values, resolutionMm, offsetMm }: Stored, file: string): Sample {
  const indexOn = (axis: number, voxel: number): number =>
    Math.floor(voxel / [1, size[0], size[0] * size[1]][axis]) % size[axis];
  const at = (voxel: number, quantity: number): number => values[voxel * QUANTITIES.length + quantity];
  const filled: number[] = [];
  for (let voxel = 0; voxel < values.length / QUANTITIES.length; voxel++) {
    // NaN is "no data here".
    if (at(voxel, 0) === 0 || Number.isNaN(at(voxel, 0))) continue;
    QUANTITIES.forEach(([label, range], q) => {
      if (isIn(at(voxel, q), range)) return;
      const where = `voxel (${vectorOf((axis) => indexOn(axis, voxel)).join(', ')})`;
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
  const spins = spinsOf(file, ({ key }) => Float64Array.from(filled, valueOf[key]));
  const edgesMm = vectorOf((axis) => Math.abs(resolutionMm[axis]));
  return { spins, t2PrimeMs: t2PrimeOf(spins, (spin) => at(filled[spin], 3)), edgesMm };
}

/** Reads a JEMRIS sample: one spin for each voxel whose M0 is above 0. */
export async function readJemrisSample(bytes: Uint8Array, file: string): Promise<Sample> {
  const refuse = (message: string): InputError => sampleError(file, message);
  return sampleOf(await withHdf5(bytes, refuse, (hdf5) => readStored(hdf5, file)), file);
}
