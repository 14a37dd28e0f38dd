// Sorts the readouts of a scan into BART's dimensions.
import type { Program } from '../../../interpreter/predownload.js';
import { groupBy } from '../../../math/lists.js';
import { isImaging, type Encoding, type Readout } from '../../../trajectory/encoding/model.js';
import { tracedWindows, type TracedWindow } from '../acquisitions.js';

/** By BART's mri.h: TE_DIM, COEFF_DIM, TIME_DIM, TIME2_DIM, SLICE_DIM and AVG_DIM. */
const DIMENSIONS = [
  ['contrast', 5],
  ['set', 6],
  ['repetition', 10],
  ['phase', 11],
  ['slice', 13],
  ['average', 14],
] as const;

export interface CflLayout {
  /** In the longest line. */
  samples: number;
  /** In the fullest image. */
  lines: number;
  /** The sizes of the dimensions that the images run along. */
  outer: Record<number, number>;
  images: number;
  /** The samples of a window that each image takes, as one line. */
  linesOf(traced: TracedWindow): Map<number, number[]>;
}

/** Images so unequal that the array would be this many times their size stay one list. */
const MOST_PADDING = 4;

export function imageLayoutOf(program: Program, encoding: Encoding): CflLayout {
  const used = encoding.readouts.filter((readout) => isImaging(readout) && readout.stroke);
  const ranks = DIMENSIONS.map(([counter]) => {
    const values = [...new Set(used.map((readout) => readout[counter]))].sort((a, b) => a - b);
    return new Map(values.map((value, rank) => [value, rank]));
  });
  const imageOf = (readout: Readout): number =>
    DIMENSIONS.reduceRight(
      (index, [counter], d) => index * ranks[d].size + ranks[d].get(readout[counter])!,
      0,
    );

  const layoutBy = (indexOf: typeof imageOf): Omit<CflLayout, 'outer' | 'images'> & { total: number } => {
    const linesOf: CflLayout['linesOf'] = ({ parts }) => {
      const groups = groupBy(
        parts.filter(({ readout, stroke, first, end }) => isImaging(readout) && stroke && end > first),
        ({ readout }) => indexOf(readout),
      );
      return new Map(
        Array.from(groups, ([image, own]) => [
          image,
          own.flatMap(({ first, end }) => Array.from({ length: end - first }, (_, i) => first + i)),
        ]),
      );
    };
    const filled = new Map<number, number>();
    let [samples, lines, total] = [0, 0, 0];
    for (const traced of tracedWindows(program, encoding)) {
      for (const [image, { length }] of linesOf(traced)) {
        filled.set(image, (filled.get(image) ?? 0) + 1);
        [samples, lines, total] = [Math.max(samples, length), Math.max(lines, filled.get(image)!), total + 1];
      }
    }
    return { samples, lines, total, linesOf };
  };
  const layout = layoutBy(imageOf);
  const images = ranks.reduce((product, { size }) => product * Math.max(size, 1), 1);
  if (images * layout.lines > MOST_PADDING * layout.total)
    return { ...layoutBy(() => 0), outer: {}, images: 1 };
  const outer = Object.fromEntries(
    DIMENSIONS.map(([, dimension], d) => [dimension, Math.max(ranks[d].size, 1)]),
  );
  return { ...layout, outer, images };
}
