// Regular undersampling, and the calibration lines that go with it.
import { best, groupBy, rangeOf } from '../../math/lists.js';
import { isImaging, type Readout, type SliceStack } from './model.js';

interface SkipPattern {
  /** Every so many steps are taken, from `first` on; and all those from `centre[0]` to `centre[1]`. */
  acceleration: number;
  first: number;
  centre?: [number, number];
}

/** The pattern of some steps. It is full sampling where they follow none. */
function patternOf(steps: number[]): SkipPattern {
  const taken = new Set(steps);
  const sorted = [...taken].sort((a, b) => a - b);
  const gaps = sorted.slice(1).map((step, i) => step - sorted[i]);
  const acceleration = Math.max(rangeOf(gaps)[1], 1);
  const first = sorted[gaps.indexOf(acceleration)] ?? 0;
  const extra = sorted.filter((step) => (step - first) % acceleration !== 0);
  const full = { acceleration: 1, first: 0 };
  if (gaps.filter((gap) => gap === acceleration).length < 2) return full;
  if (extra.length === 0) return { acceleration, first };
  let [from, to] = rangeOf(extra);
  for (let step = from; step <= to; step++) if (!taken.has(step)) return full;
  while (taken.has(from - 1)) from--;
  while (taken.has(to + 1)) to++;
  return { acceleration, first, centre: [from, to] };
}

const stepsOf = (lines: Readout[], counter: 'step1' | 'step2'): number[] =>
  lines.map((line) => line[counter]);

/** Lines that fill the centre, all played before or after the image's own, which then come a second time. */
function separateBlock(series: Readout[], inCentre: (line: Readout) => boolean): Readout[] | undefined {
  const size = new Set(series.filter(inCentre).map(({ place }) => place)).size;
  return [series, series.toReversed()]
    .map((ordered) => {
      // A file's block may be a line narrower than the centre, which the image's own lines widen.
      const places = new Set<number>();
      const end = ordered.findIndex((line) => !inCentre(line) || places.size === places.add(line.place).size);
      const [block, rest] = [ordered.slice(0, end), ordered.slice(end)];
      return end >= 0.7 * size &&
        rest.some(({ place }) => places.has(place)) &&
        patternOf(stepsOf(rest, 'step1')).centre === undefined
        ? block
        : undefined;
    })
    .find(Boolean);
}

/** Where the frames of a series skip lines in turn, as in TSENSE, only each frame by itself shows the acceleration. */
export function findInterleaving({ readouts, counted: [, phase] }: SliceStack): void {
  if (phase.encoding !== 'phase' || phase.acceleration > 1) return;
  const frames = groupBy(readouts.filter(isImaging), (r) => `${r.repetition} ${r.phase} ${r.set}`);
  if (frames.size < 2) return;
  const patterns = Array.from(frames.values(), (lines) => patternOf(stepsOf(lines, 'step1')));
  const [{ acceleration }] = patterns;
  if (acceleration > 1 && patterns.every((pattern) => pattern.acceleration === acceleration))
    Object.assign(phase, { acceleration, interleaved: true });
}

/** Finds each axis's acceleration and, in a file that does not label them, the calibration lines. */
export function findUndersampling({ readouts, counted: [, phase, slice] }: SliceStack): void {
  const lines = readouts.filter(isImaging);
  const own = lines.filter(({ purpose }) => purpose !== 'embedded calibration');
  const stated = lines[0].labels.REF !== undefined || lines[0].labels.IMA !== undefined;
  // Partitions may be shifted against each other, as in CAIPIRINHA.
  const partition = best([...groupBy(own, ({ step2 }) => step2).values()], ({ length }) => length) ?? [];
  const full: SkipPattern = { acceleration: 1, first: 0 };
  const patterns = [
    phase.encoding === 'phase' ? patternOf(stepsOf(partition, 'step1')) : full,
    slice.encoding === 'phase' ? patternOf(stepsOf(own, 'step2')) : full,
  ];
  [phase.acceleration, slice.acceleration] = patterns.map(({ acceleration }) => acceleration);
  // Where the shift runs along the partitions, they are all played, and each takes a share of the same lines.
  const skipped = phase.encoding === 'phase' ? patternOf(stepsOf(own, 'step1')).acceleration : 1;
  if (skipped > 1 && phase.acceleration % skipped === 0) {
    slice.acceleration *= phase.acceleration / skipped;
    phase.acceleration = skipped;
  }
  if (stated || phase.encoding !== 'phase' || patterns.every(({ centre }) => !centre)) return;

  const holds = (line: Readout, test: (step: number, pattern: SkipPattern) => boolean): boolean =>
    test(line.step1, patterns[0]) && test(line.step2, patterns[1]);
  const inCentre = (line: Readout): boolean =>
    holds(line, (step, { centre }) => !centre || (step >= centre[0] && step <= centre[1]));
  for (const series of groupBy(lines, ({ slice }) => slice).values()) {
    const block = separateBlock(series, inCentre);
    for (const line of block ?? series.filter(inCentre)) {
      const regular = holds(line, (step, { acceleration, first }) => (step - first) % acceleration === 0);
      line.purpose = block
        ? 'separate calibration'
        : regular
          ? 'image and calibration'
          : 'embedded calibration';
    }
  }
}
