/** The least and the greatest value of a figure, which are equal where it has only one. */
export interface Range {
  min: number;
  max: number;
}

/** Takes a value into a range, or starts one. */
export function widen(range: Range | undefined, value: number): Range {
  if (!range) return { min: value, max: value };
  if (value < range.min) range.min = value;
  if (value > range.max) range.max = value;
  return range;
}
