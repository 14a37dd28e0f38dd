// The nerve stimulation model of IEC 60601-2-33, a row at a time.
import { perWaveform, type ModuleShot } from '../../interpreter/fields.js';
import type { Program } from '../../interpreter/predownload.js';
import { MT_PER_M_PER_GAUSS_PER_CM, RASTER_US } from '../../scan/constants.js';
import type { Waveform } from '../../scan/model.js';
import { PeakSearch } from '../peaks/peak-search.js';
import type { PlacedRow } from '../played.js';

/**
 * 1/(1 + x)² ≈ Σ weight·exp(−rate·x), by least squares. The misfit varies by 1.4e-4 in all over x ≥ 0, so on each
 * axis the error is below 1.4e-4 of the response to a sudden step of the peak gradient.
 */
export const KERNEL = [
  { weight: 0.000140768, rate: 0.00843263 },
  { weight: 0.00207954, rate: 0.0408065 },
  { weight: 0.0151482, rate: 0.129145 },
  { weight: 0.0706592, rate: 0.334567 },
  { weight: 0.213393, rate: 0.766425 },
  { weight: 0.368843, rate: 1.61353 },
  { weight: 0.278056, rate: 3.2067 },
  { weight: 0.0516657, rate: 6.25404 },
];
const TERMS = KERNEL.length;
/** A row's PNS is a weighted sum of the responses to gx, gy and gz, and of each term's decay. */
const WIDTH = 3 + TERMS;
/** Keeps a long decay clear of subnormal numbers, which are very slow. */
const TINY = 1e-25;

/** The size of a sum of squares, with what `TINY` leaves taken as 0. */
const sizeOf = (squares: number): number => (squares > TINY ? Math.sqrt(squares) : 0);

/** What a waveform does from rest, in percent for 1 G/cm a unit. It steps from 0 at its start and to 0 at its end. */
interface NerveResponse {
  channels: Float32Array[];
  /** The largest size of each axis's response. */
  largest: Float64Array;
  search: PeakSearch;
  /** Each logical axis's terms just after the last sample, and what is left by then of a term from before. */
  end: Float64Array;
  across: Float64Array;
  /** The latest pause before this waveform, which tends to repeat, and each term's decay over it. */
  pauseUs: number;
  overPause: Float64Array;
}

/** Carries each term of the kernel, on each physical axis, from row to row. */
export class Nerves {
  /** When the last waveform ended. */
  endUs = -Infinity;
  private readonly ratesPerUs: number[];
  private readonly decays: Float32Array[];
  private readonly responseOf: (shot: ModuleShot) => NerveResponse;
  /** The terms at `endUs`. */
  private readonly terms = new Float64Array(3 * TERMS);
  /** For the last row: its matrix and the terms at its start, axis by axis. */
  private readonly weights = new Float64Array(3 * WIDTH);
  private response?: NerveResponse;
  /** The last row's PNS stays below this. */
  private bound = 0;

  constructor(
    private readonly program: Program,
    private readonly tolerance?: number,
  ) {
    this.ratesPerUs = KERNEL.map(({ rate }) => rate / program.settings.scanner.chronaxieUs);
    const longest = program.cores.reduce((most, { mod }) => Math.max(most, mod.samples), 0);
    this.decays = this.ratesPerUs.map((rate) => {
      const decay = new Float32Array(longest);
      const step = Math.exp(-rate * RASTER_US);
      for (let n = 0, left = 1; n < longest && left > TINY; n++, left *= step) decay[n] = left;
      return decay;
    });
    this.responseOf = perWaveform((waveform) => this.respond(waveform));
  }

  rest(): void {
    this.endUs = -Infinity;
  }

  play({ shot, matrix, startUs, endUs }: PlacedRow): void {
    const { terms, weights } = this;
    const response = (this.response = this.responseOf(shot));
    const { end, across, overPause, largest } = response;
    const pauseUs = startUs - this.endUs;
    if (pauseUs !== response.pauseUs) {
      response.pauseUs = pauseUs;
      for (let k = 0; k < TERMS; k++) overPause[k] = Math.exp(-this.ratesPerUs[k] * pauseUs) + TINY;
    }
    let squares = 0;
    for (let axis = 0, term = 0, weight = 0; axis < 3; axis++) {
      const x = (weights[weight++] = matrix[3 * axis]);
      const y = (weights[weight++] = matrix[3 * axis + 1]);
      const z = (weights[weight++] = matrix[3 * axis + 2]);
      let bound = Math.abs(x) * largest[0] + Math.abs(y) * largest[1] + Math.abs(z) * largest[2];
      for (let k = 0; k < TERMS; k++, term++) {
        const carried = (weights[weight++] = terms[term] * overPause[k]);
        terms[term] = carried * across[k] + (x * end[k] + y * end[TERMS + k] + z * end[2 * TERMS + k] + TINY);
        bound += Math.abs(carried);
      }
      squares += bound * bound;
    }
    this.bound = sizeOf(squares);
    this.endUs = endUs;
  }

  /** The peak during the last row's waveforms, as `PeakSearch.peak` gives it. */
  peak(threshold: number, record: number): number {
    if (!this.response || this.bound <= Math.min(threshold, record)) return 0;
    return this.response.search.peak(this.weights, threshold, record);
  }

  /** At sample n of the last row's waveforms. */
  during(n: number): number {
    const { weights } = this;
    const channels = this.response?.channels ?? [];
    let squares = 0;
    for (let at = 0; at < weights.length; at += WIDTH) {
      let sum = 0;
      for (let i = 0; i < channels.length; i++) sum += weights[at + i] * channels[i][n];
      squares += sum * sum;
    }
    return sizeOf(squares);
  }

  /**
   * This long after `endUs`, if the gradients have been off since. Only 0 can hold a new peak: the kernel is
   * log-convex, so without slew each value is a weighted mean of earlier ones, or less.
   */
  after(pauseUs: number): number {
    const { terms, ratesPerUs } = this;
    let x = 0;
    let y = 0;
    let z = 0;
    for (let k = 0; k < TERMS; k++) {
      const left = pauseUs === 0 ? 1 : Math.exp(-ratesPerUs[k] * pauseUs);
      x += left * terms[k];
      y += left * terms[TERMS + k];
      z += left * terms[2 * TERMS + k];
    }
    return sizeOf(x * x + y * y + z * z);
  }

  private respond({ gx, gy, gz }: Waveform): NerveResponse {
    const { alphaM, rheobaseTPerS, chronaxieUs } = this.program.settings.scanner;
    const percentPerStep = (100 * alphaM * MT_PER_M_PER_GAUSS_PER_CM * 1e3) / (rheobaseTPerS * chronaxieUs);
    const steps = Float64Array.from(this.ratesPerUs, (rate) => Math.exp(-rate * RASTER_US));
    const gains = steps.map((step, k) => percentPerStep * KERNEL[k].weight * Math.sqrt(step));
    const samples = gx.length;
    const end = new Float64Array(3 * TERMS);
    const largest = new Float64Array(3);
    const responses = [gx, gy, gz].map((gradient, axis) => {
      const response = new Float32Array(samples);
      largest[axis] = convolve(gradient, steps, gains, end.subarray(axis * TERMS), response);
      return response;
    });
    const channels = [...responses, ...this.decays];
    return {
      channels,
      largest,
      search: new PeakSearch(channels, samples, this.tolerance),
      end,
      across: steps.map((step) => step ** samples + TINY),
      pauseUs: NaN,
      overPause: new Float64Array(TERMS),
    };
  }
}

/** Fills `response`, leaves `terms` as they are after the step back to zero, and gives the largest size. */
function convolve(
  gradient: Int16Array,
  steps: Float64Array,
  gains: Float64Array,
  terms: Float64Array,
  response: Float32Array,
): number {
  let largest = 0;
  if (gradient.every((value) => value === 0)) return largest;
  for (let n = 0, before = 0; n <= gradient.length; n++) {
    const now = n < gradient.length ? gradient[n] : 0;
    let sum = 0;
    for (let k = 0; k < TERMS; k++) sum += terms[k] = terms[k] * steps[k] + (now - before) * gains[k] + TINY;
    before = now;
    if (n === gradient.length) break;
    response[n] = sum;
    largest = Math.max(largest, Math.abs(response[n]));
  }
  return largest;
}
