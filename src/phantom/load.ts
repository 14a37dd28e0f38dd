import { existsSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { missingPath, openFile, openInside, readInput } from '../files/read.js';
import { pauser, withPauses, type Pause } from '../math/work.js';
import type { SourceFile } from '../scan/decode.js';
import { inputError } from '../scan/diagnostic.js';
import { BUILTIN_PHANTOMS, generate, isBuiltin } from './builtin/catalogue.js';
import type { Triple } from './grid.js';
import { PHANTOM_LIMITS } from './limits.js';
import type { Phantom } from './model.js';
import type { OpenBeside } from './nifti/volumes.js';
import { asTissue } from './samples/as-tissue.js';
import { asSpins, type Sample } from './samples/sample.js';
import { parseSpinTable } from './table/read.js';
import { unitWarnings, type FileUnits } from './units.js';

export interface PhantomOptions {
  /** The grid of a built-in phantom, as one length or three. */
  voxelMm?: number | Triple;
  /** Read spins on a regular grid, such as a JEMRIS sample, as continuous tissue. */
  asTissue?: boolean;
  signal?: AbortSignal;
}

type Loader = (path: string, pause: Pause) => Promise<Phantom | Sample>;

const readWhole = (path: string): Promise<Uint8Array> => readInput(path, PHANTOM_LIMITS.fileBytes);

const loadTable: Loader = async (path, pause) => ({
  spins: await withPauses(parseSpinTable(await readWhole(path), path), pause),
});

const loadJemris: Loader = async (path) =>
  (await import('./samples/jemris.js')).readJemrisSample(await readWhole(path), path);

const loadKoma: Loader = async (path) =>
  (await import('./samples/koma.js')).readKomaPhantom(await readWhole(path), path);

async function loadNifti(path: string, pause: Pause): Promise<Phantom> {
  const [{ readDensityImage, readNiftiPhantom }, { unpacked }] = await Promise.all([
    import('./nifti/phantom.js'),
    import('../files/unpack.js'),
  ]);
  const folder = dirname(path);
  const isDescribed = /\.json$/i.test(path);
  // A name that the user gave may be a link to anywhere; one that a file gave may not.
  const open = (name: string): SourceFile | undefined =>
    isDescribed ? openInside(folder, name) : openFile(join(folder, name));
  const sources: string[] = [];
  const openBeside: OpenBeside = (names) => {
    const name = names.find(open);
    if (name === undefined && names.length > 1) {
      throw inputError('file-missing', 'this half of an .hdr and .img pair is missing', {
        file: join(folder, names[0]),
        remedy: 'keep both halves in one folder, under one name',
      });
    }
    if (name === undefined) throw missingPath(join(folder, names[0]), isDescribed ? names[0] : undefined);
    const [file, shown] = [open(name)!, join(folder, name)];
    sources.push(shown);
    return { path: shown, chunks: () => unpacked(file, shown) };
  };
  const phantom = isDescribed
    ? await readNiftiPhantom(await readInput(path, PHANTOM_LIMITS.jsonBytes), path, openBeside, pause)
    : await readDensityImage(basename(path), path, openBeside, pause);
  return { ...phantom, sources };
}

const FORMATS: { ending: RegExp; load: Loader; units: FileUnits }[] = [
  { ending: /\.(csv|tsv|txt)$/i, load: loadTable, units: { time: 'ms', length: 'mm' } },
  { ending: /\.(json|(nii|hdr|img)(\.gz)?)$/i, load: loadNifti, units: { time: 's', length: 'mm' } },
  { ending: /\.(h5|hdf5)$/i, load: loadJemris, units: { time: '1/ms', length: 'mm' } },
  { ending: /\.phantom$/i, load: loadKoma, units: { time: 's', length: 'm' } },
];

/**
 * A built-in phantom by its name, or a file: point spins (.csv), tissue (.json), a density (.nii, .hdr),
 * or a phantom of JEMRIS (.h5) or KomaMRI (.phantom).
 */
export async function loadPhantom(nameOrPath: string, options: PhantomOptions = {}): Promise<Phantom> {
  const pause = pauser(options.signal);
  if (isBuiltin(nameOrPath)) return withPauses(generate(nameOrPath, options), pause);
  const file = nameOrPath;
  const format = FORMATS.find(({ ending }) => extname(file) !== '' && ending.test(file));
  if (!format) {
    const message = existsSync(file)
      ? 'the name does not tell which kind of phantom this is'
      : 'there is no such phantom';
    throw inputError('phantom-format', message, {
      file,
      remedy: `give ${BUILTIN_PHANTOMS.join(', ')}, or a file: point spins (.csv), the .json of NIfTI maps, a density (.nii, .hdr), JEMRIS's .h5 or KomaMRI's .phantom`,
    });
  }
  if (options.voxelMm !== undefined) {
    throw inputError('setting', '--voxel sets the grid of a built-in phantom, and this is a file', {
      file,
      remedy: "leave it out; a NIfTI phantom's .json can name another grid, in reslice_to",
    });
  }
  const read = await format.load(file, pause);
  const phantom = 'kind' in read ? read : (options.asTissue ? asTissue : asSpins)(read, file);
  return {
    ...phantom,
    name: basename(file),
    sources: [...new Set([file, ...(phantom.sources ?? [])])],
    diagnostics: [...(phantom.diagnostics ?? []), ...unitWarnings(phantom, format.units, file)],
  };
}
