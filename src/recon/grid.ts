import { powerOfTwoFrom } from '../math/fft.js';
import type { Vector3 } from '../math/vector.js';
import { type TransformOf } from './fourier.js';
import { KaiserBessel } from '../physics/nufft.js';

/** One axis of an image. Voxel ⌊matrix/2⌋ lies at its centre. */
export interface ImageAxis {
  direction: Vector3;
  matrix: number;
  fovMm: number;
  /** Where all samples lie a whole number of steps of 1/fovMm from one k: that k, in steps. They need no kernel. */
  lattice?: number;
}

const LEAST_OVERSAMPLING = 1.4;
const MOST_WIDTH = 5;
/** The kernel is tabulated at this many places within a cell. */
const KERNEL_STEPS = 2048;

export const cellsAlong = ({ matrix, lattice }: ImageAxis): number =>
  lattice === undefined ? powerOfTwoFrom(Math.max(LEAST_OVERSAMPLING * matrix, 8)) : matrix;

/** One axis of the grid, and the cells and weights on it of the sample last placed. */
class GriddingAxis {
  readonly cells: number;
  readonly kernel: KaiserBessel;
  readonly table: Float32Array;
  readonly width: number;
  readonly offsets = new Int32Array(MOST_WIDTH);
  /** Where the sample's weights start in the kernel's table. */
  weightsAt = 0;
  /** With these, k gives a place in cells. */
  private readonly x: number;
  private readonly y: number;
  private readonly z: number;
  private readonly shift: number;
  private readonly reach: number;

  constructor(
    readonly image: ImageAxis,
    /** Floats from one cell to the next. */
    readonly stride: number,
  ) {
    const { direction, matrix, fovMm, lattice } = image;
    this.cells = cellsAlong(image);
    const oversampling = this.cells / matrix;
    this.width = lattice !== undefined ? 1 : oversampling >= 1.75 ? 4 : MOST_WIDTH;
    this.kernel = new KaiserBessel(this.width, oversampling);
    this.table = this.kernel.table(KERNEL_STEPS);
    [this.x, this.y, this.z] = direction.map((part) => (matrix > 1 ? part * fovMm * oversampling : 0));
    this.shift = 2 * this.cells - this.width / 2 - (lattice ?? 0);
    this.reach = this.cells / 2 + 0.05;
  }

  /** False where k lies beyond the image's resolution. */
  place(kx: number, ky: number, kz: number): boolean {
    const place = kx * this.x + ky * this.y + kz * this.z;
    if (Math.abs(place) > this.reach) return false;
    const shifted = place + this.shift;
    const before = shifted | 0;
    this.weightsAt = (((shifted - before) * KERNEL_STEPS + 0.5) | 0) * this.width;
    let cell = before + 1;
    while (cell >= this.cells) cell -= this.cells;
    for (let i = 0; i < this.width; i++) {
      this.offsets[i] = cell * this.stride;
      if (++cell === this.cells) cell = 0;
    }
    return true;
  }
}

/** A periodic grid in k-space, of complex values. */
export class KspaceGrid {
  private readonly axes: GriddingAxis[] = [];
  private readonly values: Float32Array;
  /** The rows along the first axis that the sample last placed reaches, and its weight on each. */
  private readonly rows: Int32Array;
  private readonly rowWeights: Float64Array;

  constructor(axes: ImageAxis[]) {
    let stride = 2;
    for (const axis of axes) {
      this.axes.push(new GriddingAxis(axis, stride));
      stride *= cellsAlong(axis);
    }
    this.values = new Float32Array(stride);
    this.rows = new Int32Array(this.axes[1].width * this.axes[2].width);
    this.rowWeights = new Float64Array(this.rows.length);
  }

  /** How many cells a sample reaches. */
  get footprint(): number {
    return this.axes[0].width * this.rows.length;
  }

  clear(): void {
    this.values.fill(0);
  }

  /** Adds complex samples, taken at `k`: (x, y, z) after each other, in cycles/mm. */
  spread(k: Float64Array, samples: Float64Array): void {
    const { values, rows, rowWeights } = this;
    const [along] = this.axes;
    const { width, offsets, table } = along;
    for (let n = 0; 3 * n < k.length; n++) {
      if (!this.place(k, n)) continue;
      const re = samples[2 * n];
      const im = samples[2 * n + 1];
      for (let i = 0; i < width; i++) {
        const share = table[along.weightsAt + i];
        const offset = offsets[i];
        for (let j = 0; j < rows.length; j++) {
          const at = rows[j] + offset;
          const weight = share * rowWeights[j];
          values[at] += weight * re;
          values[at + 1] += weight * im;
        }
      }
    }
  }

  /** The real part of the grid as the kernel sees it from sample n of `k`; 0 beyond the image's resolution. */
  gather(k: Float64Array, n: number): number {
    if (!this.place(k, n)) return 0;
    const { values, rows, rowWeights } = this;
    const along = this.axes[0];
    let sum = 0;
    for (let i = 0; i < along.width; i++) {
      const offset = along.offsets[i];
      let column = 0;
      for (let j = 0; j < rows.length; j++) column += rowWeights[j] * values[rows[j] + offset];
      sum += column * along.table[along.weightsAt + i];
    }
    return sum;
  }

  /** Gives a function that transforms the grid, in place, and adds each voxel's squared magnitude to an image. */
  imager(transformOf: TransformOf): (power: Float32Array) => void {
    const passes = this.axes.map((axis, index) => this.passAlong(axis, index, transformOf));
    const [a, b, c] = this.axes;
    return (power) => {
      for (const pass of passes) pass();
      for (let l = 0, voxel = 0; l < c.image.matrix; l++) {
        for (let j = 0; j < b.image.matrix; j++) {
          for (let i = 0, at = l * c.stride + j * b.stride; i < a.image.matrix; i++, at += 2) {
            power[voxel++] += this.values[at] ** 2 + this.values[at + 1] ** 2;
          }
        }
      }
    };
  }

  /** Transforms along one axis, and leaves the image's voxels in its first cells. */
  private passAlong(
    { cells, stride, kernel, image }: GriddingAxis,
    index: number,
    transformOf: TransformOf,
  ): () => void {
    const { values } = this;
    const transform = transformOf(cells);
    const line = new Float64Array(2 * cells);
    const middle = image.matrix >> 1;
    const gains = Float64Array.from(
      { length: image.matrix },
      (_, i) => 1 / kernel.apodisation((i - middle) / cells),
    );
    const [inner, outer] = this.axes
      .map((axis, i) => ({ stride: axis.stride, count: i < index ? axis.image.matrix : axis.cells }))
      .filter((_, i) => i !== index);
    const transformLine = (start: number): void => {
      let size = 0;
      for (let i = 0, at = start; i < cells; i++, at += stride) {
        size += Math.abs((line[2 * i] = values[at])) + Math.abs((line[2 * i + 1] = values[at + 1]));
      }
      if (size === 0) return;
      const out = transform(line);
      for (let i = 0, at = start; i < gains.length; i++, at += stride) {
        const from = 2 * (i < middle ? i - middle + cells : i - middle);
        values[at] = gains[i] * out[from];
        values[at + 1] = gains[i] * out[from + 1];
      }
    };
    return () => {
      if (cells === 1) return;
      for (let l = 0; l < outer.count; l++) {
        for (let j = 0; j < inner.count; j++) transformLine(l * outer.stride + j * inner.stride);
      }
    };
  }

  private place(k: Float64Array, n: number): boolean {
    const x = k[3 * n];
    const y = k[3 * n + 1];
    const z = k[3 * n + 2];
    const b = this.axes[1];
    const c = this.axes[2];
    if (!this.axes[0].place(x, y, z) || !b.place(x, y, z) || !c.place(x, y, z)) return false;
    for (let l = 0, row = 0; l < c.width; l++) {
      const weight = c.table[c.weightsAt + l];
      for (let j = 0; j < b.width; j++, row++) {
        this.rows[row] = c.offsets[l] + b.offsets[j];
        this.rowWeights[row] = weight * b.table[b.weightsAt + j];
      }
    }
    return true;
  }
}
