// The kernel of the non-uniform FFT (NUFFT), which recon and the tissue solver share.

export function besselI0(x: number): number {
  let sum = 1;
  for (let n = 1, term = 1; term > 1e-10 * sum; n++) sum += term *= (x * x) / (4 * n * n);
  return sum;
}

/**
 * The Kaiser-Bessel gridding kernel, 1 at its middle, with the shape that keeps aliasing least
 * (Beatty, Nishimura and Pauly, IEEE Trans Med Imaging 24:799, 2005). A width of 1 takes the nearest cell.
 */
export class KaiserBessel {
  private readonly beta: number;

  /** `width` is in cells, and `oversampling` is the grid's size over the image's. */
  constructor(
    readonly width: number,
    oversampling: number,
  ) {
    this.beta = width > 1 ? Math.PI * Math.sqrt((width * (1 - 0.5 / oversampling)) ** 2 - 0.8) : 0;
  }

  /** For each of `phases` + 1 places within a cell, `stride` floats that start with the weights of the cells around it. */
  table(phases: number, stride = this.width): Float32Array {
    const { width, beta } = this;
    const peak = besselI0(beta);
    return new Float32Array((phases + 1) * stride).map((_, i) => {
      const distance = (2 * ((i % stride) + 1 - Math.floor(i / stride) / phases)) / width - 1;
      return i % stride < width ? besselI0(beta * Math.sqrt(Math.max(1 - distance ** 2, 0))) / peak : 0;
    });
  }

  /** Its Fourier transform, by which it dims the image at a position given as a share of the grid's field of view. */
  apodisation(position: number): number {
    const { width, beta } = this;
    if (width === 1) return 1;
    const root = Math.sqrt(beta ** 2 - (Math.PI * width * position) ** 2);
    return (width * Math.sinh(root)) / (root * besselI0(beta));
  }
}
