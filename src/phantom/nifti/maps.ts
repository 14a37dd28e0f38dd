import { AXES } from '../../math/vector.js';
import { inputError, type Diagnostic } from '../../scan/diagnostic.js';
import { quote } from '../../scan/text.js';
import { finding } from '../findings.js';
import { voxelCount, voxelVolumeMm3 } from '../grid.js';
import { requireWithinLimit } from '../limits.js';
import type { Grid } from '../model.js';
import type { MapValue } from './description.js';
import { applyFunc, parseFunc, type MapValues } from './func.js';
import { readNifti, type NiftiImage } from './image.js';

/** Reads a file that lies beside the .json file, and says how to name it to the user. */
export type ReadBeside = (name: string) => Promise<{ bytes: Uint8Array; path: string }>;

export interface LoadedMap {
  re: Float32Array;
  im?: Float32Array;
  path: string;
}

/** `file[3]`, or the older `file:3`. */
const REFERENCE = /^(.+\.nii(?:\.gz)?)(?:\[(\d+)\]|:(\d+))?$/i;

/** How far two grids' voxels may lie apart, in voxels, for the rounding in a header. */
const GRID_TOLERANCE = 0.01;

function gridFault(grid: Grid, first: Grid): string | undefined {
  if (AXES.some((axis) => grid.size[axis] !== first.size[axis])) {
    return `has ${grid.size.join(' × ')} voxels, against ${first.size.join(' × ')}`;
  }
  const steps = [...first.size, 1];
  const apartMm = grid.affine.reduce((sum, a, i) => sum + Math.abs(a - first.affine[i]) * steps[i % 4], 0);
  if (apartMm <= GRID_TOLERANCE * Math.cbrt(Math.abs(voxelVolumeMm3(first)))) return undefined;
  const [own, other] = [grid, first].map(({ affine }) =>
    affine.map((a) => Number(a.toPrecision(6))).join(' '),
  );
  return `has the affine [${own}], against [${other}]`;
}

function scaled(values: Float64Array, factor: number): Float32Array {
  const map = new Float32Array(values.length);
  for (let i = 0; i < map.length; i++) map[i] = values[i] * factor;
  return map;
}

/** The maps of one phantom. Each file is read once, and tissues that name the same map share its array. */
export class Maps {
  private readonly images = new Map<string, NiftiImage & { path: string }>();
  private readonly loaded = new Map<string, LoadedMap>();
  private heldValues = 0;

  constructor(
    private readonly file: string,
    private readonly readBeside: ReadBeside,
    private readonly diagnostics: Diagnostic[],
  ) {}

  /** The grid of the first map, which all others must share. */
  get grid(): Grid {
    return [...this.images.values()][0].grid;
  }

  /** Counts maps that are about to be made against the limit. */
  reserve(maps: number): void {
    this.heldValues += maps * voxelCount(this.grid);
    requireWithinLimit('mapValues', this.heldValues, this.file);
  }

  /** `subject` names the property in messages. */
  async load(value: Exclude<MapValue, number>, factor: number, subject: string): Promise<LoadedMap> {
    const key = JSON.stringify([value, factor]);
    const known = this.loaded.get(key);
    if (known) return known;

    const { file: reference, func } = typeof value === 'string' ? { file: value, func: undefined } : value;
    const match = REFERENCE.exec(reference.trim());
    if (!match) {
      throw inputError('phantom-format', `${subject} is ${quote(reference)}, which names no NIfTI map`, {
        file: this.file,
        remedy: 'write a map as "head.nii.gz[0]", and a number without quotes',
      });
    }
    const image = await this.image(match[1]);
    const index = Number(match[2] ?? match[3] ?? (image.volumes === 1 ? 0 : NaN));
    if (!(index < image.volumes)) {
      throw inputError(
        'phantom-format',
        `${subject} is ${quote(reference)}, which names no volume of that file`,
        {
          file: this.file,
          remedy: `end it with an index from [0] to [${image.volumes - 1}]`,
        },
      );
    }
    this.reserve(image.type.isComplex ? 2 : 1);
    const stored = image.volume(index);
    const { re, im } = func === undefined ? stored : this.transform(stored, func, subject);
    const map = { re: scaled(re, factor), im: im && scaled(im, factor), path: image.path };
    this.loaded.set(key, map);
    return map;
  }

  private transform(values: MapValues, func: string, subject: string): MapValues {
    requireWithinLimit('funcCharacters', func.length, this.file);
    try {
      return applyFunc(parseFunc(func), values);
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      throw inputError(
        'phantom-func',
        `the func ${quote(func)} for ${subject} is not arithmetic: ${error.message}`,
        {
          file: this.file,
          remedy: 'use only numbers, + - * / ( ), and x, x_min, x_max, x_mean, x_std',
        },
      );
    }
  }

  private async image(name: string): Promise<NiftiImage & { path: string }> {
    const known = this.images.get(name);
    if (known) return known;
    const { bytes, path } = await this.readBeside(name);
    const image = { ...readNifti(bytes, path), path };
    this.images.set(name, image);
    const images = [...this.images.values()];
    requireWithinLimit(
      'fileBytes',
      images.reduce((sum, { fileBytes }) => sum + fileBytes, 0),
      this.file,
    );
    const fault = gridFault(image.grid, this.grid);
    if (fault) {
      throw inputError('phantom-size', `this map ${fault} in ${images[0].path}`, {
        file: path,
        remedy: 'resample all maps to one grid',
      });
    }
    if (!image.isPlaced && images.length === 1) {
      const message = 'the header has no sform or qform, so the grid is centred on the isocentre';
      this.diagnostics.push(finding('warning', 'phantom-grid', message, { file: path }));
    }
    return image;
  }
}
