// Takes an echo from a unit's classes to its planes: the integral through the slice of sampling/stack.ts.
import { COMPLEX_BYTES } from '../../simd/layout.js';
import type { WasmInstance } from '../../simd/instance.js';
import { vectorsFor } from '../../simd/lanes.js';
import type { Classes } from '../epg/classes.js';
import type { TissueUnit } from '../plan/tissue-plan.js';
import { positionVectorsOf, type Sheet } from '../sampling/sheets.js';
import { positionsReached, shareIn } from '../sampling/stack.js';

export class Projection {
  /** Takes an echo's value for each class. */
  readonly row: number;
  /** After `run`, holds its value for each sheet and node, at `lanes`. */
  readonly projected: number;
  readonly lanes: Int32Array[];
  /** The multiplications of one `run`. */
  readonly products: number = 0;
  private readonly positionVectors: number;
  private readonly nodes: number;
  private readonly spans: number = 0;

  constructor(
    private readonly wasm: WasmInstance,
    unit: TissueUnit,
    classes: Classes,
    sheets: Sheet[],
  ) {
    const { stack } = unit.plan;
    const positionVectors = (this.positionVectors = positionVectorsOf(unit));
    const nodes = (this.nodes = classes.count / (4 * positionVectors || 1));
    this.projected = this.row = wasm.allocate(classes.vectorCount * COMPLEX_BYTES);
    this.lanes = sheets.map((sheet, s) =>
      Int32Array.from(sheet.nodes, (node) => node + (positionVectors && s * nodes)),
    );
    if (positionVectors === 0) return;

    const [first, last] = unit.positions;
    const spans = sheets.map(({ plane }) => {
      const [from, to] = positionsReached(stack, [plane, plane]);
      const firstVector = Math.max(from - first, 0) >> 2;
      const vectorCount = Math.max(vectorsFor(Math.min(to, last) - first + 1) - firstVector, 0);
      const weights = new Float32Array(4 * vectorCount).map((_, i) => {
        const position = first + 4 * firstVector + i;
        return position <= last ? shareIn(stack, plane, position) : 0;
      });
      return [firstVector, vectorCount, wasm.store(weights)];
    });
    this.spans = wasm.store(Int32Array.from(spans.flat()));
    this.projected = wasm.allocate(vectorsFor(sheets.length * nodes) * COMPLEX_BYTES);
    this.products = spans.reduce((sum, [, vectorCount]) => sum + 4 * vectorCount * nodes, 0);
  }

  /** Gives the rms of the result. */
  run(): number {
    const { row, nodes, positionVectors, spans, lanes, projected } = this;
    const { kernels } = this.wasm;
    if (positionVectors > 0)
      kernels.projectRow({ row, nodes, positionVectors, spans, planes: lanes.length, to: projected });
    const count = nodes * (positionVectors > 0 ? lanes.length : 1);
    return Math.sqrt(kernels.powerOf(projected, vectorsFor(count)) / count);
  }
}
