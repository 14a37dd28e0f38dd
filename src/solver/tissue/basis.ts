// The echoes of a scan differ from class to class in only a few ways. So each plane keeps a small orthonormal basis over its
// classes, grown as echoes need it, and only the basis is Fourier transformed: the cost does not follow the number of classes.
import { COMPLEX_BYTES } from '../layout.js';
import type { Machine } from '../machine.js';
import { complexIndex, quadsFor } from '../quads.js';
import type { Sheet } from './classes.js';

export interface SheetBasis {
  sheet: Sheet;
  /** Complex values on the sheet's classes, and the SIMD lane of each. */
  patterns: Float64Array[];
  lanes: number[];
}

/** An echo's amplitude in each lane. Lanes that were opened after it hold nothing of it. */
export interface Amplitudes {
  address: number;
  quadCount: number;
}

/** Takes a pattern out of `rest`, and adds its amplitude to `amplitudes[at]` and the next. */
function takeOut(rest: Float64Array, pattern: Float64Array, amplitudes: number[], at: number): void {
  let re = 0;
  let im = 0;
  for (let i = 0; i < pattern.length; i += 2) {
    re += pattern[i] * rest[i] + pattern[i + 1] * rest[i + 1];
    im += pattern[i] * rest[i + 1] - pattern[i + 1] * rest[i];
  }
  for (let i = 0; i < pattern.length; i += 2) {
    rest[i] -= re * pattern[i] - im * pattern[i + 1];
    rest[i + 1] -= re * pattern[i + 1] + im * pattern[i];
  }
  amplitudes[at] = re;
  amplitudes[at + 1] = im;
}

export class Basis {
  readonly sheets: SheetBasis[];
  lanes = 0;
  private readonly rest: Float64Array;
  private readonly amplitudes: number[] = [];

  constructor(
    private readonly machine: Machine,
    sheets: Sheet[],
  ) {
    this.sheets = sheets.map((sheet) => ({ sheet, patterns: [], lanes: [] }));
    this.rest = new Float64Array(2 * sheets.reduce((most, { classes }) => Math.max(most, classes.length), 0));
  }

  /** Expands a row over the classes, turned by an angle. What is left out has an rms of at most `neglected` on each plane. */
  expand(row: number, turnRad: number, neglected: number): Amplitudes {
    const { machine, rest, amplitudes } = this;
    const { f32 } = machine;
    for (const { sheet, patterns, lanes } of this.sheets) {
      const { classes } = sheet;
      for (let i = 0; i < classes.length; i++) {
        const at = complexIndex(row, classes[i]);
        rest[2 * i] = f32[at];
        rest[2 * i + 1] = f32[at + 4];
      }
      for (let p = 0; p < patterns.length; p++) takeOut(rest, patterns[p], amplitudes, 2 * lanes[p]);
      if (patterns.length === classes.length) continue;
      let power = 0;
      for (let i = 0; i < 2 * classes.length; i++) power += rest[i] * rest[i];
      if (power <= neglected * neglected * classes.length) continue;
      const size = Math.sqrt(power);
      patterns.push(rest.slice(0, 2 * classes.length).map((value) => value / size));
      lanes.push(this.lanes++);
      amplitudes.push(size, 0);
    }

    const quadCount = quadsFor(this.lanes);
    const address = machine.allocate(quadCount * COMPLEX_BYTES);
    const [cos, sin] = [Math.cos(turnRad), Math.sin(turnRad)];
    for (let lane = 0; lane < this.lanes; lane++) {
      const at = complexIndex(address, lane);
      machine.f32[at] = amplitudes[2 * lane] * cos - amplitudes[2 * lane + 1] * sin;
      machine.f32[at + 4] = amplitudes[2 * lane] * sin + amplitudes[2 * lane + 1] * cos;
    }
    return { address, quadCount };
  }
}
