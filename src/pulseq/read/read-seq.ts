import { GAMMA_HZ_PER_GAUSS, GAUSS_PER_TESLA } from '../../scan/constants.js';
import { decodeText } from '../../scan/text.js';
import { demandAtMost, SEQ_LIMITS } from '../limits.js';

import { adcEndNs, endOf, NS_PER_US, type Block, type Gradient, type Sequence } from '../sequence.js';
import { Context, timeNs } from './context.js';
import { readExtensions, type Extensions } from './extensions.js';
import { GradientReader } from './gradients.js';
import { readFov, readHeader } from './header.js';
import { resolveLabels } from './labels.js';
import { RepeatFinder } from './repeats.js';
import { readAdc, readRf } from './rf.js';
import {
  entryOf,
  lineEnd,
  readTable,
  splitSections,
  syntaxError,
  type SectionLine,
  type Section,
} from './sections.js';
import { readShapes } from './shapes.js';
import { checkSignature } from './signature.js';

const SECTIONS = 'VERSION DEFINITIONS BLOCKS RF GRADIENTS TRAP ADC DELAYS EXTENSIONS SHAPES SIGNATURE'.split(
  ' ',
);

/** Writers round a dwell time, so an ADC event may seem to end this much after its block. */
const OVERRUN_NS = 2000;

function readBlocks(context: Context, gradients: GradientReader, extensions: Extensions): Block[] {
  const { sections, header } = context;
  const { minor, blockRasterNs } = header;
  const columns = [
    'id',
    minor >= 4 ? 'duration' : 'delay',
    'rf',
    'gx',
    'gy',
    'gz',
    'adc',
    ...(minor >= 3 ? ['ext'] : []),
  ];
  const delays = readTable(sections.get('DELAYS'), 'a delay', ['id', 'delay'], (e) =>
    timeNs(e, 1, 'the delay'),
  );
  const [pulses, adcs] = [readRf(context), readAdc(context)];
  const what = `a block of version 1.${minor}`;
  const gradientAt = (entry: SectionLine, column: number): Gradient | undefined =>
    entry.optional(column, 'gradient', gradients.events);

  const readBlock = (entry: SectionLine, startNs: number): Block => {
    const id = entry.expect(what, columns).whole(0, "the block's id");
    const rf = entry.optional(2, 'RF event', pulses);
    const triple = [gradientAt(entry, 3), gradientAt(entry, 4), gradientAt(entry, 5)];
    const adc = entry.optional(6, 'ADC event', adcs);
    const extras = minor >= 3 ? extensions.extrasOf(entry, 7) : undefined;

    let endNs = Math.max(rf?.paddedEndNs ?? 0, adc ? adcEndNs(adc) : 0);
    for (const gradient of triple) if (gradient) endNs = Math.max(endNs, endOf(gradient.shape));
    const durationNs =
      minor >= 4
        ? entry.whole(1, 'the duration') * blockRasterNs
        : Math.max(entry.optional(1, 'delay', delays) ?? 0, Math.ceil(endNs), extras?.endNs ?? 0);
    if (endNs > durationNs + OVERRUN_NS) {
      throw syntaxError(
        entry,
        `block ${id} lasts ${durationNs / NS_PER_US} µs, but its events take ${endNs / NS_PER_US} µs`,
        'lengthen the block, or check the raster times in [DEFINITIONS]',
      );
    }
    // A writer that leaves no room for a last dwell means its times as corners.
    const pulse = rf?.cornered && rf.shape.endNs > durationNs ? rf.cornered : rf;
    return { id, line: entry.line, startNs, durationNs, rf: pulse, gradients: triple, adc, extras };
  };

  const blocks: Block[] = [];
  const section = sections.get('BLOCKS');
  if (!section) return blocks;
  const { text, file } = section;
  const repeats = new RepeatFinder(columns.length);
  const place = { file, line: section.line };
  for (let start = 0, end, startNs = 0; start < text.length; start = end + 1, place.line++) {
    end = lineEnd(text, start);
    let block = repeats.find(text, start, end);
    if (block) {
      const { durationNs, rf, gradients, adc, extras } = block;
      block = { id: repeats.id, line: place.line, startNs, durationNs, rf, gradients, adc, extras };
    } else {
      const entry = entryOf(text.slice(start, end), file, place.line);
      if (!entry) continue;
      repeats.keep((block = readBlock(entry, startNs)));
    }
    demandAtMost(blocks.push(block), SEQ_LIMITS.blocks, 'blocks', place);
    demandAtMost(
      (startNs += block.durationNs) / NS_PER_US,
      SEQ_LIMITS.durationUs,
      'µs in the sequence',
      place,
    );
  }
  return blocks;
}

function demandKnown(sections: Iterable<Section>): void {
  for (const section of sections) {
    if (section.extensionType !== undefined || SECTIONS.includes(section.name)) continue;
    throw syntaxError(
      section,
      `Pulseq has no section [${section.name.slice(0, 40)}]`,
      `use ${SECTIONS.join(', ')}`,
    );
  }
}

/** Reads a Pulseq text file of version 1.2 to 1.5. Offsets in ppm are taken at the given field. */
export function readSeq(bytes: Uint8Array, file: string, fieldTesla: number): Sequence {
  const text = decodeText(bytes, file);
  const sections = splitSections(text, file);
  const header = readHeader(sections, file);
  demandKnown(sections.values());
  const shapes = readShapes(sections.get('SHAPES'), header.minor);
  const context = new Context(
    sections,
    header,
    shapes,
    (fieldTesla * GAUSS_PER_TESLA * GAMMA_HZ_PER_GAUSS) / 1e6,
  );
  const extensions = readExtensions(context);
  const gradients = new GradientReader(context);
  const blocks = readBlocks(context, gradients, extensions);
  const last = blocks.at(-1);
  if (!last) {
    const place = sections.get('BLOCKS') ?? { file, line: 1 };
    throw syntaxError(place, 'the sequence has no blocks', 'check that the file is whole, or write it again');
  }
  gradients.join(blocks, file);
  resolveLabels(blocks);
  const { fovMm, diagnostics } = readFov(header);
  diagnostics.push(...checkSignature(text, sections.get('SIGNATURE')), ...extensions.diagnostics);
  const { gradientRasterNs, fromToppe } = header;
  const durationNs = last.startNs + last.durationNs;
  return { file, blocks, fovMm, gradientRasterNs, fromToppe, durationNs, diagnostics };
}
