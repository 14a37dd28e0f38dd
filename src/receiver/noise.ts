/** Stirs 32 bits so that each depends on all (the finaliser of MurmurHash3). */
function stir(value: number): number {
  let x = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return x ^ (x >>> 16);
}

const GOLDEN = 0x9e3779b9;

/** The generator sfc32, with a stream of its own for each key of 32-bit words. */
class Uniform {
  private readonly state: Int32Array;

  constructor(key: number[]) {
    this.state = Int32Array.from([1, 2, 3, 4], (lane) =>
      key.reduce((hash, word) => stir((hash ^ word) + GOLDEN), stir(lane)),
    );
  }

  /** Between −1 and 1, and never 0. */
  next(): number {
    const { state } = this;
    const value = (state[0] + state[1] + state[3]++) | 0;
    state[0] = state[1] ^ (state[1] >>> 9);
    state[1] = state[2] + (state[2] << 3);
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + value;
    return (value + 0.5) / 2 ** 31;
  }
}

/** Adds white Gaussian noise to (real, imaginary) pairs. It depends on the seed and the place alone. */
export function addNoise(samples: Float32Array, sigma: number, seed: number, place: number[]): void {
  const uniform = new Uniform([seed % 2 ** 32, Math.floor(seed / 2 ** 32), ...place]);
  // Marsaglia's polar method: a point in the unit disc gives two normal values.
  for (let i = 0; i < samples.length;) {
    const x = uniform.next();
    const y = uniform.next();
    const square = x * x + y * y;
    if (square >= 1) continue;
    const scale = sigma * Math.sqrt((-2 * Math.log(square)) / square);
    samples[i++] += scale * x;
    samples[i++] += scale * y;
  }
}
