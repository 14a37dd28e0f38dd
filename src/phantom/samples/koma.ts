// KomaMRI's .phantom: an HDF5 file with one value for each spin in position/ and contrast/, in SI units.
import type { File } from 'h5wasm';
import { countOf, numbersAt, valuesOf, withHdf5 } from '../../files/hdf5.js';
import { inputError, type InputError } from '../../scan/diagnostic.js';
import { finding } from '../findings.js';
import { requireWithinLimit } from '../limits.js';
import { firstOutside, NOT_NEGATIVE } from '../ranges.js';
import { spinsOf, type Spin } from '../spins.js';
import { t2PrimeOf, type Sample } from './sample.js';

/** Where the file keeps a property, and the factor to our unit. What it leaves out has no effect. */
const STORED: Partial<Record<keyof Spin, [group: string, name: string, factor: number]>> = {
  xMm: ['position', 'x', 1000],
  yMm: ['position', 'y', 1000],
  zMm: ['position', 'z', 1000],
  pd: ['contrast', 'ρ', 1],
  t1Ms: ['contrast', 'T1', 1000],
  t2Ms: ['contrast', 'T2', 1000],
  dfHz: ['contrast', 'Δw', 1 / (2 * Math.PI)],
};

function phantomError(file: string, message: string): InputError {
  const remedy = "save it again with KomaMRI's write_phantom";
  return inputError('phantom-format', message, { file, remedy });
}

function readPhantom(hdf5: File, file: string): Sample {
  const first = ['x', 'y', 'z'].map((name) => numbersAt(hdf5, 'position', name)).find(Boolean);
  if (!first) throw phantomError(file, 'the file has no array of numbers at position/x');
  const count = countOf(first);
  requireWithinLimit('spins', count, file);
  const read = (group: string, name: string): Float64Array | undefined => {
    const set = numbersAt(hdf5, group, name);
    if (!set || countOf(set) === count) return set && valuesOf(set);
    throw phantomError(file, `${group}/${name} has ${countOf(set)} values, and there are ${count} spins`);
  };

  // KomaMRI's own phantoms may give a place without tissue times of 0.
  const density = read('contrast', 'ρ');
  const filled = Int32Array.from({ length: count }, (_, i) => i).filter((i) => density?.[i] !== 0);
  if (filled.length === 0) throw inputError('phantom-empty', 'there is no spin with a ρ above 0', { file });
  const column = (
    group: string,
    name: string,
    factor: number,
    range = NOT_NEGATIVE,
  ): Float64Array | undefined => {
    const stored = read(group, name);
    const values = stored && Float64Array.from(filled, (i) => stored[i] * factor);
    const bad = values ? filled[firstOutside(values, range)] : undefined;
    if (bad === undefined) return values;
    const message = `${group}/${name} of spin ${bad + 1} is ${stored![bad]}; it must be ${range.wanted}`;
    throw inputError('phantom-value', message, { file });
  };
  const spins = spinsOf(file, ({ key, range, fallback }) => {
    const stored = STORED[key];
    return (stored && column(...stored, range)) ?? new Float64Array(filled.length).fill(fallback);
  });
  const t2StarMs = column('contrast', 'T2s', 1000, { ...NOT_NEGATIVE, most: Infinity });

  const diffuses = ['Dλ1', 'Dλ2'].some((name) => read('contrast', name)?.some((value) => value !== 0));
  const unused = [...(hdf5.keys().includes('motion') ? ['motion'] : []), ...(diffuses ? ['diffusion'] : [])];
  const diagnostics = unused.map((what) =>
    finding('warning', 'phantom-unused', `the file's ${what} is not used`, { file }),
  );
  return {
    spins: { ...spins, diagnostics },
    t2PrimeMs: t2StarMs && t2PrimeOf(spins, (spin) => (t2StarMs[spin] > 0 ? 1 / t2StarMs[spin] : 0)),
  };
}

export function readKomaPhantom(bytes: Uint8Array, file: string): Promise<Sample> {
  return withHdf5(
    bytes,
    (message) => phantomError(file, message),
    (hdf5) => readPhantom(hdf5, file),
  );
}
