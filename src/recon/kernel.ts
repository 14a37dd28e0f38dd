/** The gridding kernel exp(β·(√(1 − u²) − 1)), tabulated. A width of 1 takes the nearest cell. */
export class Kernel {
  /** For each of `STEPS` + 1 places within a cell, the weights of the `width` cells around it. */
  readonly table: Float32Array;
  private readonly beta: number;
  static readonly STEPS = 2048;

  /** `oversampling` is the grid's size over the image's. */
  constructor(
    readonly width: number,
    oversampling: number,
  ) {
    this.beta = 0.97 * Math.PI * width * (1 - 0.5 / oversampling);
    this.table = new Float32Array((Kernel.STEPS + 1) * width).map((_, i) =>
      this.at((i % width) + 1 - width / 2 - Math.floor(i / width) / Kernel.STEPS),
    );
  }

  /** The factor by which it dims the image, at a position given as a share of the grid's field of view. */
  shading(position: number): number {
    if (this.width === 1) return 1;
    const points = 64 * this.width;
    let sum = 0;
    for (let i = 0; i < points; i++) {
      const distance = ((i + 0.5) / points - 0.5) * this.width;
      sum += this.at(distance) * Math.cos(2 * Math.PI * distance * position);
    }
    return (sum * this.width) / points;
  }

  private at(distance: number): number {
    if (this.width === 1) return 1;
    return Math.exp(this.beta * (Math.sqrt(Math.max(1 - ((2 * distance) / this.width) ** 2, 0)) - 1));
  }
}
