// The echoes of a scan differ from map node to map node in only a few ways. So each plane keeps a small orthonormal basis over its
// nodes, grown as echoes need it, and only the basis is Fourier transformed: the cost does not follow the number of nodes.
import { COMPLEX_BYTES, MODE_HEAD_BYTES, SHEET_BYTES } from '../../simd/layout.js';
import type { WasmInstance } from '../../simd/instance.js';
import { complexIndex, vectorsFor } from '../../simd/lanes.js';
import { FAINT_LANES } from '../../thresholds.js';
import type { Sheet } from '../sampling/sheets.js';

export interface SheetBasis {
  sheet: Sheet;
  /** The addresses of complex vectors over the sheet's nodes, and the SIMD lane of each. */
  modes: number[];
  lanes: number[];
}

/** An echo's amplitude in the lanes of vectors `firstVector` … `endVector` − 1. The others hold next to nothing of it. */
export interface Amplitudes {
  address: number;
  firstVector: number;
  endVector: number;
}

export class Basis {
  readonly sheets: SheetBasis[];
  lanes = 0;
  /** The multiplications of one `expand`. */
  products: number;
  private readonly fewestNodes: number;
  private readonly table: number;
  private readonly rest: number;
  private readonly amplitudes: number;

  /** `places` says where a row holds each sheet's nodes. */
  constructor(
    private readonly wasm: WasmInstance,
    sheets: Sheet[],
    places: Int32Array[],
  ) {
    this.sheets = sheets.map((sheet) => ({ sheet, modes: [], lanes: [] }));
    const entries = places.flatMap((list) => [wasm.store(list), list.length, 0, 0]);
    this.table = wasm.store(Int32Array.from(entries));
    const sizes = places.map(({ length }) => length);
    this.fewestNodes = sizes.reduce((a, b) => Math.min(a, b));
    this.products = 4 * sizes.reduce((a, b) => a + b);
    this.rest = wasm.reserve(vectorsFor(sizes.reduce((a, b) => Math.max(a, b))) * COMPLEX_BYTES);
    this.amplitudes = wasm.reserve(vectorsFor(sizes.reduce((a, b) => a + b)) * COMPLEX_BYTES);
  }

  /**
   * Expands a row. What is left out has an rms of at most `neglected` on each plane. Lanes at either end that together
   * hold no more than `faint` are left out too, as a weak echo comes from the middle of a slice alone.
   */
  expand(row: number, neglected: number, faint: number): Amplitudes {
    const { wasm, sheets, amplitudes, table, rest } = this;
    const { kernels } = wasm;
    kernels.clear(amplitudes, vectorsFor(this.lanes));
    for (let index = 0; index < sheets.length; index++) {
      index = kernels.expandRow({
        row,
        sheets: table,
        first: index,
        count: sheets.length,
        neglected,
        rest,
        amplitudes,
      });
      if (index < sheets.length) this.addMode(index);
    }

    const powerAt = (vector: number): number => kernels.powerOf(amplitudes + vector * COMPLEX_BYTES, 1);
    const allowed = (FAINT_LANES * faint) ** 2 * this.fewestNodes;
    let [firstVector, endVector] = [0, vectorsFor(this.lanes)];
    for (let left = allowed; endVector > 0 && (left -= powerAt(endVector - 1)) >= 0;) endVector--;
    for (let left = allowed; firstVector < endVector - 1 && (left -= powerAt(firstVector)) >= 0;)
      firstVector++;
    const address = wasm.reserve((endVector - firstVector) * COMPLEX_BYTES);
    kernels.scaleRow(amplitudes + firstVector * COMPLEX_BYTES, endVector - firstVector, 1, 0, address);
    return { address, firstVector, endVector };
  }

  /** Makes what is left on a sheet the last mode of its chain. */
  private addMode(index: number): void {
    const { wasm } = this;
    const { sheet, modes, lanes } = this.sheets[index];
    const vectorCount = vectorsFor(sheet.nodes.length);
    this.products += 2 * sheet.nodes.length;
    const size = Math.sqrt(wasm.kernels.powerOf(this.rest, vectorCount));
    const head = wasm.reserve(MODE_HEAD_BYTES + vectorCount * COMPLEX_BYTES);
    wasm.kernels.scaleRow(this.rest, vectorCount, 1 / size, 0, head + MODE_HEAD_BYTES);

    const { f32, i32 } = wasm;
    const entry = (this.table + index * SHEET_BYTES) / 4;
    i32[modes.length > 0 ? (modes[modes.length - 1] - MODE_HEAD_BYTES) / 4 : entry + 2] = head;
    i32.set([0, this.lanes], head / 4);
    i32[entry + 3] = modes.push(head + MODE_HEAD_BYTES);
    if (this.lanes % 4 === 0) wasm.kernels.clear(this.amplitudes + (this.lanes / 4) * COMPLEX_BYTES, 1);
    f32[complexIndex(this.amplitudes, this.lanes)] = size;
    lanes.push(this.lanes++);
  }
}
