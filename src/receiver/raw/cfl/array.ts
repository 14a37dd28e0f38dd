import { closeSync, openSync, writeFileSync } from 'node:fs';
import { readAt, writeAt } from '../../binary.js';

const DIMENSIONS = 16;

export interface CflPaths {
  data: string;
  header: string;
}

/**
 * An array in BART's format: complex floats with the first index running fastest, and a header of its dimensions.
 * It is written a line at a time, where a line is its first two dimensions.
 */
export class CflArray {
  private readonly descriptor: number;
  private readonly line: Float32Array;

  /** A dimension that is left out is 1. BART skips `sections` that it does not know. */
  constructor(paths: CflPaths, dimensions: Record<number, number>, sections: Record<string, string>) {
    const sizes = Array.from({ length: DIMENSIONS }, (_, i) => dimensions[i] ?? 1);
    const text = Object.entries({ Dimensions: sizes.join(' '), ...sections, Creator: 'toppe-sim' });
    writeFileSync(paths.header, text.map(([title, body]) => `# ${title}\n${body}\n`).join(''));
    this.line = new Float32Array(2 * sizes[0] * sizes[1]);
    this.descriptor = openSync(paths.data, 'w+');
  }

  /** `values` are one coil's complex samples, of which `picked` are written. The rest of the line is 0. */
  writeSignal(index: number, values: Float32Array, picked?: number[]): void {
    const line = this.line.fill(0);
    if (!picked) line.set(values);
    picked?.forEach((sample, i) => {
      line[2 * i] = values[2 * sample];
      line[2 * i + 1] = values[2 * sample + 1];
    });
    writeAt(this.descriptor, line, index * line.byteLength);
  }

  /** `k` has three real values for each sample. The rest of a line stays where it ended, off the centre of k-space. */
  writeTrajectory(index: number, k: Float32Array, picked?: number[]): void {
    const { line } = this;
    for (let i = 0; i < line.length / 6; i++) {
      const sample = picked ? picked[i] : Math.min(i, k.length / 3 - 1);
      for (let axis = 0; axis < 3; axis++) line[6 * i + 2 * axis] = k[3 * sample + axis];
    }
    writeAt(this.descriptor, line, index * line.byteLength);
  }

  /** Writes an earlier line again, or zeros. */
  copyLine(from: number | undefined, to: number): void {
    const line = this.line.fill(0);
    if (from !== undefined) readAt(this.descriptor, line, from * line.byteLength);
    writeAt(this.descriptor, line, to * line.byteLength);
  }

  close(): void {
    closeSync(this.descriptor);
  }
}
