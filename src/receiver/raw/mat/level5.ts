// MATLAB's level 5 MAT-file, which MATLAB, Octave and SciPy all open.
// It is written here, and not by a library, so that arrays are streamed and never held whole.

export const MAT_HEADER_BYTES = 128;
export const TAG_BYTES = 8;

/** The types of data elements. */
export const MI = { int8: 1, int32: 5, uint32: 6, single: 7, double: 9, matrix: 14, compressed: 15 } as const;
/** The classes of arrays. Those from `double` to `uint64` are numeric. */
export const MX = { double: 6, single: 7, uint64: 15 } as const;
export const COMPLEX_FLAG = 0x800;

export const padded = (bytes: number): number => Math.ceil(bytes / 8) * 8;

export interface MatVariable {
  name: string;
  type: 'single' | 'double';
  /** The first runs fastest. */
  dimensions: number[];
  complex?: boolean;
}

export interface MatLayout {
  /** The headers and tags, each with its place in the file. */
  fixed: [position: number, bytes: Uint8Array][];
  /** Where each variable's real part starts, and its imaginary part. */
  parts: Record<string, number[]>;
  bytes: number;
}

const words = (...values: number[]): Buffer => Buffer.from(Uint32Array.from(values).buffer);

const element = (type: number, contents: Buffer): Buffer =>
  Buffer.concat([words(type, contents.length), contents], TAG_BYTES + padded(contents.length));

export function layOut(variables: MatVariable[]): MatLayout {
  const header = Buffer.alloc(MAT_HEADER_BYTES);
  header.write('MATLAB 5.0 MAT-file, written by toppe-sim'.padEnd(116));
  header.write('\x00\x01IM', 124, 'latin1');
  const layout: MatLayout = { fixed: [[0, header]], parts: {}, bytes: MAT_HEADER_BYTES };
  const add = (bytes: Buffer): void => {
    layout.fixed.push([layout.bytes, bytes]);
    layout.bytes += bytes.length;
  };
  for (const { name, type, dimensions, complex } of variables) {
    const partBytes = dimensions.reduce((a, b) => a * b, type === 'single' ? 4 : 8);
    const description = Buffer.concat([
      element(MI.uint32, words(MX[type] | (complex ? COMPLEX_FLAG : 0), 0)),
      element(MI.int32, words(...dimensions)),
      element(MI.int8, Buffer.from(name)),
    ]);
    const parts = complex ? 2 : 1;
    add(words(MI.matrix, description.length + parts * (TAG_BYTES + padded(partBytes))));
    add(description);
    layout.parts[name] = Array.from({ length: parts }, () => {
      add(words(MI[type], partBytes));
      const start = layout.bytes;
      layout.bytes += padded(partBytes);
      return start;
    });
  }
  return layout;
}
