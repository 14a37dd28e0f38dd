import { dot, IDENTITY, vectorOf, type Matrix3 } from '../../math/vector.js';
import { demandAtMost, SEQ_LIMITS } from '../../pulseq/limits.js';
import { inputError, InputError, type Diagnostic } from '../../scan/diagnostic.js';
import { VARIABLE_DELAY, type BaseBlock, type Segment } from '../../scan/pge2.js';
import { counted, formatCount } from '../../scan/text.js';
import {
  DYNAMIC,
  DYNAMICS,
  judgedBlocksOf,
  markVariableDelays,
  type Instance,
  type SegmentedSequence,
} from '../segmented.js';
import { Cursor } from './cursor.js';
import { BYTE_ORDER_MARK, BYTES_BEFORE_PISLQUANT, FIXED_COLUMN, LAYOUTS, type PgeLayout } from './layouts.js';
import { readBaseBlock } from './read-base-block.js';

/** What follows the base blocks, with the loop left where it lies. */
interface Tables {
  layout: PgeLayout;
  segments: Segment[];
  rows: number;
  loopAt: number;
  pislquant: number;
  judgedBlocks?: number;
}

function readTables(cursor: Cursor, layout: PgeLayout, baseBlocks: number): Tables {
  cursor.part = 'the segments';
  const segments = Array.from({ length: cursor.int(16, 'their number', 1) }, (_, i): Segment => {
    cursor.part = `segment ${i + 1}`;
    cursor.int(16, 'the id', i + 1, i + 1);
    const length = cursor.int(16, 'the number of blocks', 1);
    const baseIds = Array.from({ length }, () =>
      cursor.int(16, 'a base block id', VARIABLE_DELAY, baseBlocks),
    );
    cursor.skip(layout.segmentTailBytes);
    return { baseIds };
  });
  cursor.part = 'the loop';
  const rows = cursor.int(32, 'the number of rows', 1);
  const { count } = layout.columns;
  cursor.int(16, 'the number of columns', count, count);
  const loopAt = cursor.skip(4 * rows * count);
  cursor.part = 'the totals at the end';
  cursor.skip(BYTES_BEFORE_PISLQUANT);
  const pislquant = cursor.int(32, 'pislquant', 0);
  const judgedBlocks = layout.judged
    ? cursor.int(32, 'the number of rows for the heating check', 0)
    : undefined;
  if (cursor.left > 0)
    throw cursor.damaged(`the file goes on for ${counted(cursor.left, 'byte')} after its end`);
  return { layout, segments, rows, loopAt, pislquant, judgedBlocks };
}

/** Keeps the layout that ends where the file does. Of failures, that which got farthest tells most. */
function findTables(cursor: Cursor, baseBlocks: number): Tables {
  const start = cursor.at;
  let farthest: { at: number; error: InputError } | undefined;
  for (const layout of LAYOUTS) {
    cursor.at = start;
    try {
      return readTables(cursor, layout, baseBlocks);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (!farthest || cursor.at > farthest.at) farthest = { at: cursor.at, error };
    }
  }
  throw farthest!.error;
}

function isRotation(matrix: Matrix3): boolean {
  const rows = [0, 3, 6].map((first) => vectorOf((i) => matrix[first + i]));
  return rows.every((a, i) => rows.every((b, j) => Math.abs(dot(a, b) - Number(i === j)) < 0.01));
}

function readLoop(
  cursor: Cursor,
  tables: Tables,
  baseBlocks: BaseBlock[],
): Pick<SegmentedSequence, 'instances' | 'dynamics'> {
  const { layout, segments, rows, loopAt } = tables;
  const { columns } = layout;
  const instances: Instance[] = [];
  const dynamics = new Float64Array(rows * DYNAMICS);
  const sources = [
    FIXED_COLUMN.rfHz,
    FIXED_COLUMN.rfPhase,
    FIXED_COLUMN.frequency,
    ...columns.gradients,
    columns.adcPhase,
  ];
  let row = 0;
  let totalUs = 0;
  const valueAt = (column: number): number => cursor.floatAt(cursor.at + 4 * column);
  const damaged = (fault: string): InputError => cursor.damaged(`row ${formatCount(row + 1)} ${fault}`);
  cursor.part = 'the loop';
  while (row < rows) {
    cursor.at = loopAt + 4 * row * columns.count;
    const segment = valueAt(FIXED_COLUMN.segment);
    const baseIds = segments[segment - 1]?.baseIds;
    if (!baseIds) throw damaged(`names segment ${segment}, and there are ${segments.length}`);
    if (row + baseIds.length > rows)
      throw damaged(`opens a segment of ${baseIds.length} blocks, but only ${rows - row} are left`);
    const instance: Instance = { segment, first: row, triggered: false };
    for (const id of baseIds) {
      cursor.at = loopAt + 4 * row * columns.count;
      // Any id up to 0 is a pure delay.
      if (
        valueAt(FIXED_COLUMN.segment) !== segment ||
        Math.max(valueAt(FIXED_COLUMN.baseId), 0) !== Math.max(id, 0)
      ) {
        throw damaged(
          `names segment ${valueAt(FIXED_COLUMN.segment)} and base block ${valueAt(FIXED_COLUMN.baseId)}, where segment ${segment} plays base block ${id}`,
        );
      }
      const at = row * DYNAMICS;
      for (let i = 0; i < sources.length; i++)
        dynamics[at + i] = cursor.finite(valueAt(sources[i]), 'a value');
      const durationUs =
        id > 0 ? baseBlocks[id - 1].durationUs : cursor.timeOf(valueAt(columns.duration), 'a delay');
      totalUs += dynamics[at + DYNAMIC.durationUs] = durationUs;
      if (columns.trigger !== undefined && cursor.finite(valueAt(columns.trigger), 'a trigger flag') !== 0)
        instance.triggered = true;
      row++;
    }
    const { rotation: first } = columns;
    if (first !== undefined && IDENTITY.some((value, i) => valueAt(first + i) !== value)) {
      instance.rotation = IDENTITY.map((_, i) => valueAt(first + i));
      if (!isRotation(instance.rotation))
        throw cursor.damaged(`the matrix in row ${formatCount(row)} is no rotation`);
    }
    instances.push(instance);
  }
  demandAtMost(totalUs, SEQ_LIMITS.durationUs, 'µs in the sequence', cursor);
  return { instances, dynamics };
}

function noteOn({ releases, interpreter }: PgeLayout, file: string): Diagnostic[] {
  if (releases === LAYOUTS[0].releases) return [];
  return [
    {
      rule: 'pge2-layout',
      severity: 'warning',
      message: `the file has the layout of PulCeq ${releases}, ${interpreter ? `for interpreter ${interpreter}` : 'for an early interpreter'}, and today's writer uses that of ${LAYOUTS[0].releases}`,
      remedy:
        "write it with the toolbox that matches the scanner's interpreter: the file does not say its version",
      file,
      count: 1,
    },
  ];
}

/** Reads a .pge file of any layout, in either byte order. */
export function readPge(bytes: Uint8Array, file: string): SegmentedSequence {
  const littleEndian = bytes[0] === BYTE_ORDER_MARK && bytes[1] === 0;
  if (!littleEndian && !(bytes[0] === 0 && bytes[1] === BYTE_ORDER_MARK)) {
    const fault =
      bytes.length === 0
        ? 'the file is empty'
        : `this is no .pge file: it does not start with the number ${BYTE_ORDER_MARK}`;
    throw inputError('file-syntax', fault, {
      file,
      remedy: 'give the file that pge2.serialize or writeceq wrote',
    });
  }
  const cursor = new Cursor(bytes, file, littleEndian);
  cursor.skip(2);
  const length = cursor.int(16, 'the number of base blocks', 0);
  const baseBlocks = Array.from({ length }, (_, i) => readBaseBlock(cursor, i + 1));
  const tables = findTables(cursor, length);
  const { layout, segments, rows, pislquant } = tables;
  demandAtMost(rows, SEQ_LIMITS.blocks, 'blocks', cursor);
  const { instances, dynamics } = readLoop(cursor, tables, baseBlocks);
  // The older layouts have one id for all delays.
  markVariableDelays(segments, instances, dynamics);
  return {
    file,
    baseBlocks,
    segments,
    instances,
    dynamics,
    pislquant,
    judgedBlocks: Math.min(tables.judgedBlocks ?? judgedBlocksOf(instances, rows), rows),
    layout: layout.releases,
    diagnostics: noteOn(layout, file),
  };
}
