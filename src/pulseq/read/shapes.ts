import { demandAtMost, SEQ_LIMITS } from '../limits.js';
import { entriesOf, syntaxError, type SectionLine, type Section } from './sections.js';

interface PackedShape {
  heading: SectionLine;
  id: number;
  samples?: number;
  packed: number[];
}

/** The runs of a compressed shape: a step that comes twice is followed by how many more times it comes. */
function* runsOf(packed: number[]): Generator<[step: number, times: number]> {
  for (let i = 0; i < packed.length; i++) {
    // Two steps may be equal only as printed, and then no count follows.
    if (packed[i] === packed[i + 1] && Number.isInteger(packed[i + 2]) && packed[i + 2] >= 0) {
      yield [packed[i], packed[i + 2] + 2];
      i += 2;
    } else yield [packed[i], 1];
  }
}

function unpacksTo(packed: number[], samples: number): boolean {
  let count = 0;
  for (const [, times] of runsOf(packed)) count += times;
  return count === samples;
}

function unpack({ heading, id, samples, packed }: Required<PackedShape>, minor: number): Float64Array {
  // From 1.4 on, a shape that is no shorter than its samples is stored as it is.
  const plain = packed.length === samples;
  if (plain && minor >= 4) return Float64Array.from(packed);
  if (!unpacksTo(packed, samples)) {
    if (plain) return Float64Array.from(packed);
    throw syntaxError(
      heading,
      `the ${packed.length} values of shape ${id} do not unpack to its ${samples} samples`,
      'check that the file is whole, or write it again',
    );
  }
  const values = new Float64Array(samples);
  let [at, value] = [0, 0];
  for (const [step, times] of runsOf(packed)) for (let i = 0; i < times; i++) values[at++] = value += step;
  return values;
}

export function readShapes(section: Section | undefined, minor: number): Map<number, Float64Array> {
  const shapes = new Map<number, Float64Array>();
  let open: PackedShape | undefined;
  let total = 0;
  const close = (): void => {
    if (!open) return;
    if (!open.samples) throw syntaxError(open.heading, `shape ${open.id} has no num_samples line`);
    shapes.set(open.id, unpack({ ...open, samples: open.samples }, minor));
  };
  for (const entry of entriesOf(section)) {
    const name = entry.words[0].toLowerCase();
    if (name === 'shape_id') {
      close();
      open = { heading: entry, id: entry.whole(1, "the shape's id", 1), packed: [] };
      if (shapes.has(open.id)) throw syntaxError(entry, `shape ${open.id} is defined twice`);
    } else if (!open) {
      throw syntaxError(entry, 'a shape must start with a shape_id line');
    } else if (name === 'num_samples' || name === 'num_uncompressed') {
      open.samples = entry.whole(1, 'the number of samples', 1);
      demandAtMost((total += open.samples), SEQ_LIMITS.shapeSamples, 'samples in the shapes', entry);
    } else {
      for (let i = 0; i < entry.words.length; i++) open.packed.push(entry.number(i, 'a sample'));
    }
  }
  close();
  return shapes;
}
