/** What a picture's axis, or its grey scale, runs over. For an axis these are the outer edges of its pixels. */
export interface Scale {
  title: string;
  unit: string;
  from: number;
  to: number;
}

export interface Selector {
  name: string;
  options: string[];
  initial: number;
}

/** Pictures of one size, a byte a pixel, and the selectors that choose among them. */
export interface PictureStack {
  title: string;
  width: number;
  height: number;
  x: Scale;
  /** Line 0 of a picture is drawn at the bottom, at `from`. */
  y: Scale;
  /** What the bytes 0 and 255 stand for. */
  value: Scale;
  /** Whether x and y are lengths, so that the picture keeps its shape. */
  toScale: boolean;
  /** The slowest first. */
  selectors: Selector[];
  pixels: Uint8Array;
  /** What was chosen, reduced or left out. */
  notes: string[];
}

/** The most pixels that one stack puts in a page. */
export const MOST_PIXELS = 6_000_000;

/** `kept` of the indices below `count`, evenly spread, with `anchor` among them. */
function spread(count: number, kept: number, anchor: number): number[] {
  const indices = Array.from({ length: kept }, (_, i) => Math.floor(((i + 0.5) * count) / kept));
  indices[Math.min(Math.floor(((anchor + 0.5) * kept) / count), kept - 1)] = anchor;
  return indices;
}

/** The options of each selector to keep, for at most `mostPictures` in all: in proportion to `worth`, where they must be thinned. */
export function thin(selectors: Selector[], mostPictures: number, worth: number[]): number[][] {
  const kept = selectors.map(({ options }) => options.length);
  while (kept.reduce((product, count) => product * count, 1) > Math.max(mostPictures, 1)) {
    const spare = kept.map((count, i) => (count - 1) / worth[i]);
    kept[spare.indexOf(Math.max(...spare))]--;
  }
  return selectors.map(({ options, initial }, i) => spread(options.length, kept[i], initial));
}

/** The selectors with only the kept options, and a note for each that has lost some. */
export function thinned(selectors: Selector[], kept: number[][]): Pick<PictureStack, 'selectors' | 'notes'> {
  return {
    selectors: selectors.map(({ name, options, initial }, i) => ({
      name,
      options: kept[i].map((index) => options[index]),
      initial: kept[i].indexOf(initial),
    })),
    notes: selectors.flatMap(({ name, options }, i) =>
      kept[i].length < options.length
        ? [
            `${name}: ${kept[i].length} of ${options.length} are shown, evenly spread, to keep this file small.`,
          ]
        : [],
    ),
  };
}

/** Every choice of one kept option from each selector, in the order of a stack's pictures. */
export const choices = (kept: number[][]): number[][] =>
  kept.reduce<number[][]>(
    (sofar, options) => sofar.flatMap((head) => options.map((i) => [...head, i])),
    [[]],
  );

export const numbered = (count: number, from = 0): string[] =>
  Array.from({ length: count }, (_, index) => String(from + index));
