import { existsSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { readInput, readInside } from '../files/read.js';
import { inputError } from '../scan/diagnostic.js';
import { BUILTIN_PHANTOMS, builtinPhantom } from './builtin/catalogue.js';
import { PHANTOM_LIMITS } from './limits.js';
import type { Phantom } from './model.js';
import { readSpinTable } from './table/read.js';

async function loadTable(path: string): Promise<Phantom> {
  return readSpinTable(await readInput(path, PHANTOM_LIMITS.fileBytes), path);
}

async function loadNifti(path: string): Promise<Phantom> {
  const bytes = await readInput(path, PHANTOM_LIMITS.jsonBytes);
  const { readNiftiPhantom } = await import('./nifti/phantom.js');
  const folder = dirname(path);
  const sources: string[] = [];
  const phantom = await readNiftiPhantom(bytes, path, async (name) => {
    sources.push(join(folder, name));
    return { bytes: await readInside(folder, name, PHANTOM_LIMITS.fileBytes), path: join(folder, name) };
  });
  return { ...phantom, sources };
}

async function loadJemris(path: string): Promise<Phantom> {
  const bytes = await readInput(path, PHANTOM_LIMITS.fileBytes);
  const { readJemrisSample } = await import('./jemris.js');
  return readJemrisSample(bytes, path);
}

const LOADERS = new Map([
  ['.csv', loadTable],
  ['.tsv', loadTable],
  ['.txt', loadTable],
  ['.json', loadNifti],
  ['.h5', loadJemris],
  ['.hdf5', loadJemris],
]);

/** A built-in phantom by its name, or a file: point spins (.csv), tissue (.json) or a JEMRIS sample (.h5). */
export async function loadPhantom(nameOrPath: string): Promise<Phantom> {
  const builtin = BUILTIN_PHANTOMS.find((name) => name === nameOrPath);
  if (builtin) return builtinPhantom(builtin);
  const load = LOADERS.get(extname(nameOrPath).toLowerCase());
  if (!load) {
    const message = existsSync(nameOrPath)
      ? 'the name does not tell which kind of phantom this is'
      : 'there is no such phantom';
    throw inputError('phantom-format', message, {
      file: nameOrPath,
      remedy: `give ${BUILTIN_PHANTOMS.join(', ')}, or a file: point spins (.csv), the .json of NIfTI maps, or a JEMRIS sample (.h5)`,
    });
  }
  const phantom = await load(nameOrPath);
  return { ...phantom, name: basename(nameOrPath), sources: [nameOrPath, ...(phantom.sources ?? [])] };
}
