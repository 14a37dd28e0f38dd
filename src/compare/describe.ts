import { counted } from '../scan/text.js';
import { percent } from './differences.js';
import type { ComparedFile, RawComparison, Remainder } from './model.js';

const MOST_SHOWN = 4;
const MOST_ALTERNATIVES = 3;

const labelled = (label: string, lines: string[]): string[] =>
  lines.map((line, i) => (i === 0 ? label : '').padEnd(12) + line);

const describeFile = ({ file, format, acquisitions, coils, samples }: ComparedFile): string =>
  `${file} (${format}): ${counted(acquisitions, 'acquisition')} × ${counted(coils, 'coil')} × ${counted(samples, 'sample')}`;

/** Those that hold the most of what is left. */
function describeRemainders(axis: string, all: Remainder[]): string[] {
  if (all.length < 2) return [];
  const shown =
    all.length > MOST_SHOWN ? all.toSorted((x, y) => y.share - x.share).slice(0, MOST_SHOWN) : all;
  const each = shown.map(({ index, residual }) => `${index}: ${percent(residual)}`).join(', ');
  const share = shown.reduce((sum, one) => sum + one.share, 0);
  const rest =
    shown === all ? '' : `; these ${MOST_SHOWN} of ${all.length} hold ${percent(share)} of what is left`;
  return labelled(`By ${axis}`, [each + rest]);
}

/** A comparison as lines of text. */
export function describeComparison(comparison: RawComparison): string[] {
  const { a, b, pairs, pairedBy, related, differences, alternatives, residual, residualAsGiven } = comparison;
  const found = differences.map(({ message }) => message);
  const given =
    residualAsGiven !== undefined && found.length > 0 ? `, from ${percent(residualAsGiven)} as given` : '';
  const more = alternatives.length - MOST_ALTERNATIVES;
  return [
    ...labelled('a', [describeFile(a)]),
    ...labelled('b', [describeFile(b)]),
    ...labelled('Compared', [`${counted(pairs, 'acquisition')}, paired by ${pairedBy}`]),
    ...labelled(
      'In b',
      found.length > 0 ? found : [related ? 'no flip, shift or scale' : 'little is like a'],
    ),
    ...labelled('As good', [
      ...alternatives.slice(0, MOST_ALTERNATIVES),
      ...(more > 0 ? [`and ${more} more`] : []),
    ]),
    ...labelled('Left', [`${percent(residual)} of the signal${given}`]),
    ...(residual > 0
      ? [
          ...describeRemainders('slice', comparison.bySlice),
          ...describeRemainders('echo', comparison.byEcho),
          ...describeRemainders('view', comparison.byView),
        ]
      : []),
  ];
}
