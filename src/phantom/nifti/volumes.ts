// The NIfTI files of one phantom: their headers first, and then the volumes that it names.
import { AXES } from '../../math/vector.js';
import type { Pause } from '../../math/work.js';
import { inputError } from '../../scan/diagnostic.js';
import { quote } from '../../scan/text.js';
import { newMap, voxelCount, voxelVolumeMm3 } from '../grid.js';
import { requireWithinLimit } from '../limits.js';
import type { Grid } from '../model.js';
import type { Values } from './func.js';
import { niftiError, type NiftiHeader } from './header.js';
import { readHeader, readVolumes, type MapFile } from './image.js';

/** Opens the first of these names that lies beside the .json file. If none does, the error is about the first. */
export type OpenBeside = (names: string[]) => MapFile;

export interface OpenImage {
  header: NiftiHeader;
  /** The file that holds its volumes. */
  data: MapFile;
}

export interface Volume {
  image: OpenImage;
  index: number;
}

export const MAP_ENDING = /\.(nii|hdr|img)(\.gz)?$/i;
/** `file[3]`, or the older `file:3`. */
const REFERENCE = /^(.+?)(?:\[(\d+)\]|:(\d+))?$/s;

/** How far two grids' voxels may lie apart, in voxels, for the rounding in a header. */
const GRID_TOLERANCE = 0.01;

export function gridFault(grid: Grid, first: Grid): string | undefined {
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

/** The names that one half of an .hdr and .img pair may have, given either's. Each may be gzipped or not. */
function halfNames(name: string, half: 'hdr' | 'img'): string[] {
  const [ending, kind, gz] = MAP_ENDING.exec(name)!;
  if (kind.toLowerCase() === half) return [name];
  const plain = `${name.slice(0, -ending.length)}.${kind === kind.toUpperCase() ? half.toUpperCase() : half}`;
  return gz ? [plain + gz, plain] : [plain, `${plain}.gz`];
}

export class Volumes {
  readonly images = new Map<string, OpenImage>();
  private heldValues = 0;

  constructor(
    private readonly file: string,
    private readonly openBeside: OpenBeside,
  ) {}

  /** Counts maps that are about to be made against the limit. */
  reserve(grid: Grid, maps: number): void {
    this.heldValues += maps * voxelCount(grid);
    requireWithinLimit('mapValues', this.heldValues, this.file);
  }

  /** The volume that a reference names. `subject` names the property in messages. */
  async find(reference: string, subject: string): Promise<Volume> {
    const refuse = (what: string, remedy: string): Error =>
      inputError('phantom-format', `${subject} is ${quote(reference)}, which names no ${what}`, {
        file: this.file,
        remedy,
      });
    const [, name = '', ...indices] = REFERENCE.exec(reference.trim()) ?? [];
    if (!MAP_ENDING.test(name)) {
      throw refuse('NIfTI map', 'write a map as "head.nii.gz[0]", and a number without quotes');
    }
    const image = await this.open(name);
    const { volumes } = image.header;
    const index = Number(indices[0] ?? indices[1] ?? (volumes === 1 ? 0 : NaN));
    if (index < volumes) return { image, index };
    throw refuse('volume of that file', `end it with an index from [0] to [${volumes - 1}]`);
  }

  async open(name: string): Promise<OpenImage> {
    const known = this.images.get(name);
    if (known) return known;
    const isPair = !/\.nii(\.gz)?$/i.test(name);
    const head = this.openBeside(isPair ? halfNames(name, 'hdr') : [name]);
    const header = await readHeader(head);
    if (header.isPair && !isPair) throw niftiError(head.path, 'this is the header of an .hdr and .img pair');
    const image = { header, data: header.isPair ? this.openBeside(halfNames(name, 'img')) : head };
    this.images.set(name, image);
    const bytes = [...this.images.values()].reduce((sum, { header }) => sum + header.fileBytes, 0);
    requireWithinLimit('niftiBytes', bytes, this.file);
    return image;
  }

  /** Reads each file once. `wide` keeps all the digits of a 64-bit file, for arithmetic that may cancel the first. */
  async read(wanted: (Volume & { wide: boolean })[], pause: Pause): Promise<(volume: Volume) => Values> {
    const byImage = new Map([...this.images.values()].map((image) => [image, new Map<number, Values>()]));
    for (const { image, index, wide } of wanted.toSorted((a, b) => Number(b.wide) - Number(a.wide))) {
      const { grid, type } = image.header;
      if (byImage.get(image)!.has(index)) continue;
      const isWide = wide && type.bytes === 8;
      this.reserve(grid, (type.isComplex ? 2 : 1) * (isWide ? 2 : 1));
      const part = (): Values['re'] => (isWide ? new Float64Array(voxelCount(grid)) : newMap(grid));
      byImage.get(image)!.set(index, { re: part(), im: type.isComplex ? part() : undefined });
    }
    for (const [{ data, header }, volumes] of byImage) await readVolumes(data, header, volumes, pause);
    return ({ image, index }) => byImage.get(image)!.get(index)!;
  }
}
