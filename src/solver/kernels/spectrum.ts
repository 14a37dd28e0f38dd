// The spectra of four planes at a time: transformed once on an oversampled grid, then interpolated along trajectories.
// A table has `rows` rows of `columns` complex vectors, and each row repeats its start for MOST_TAPS more.
import { COMPLEX_BYTES, KERNEL_PHASES, MOST_TAPS, PLACE_BYTES } from '../simd/layout';
import { add, mad, mul, splat, sub, timesIm, timesRe } from './math';

/** A radix-2 transform of `count` values `stride` apart, done in `scratch`. `twiddles` holds exp(−i2πj/count) for j < count/2. */
function transformLine(line: usize, stride: i32, count: i32, twiddles: usize, scratch: usize): void {
  if (count == 1) return;
  // The first pass needs no twiddle, and is done while gathering in bit-reversed order.
  const half = count >> 1;
  for (let i = 0, reversed = 0; i < half; i++) {
    const a = line + i * stride;
    const b = a + half * stride;
    const to = scratch + reversed * COMPLEX_BYTES;
    v128.store(to, add(v128.load(a), v128.load(b)));
    v128.store(to, add(v128.load(a, 16), v128.load(b, 16)), 16);
    v128.store(to, sub(v128.load(a), v128.load(b)), 32);
    v128.store(to, sub(v128.load(a, 16), v128.load(b, 16)), 48);
    reversed ^= count - (count >> (ctz(i + 1) + 1));
  }
  const end = scratch + count * COMPLEX_BYTES;
  for (let span = 2; span < count; span <<= 1) {
    const spanBytes = <usize>span * COMPLEX_BYTES;
    const twiddleStep = (half / span) * 8;
    for (let j = 0; j < span; j++) {
      const wr = v128.load32_splat(twiddles + j * twiddleStep);
      const wi = v128.load32_splat(twiddles + j * twiddleStep, 4);
      for (let a = scratch + j * COMPLEX_BYTES; a < end; a += 2 * spanBytes) {
        const br = v128.load(a + spanBytes);
        const bi = v128.load(a + spanBytes, 16);
        const re = timesRe(br, bi, wr, wi);
        const im = timesIm(br, bi, wr, wi);
        const ar = v128.load(a);
        const ai = v128.load(a, 16);
        v128.store(a, add(ar, re));
        v128.store(a, add(ai, im), 16);
        v128.store(a + spanBytes, sub(ar, re));
        v128.store(a + spanBytes, sub(ai, im), 16);
      }
    }
  }
  for (let from = scratch; from < end; from += COMPLEX_BYTES) {
    v128.store(line, v128.load(from));
    v128.store(line, v128.load(from, 16), 16);
    line += stride;
  }
}

/** Transforms a table in place. Only the rows within `reach` of row 0, either way round, hold anything. */
export function transformTable(
  table: usize,
  columns: i32,
  rows: i32,
  reach: i32,
  columnTwiddles: usize,
  rowTwiddles: usize,
  scratch: usize,
): void {
  const rowBytes = (columns + MOST_TAPS) * COMPLEX_BYTES;
  for (let row = 0; row < rows; row++) {
    if (row <= reach || row >= rows - reach)
      transformLine(table + row * rowBytes, COMPLEX_BYTES, columns, columnTwiddles, scratch);
  }
  for (let column = 0; column < columns; column++)
    transformLine(table + column * COMPLEX_BYTES, rowBytes, rows, rowTwiddles, scratch);
  for (let row = table; row < table + rows * rowBytes; row += rowBytes) {
    for (let at = row; at < row + MOST_TAPS * COMPLEX_BYTES; at += 16)
      v128.store(at + columns * COMPLEX_BYTES, v128.load(at));
  }
}

/** Writes, for one axis, each sample's first cell × `unit` and the address of its taps. `k` + `offset` is in cycles a voxel. */
export function placeSamples(
  k: usize,
  offset: f64,
  count: i32,
  cells: i32,
  taps: i32,
  kernel: usize,
  unit: i32,
  places: usize,
): void {
  for (let j = 0; j < count; j++) {
    const position = (<f64>load<f32>(k + 4 * j) + offset) * cells - 0.5 * taps;
    const below = floor(position);
    store<i32>(places + j * PLACE_BYTES, ((<i32>below + 1) & (cells - 1)) * unit);
    store<usize>(
      places + j * PLACE_BYTES,
      kernel + <i32>((position - below) * KERNEL_PHASES + 0.5) * MOST_TAPS * 4,
      8,
    );
  }
}

/** Adds a table's value at each place, times that sample's complex factor, to `out`, whose entries are `stride` apart. */
export function interpolate(
  table: usize,
  columns: i32,
  rows: i32,
  columnTaps: i32,
  rowTaps: i32,
  places: usize,
  factors: usize,
  count: i32,
  out: usize,
  stride: usize,
): void {
  const rowBytes = (columns + MOST_TAPS) * COMPLEX_BYTES;
  for (const end = places + count * PLACE_BYTES; places < end; places += PLACE_BYTES) {
    const start = table + load<usize>(places);
    const firstRow = load<i32>(places, 4);
    const across = load<usize>(places, 8);
    const down = load<usize>(places, 12);
    const w0 = v128.load32_splat(across);
    const w1 = v128.load32_splat(across, 4);
    const w2 = v128.load32_splat(across, 8);
    const w3 = v128.load32_splat(across, 12);
    const w4 = v128.load32_splat(across, 16);
    const w5 = v128.load32_splat(across, 20);
    let re = splat(0);
    let im = splat(0);
    for (let tap = 0; tap < rowTaps; tap++) {
      const at = start + ((firstRow + tap) & (rows - 1)) * rowBytes;
      let rowRe = add(
        mad(w0, v128.load(at), mul(w1, v128.load(at, 32))),
        mad(w2, v128.load(at, 64), mul(w3, v128.load(at, 96))),
      );
      let rowIm = add(
        mad(w0, v128.load(at, 16), mul(w1, v128.load(at, 48))),
        mad(w2, v128.load(at, 80), mul(w3, v128.load(at, 112))),
      );
      // Unused taps have no weight.
      if (columnTaps > 4) {
        rowRe = add(rowRe, mad(w4, v128.load(at, 128), mul(w5, v128.load(at, 160))));
        rowIm = add(rowIm, mad(w4, v128.load(at, 144), mul(w5, v128.load(at, 176))));
      }
      if (columnTaps > 6) {
        const w6 = v128.load32_splat(across, 24);
        const w7 = v128.load32_splat(across, 28);
        rowRe = add(rowRe, mad(w6, v128.load(at, 192), mul(w7, v128.load(at, 224))));
        rowIm = add(rowIm, mad(w6, v128.load(at, 208), mul(w7, v128.load(at, 240))));
      }
      const w = v128.load32_splat(down + 4 * tap);
      re = mad(w, rowRe, re);
      im = mad(w, rowIm, im);
    }
    const fr = v128.load32_splat(factors);
    const fi = v128.load32_splat(factors, 4);
    v128.store(out, add(v128.load(out), timesRe(re, im, fr, fi)));
    v128.store(out, add(v128.load(out, 16), timesIm(re, im, fr, fi)), 16);
    factors += 8;
    out += stride;
  }
}
