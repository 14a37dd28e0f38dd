// Takes an echo from a unit's classes to its planes: the integral through the slice of sampling/stack.ts.
import { COMPLEX_BYTES } from '../../simd/layout.js';
import type { WasmInstance } from '../../simd/instance.js';
import { quadsFor } from '../../simd/quads.js';
import type { Classes } from '../epg/classes.js';
import type { TissueUnit } from '../plan/tissue-plan.js';
import { positionQuadsOf, type Sheet } from '../sampling/sheets.js';
import { positionsReached, shareIn } from '../sampling/stack.js';

export class Projection {
  /** Takes an echo's value for each class. */
  readonly row: number;
  /** After `run`, holds its value for each sheet and node, at `lanes`. */
  readonly projected: number;
  readonly lanes: Int32Array[];
  /** The multiplications of one `run`. */
  readonly products: number = 0;
  private readonly positionQuads: number;
  private readonly nodes: number;
  private readonly spans: number = 0;

  constructor(
    private readonly wasm: WasmInstance,
    unit: TissueUnit,
    classes: Classes,
    sheets: Sheet[],
  ) {
    const { stack } = unit.plan;
    const positionQuads = (this.positionQuads = positionQuadsOf(unit));
    const nodes = (this.nodes = classes.count / (4 * positionQuads || 1));
    this.projected = this.row = wasm.allocate(classes.quadCount * COMPLEX_BYTES);
    this.lanes = sheets.map((sheet, s) =>
      Int32Array.from(sheet.nodes, (node) => node + (positionQuads && s * nodes)),
    );
    if (positionQuads === 0) return;

    const [first, last] = unit.positions;
    const spans = sheets.map(({ plane }) => {
      const [from, to] = positionsReached(stack, [plane, plane]);
      const firstQuad = Math.max(from - first, 0) >> 2;
      const quadCount = Math.max(quadsFor(Math.min(to, last) - first + 1) - firstQuad, 0);
      const weights = new Float32Array(4 * quadCount).map((_, i) => {
        const position = first + 4 * firstQuad + i;
        return position <= last ? shareIn(stack, plane, position) : 0;
      });
      return [firstQuad, quadCount, wasm.store(weights)];
    });
    this.spans = wasm.store(Int32Array.from(spans.flat()));
    this.projected = wasm.allocate(quadsFor(sheets.length * nodes) * COMPLEX_BYTES);
    this.products = spans.reduce((sum, [, quadCount]) => sum + 4 * quadCount * nodes, 0);
  }

  /** Gives the rms of the result. */
  run(): number {
    const { row, nodes, positionQuads, spans, lanes, projected } = this;
    const { kernels } = this.wasm;
    if (positionQuads > 0) kernels.projectRow(row, nodes, positionQuads, spans, lanes.length, projected);
    const count = nodes * (positionQuads > 0 ? lanes.length : 1);
    return Math.sqrt(kernels.powerOf(projected, quadsFor(count)) / count);
  }
}
